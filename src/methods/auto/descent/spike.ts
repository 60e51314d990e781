import type { Vec } from '../../../linalg/types.js';
import { axpy, combine, dot, multiply, scale, weightedDot } from '../../../linalg/vector.js';
import { vector } from '../../../linalg/workspace.js';
import type { Cell } from './cell.js';
import type { Metric } from './metric.js';
import type { Point } from './smooth.js';

/** An eigenvalue counts as a spike from this multiple of the diagonal on. */
const LEAST_HEIGHT = 20;
/** Each variable keeps this share of its curvature outside the spike. */
const LEAST_REMAINDER = 1e-2;
const MAX_SHIFT_STEPS = 20;

/**
 * The first guess at the Hessian: B = D/γ + u·uᵀ. Uncentred data has one eigenvalue far above the others,
 * which every clipped step would excite again, so u models it and steps are clipped in B's norm.
 */
export class Spike {
  /** D⁻¹ */
  inverse: Vec;
  private u: Vec | null = null;
  /** D⁻¹u on the free variables. */
  private reach!: Vec;
  private storage: Vec | null = null;
  private ownInverse: Vec | null = null;

  constructor(readonly metric: Metric) {
    this.inverse = metric.inverse;
  }

  forget(): void {
    this.u = null;
    this.inverse = this.metric.inverse;
  }

  /** A step s with gradient change y shows y·yᵀ/(s·y) <= H. Adopts that if it is high. `s` and `y` are scratch. */
  detect(from: Point, to: Point, s: Vec, y: Vec): boolean {
    const { weights, inverse } = this.metric;
    combine(1, to.x, -1, from.x, s);
    combine(1, to.gradient, -1, from.gradient, y);
    const sy = dot(s, y);
    if (!(sy > 0 && weightedDot(y, y, inverse) > LEAST_HEIGHT * sy)) return false;
    this.storage ??= vector(y.length);
    this.reach ??= vector(y.length);
    const u = (this.u = this.storage);
    u.set(y);
    scale(1 / Math.sqrt(sy), u);
    this.inverse = this.ownInverse ??= vector(y.length);
    for (let j = 0; j < u.length; j++) this.inverse[j] = 1 / Math.max(weights[j] - u[j] ** 2, LEAST_REMAINDER * weights[j]);
    return true;
  }

  /** The γ that fits the pair best once the spike's share is taken out. */
  fit(s: Vec, y: Vec, sy: number, { free }: Cell): number {
    const { u, inverse } = this;
    if (!u) return sy / weightedDot(y, y, inverse);
    const along = dot(u, s);
    let squares = 0;
    for (let j = 0; j < y.length; j++) squares += (y[j] - along * u[j] * free[j]) ** 2 * inverse[j];
    return (sy - along ** 2) / squares;
  }

  /** v = B⁻¹v on the free variables, by Sherman and Morrison's formula. */
  solve(v: Vec, gamma: number, { free }: Cell): void {
    const { u, reach, inverse } = this;
    multiply(inverse, v, v);
    scale(gamma, v);
    if (!u) return;
    for (let j = 0; j < u.length; j++) reach[j] = gamma * inverse[j] * u[j] * free[j];
    axpy(-dot(u, v) / (1 + dot(u, reach)), reach, v);
  }

  /**
   * After `solve`: shifts d so that clipping x + d gives the nearest point of the cell in B's norm. That is
   * clip(x + d − τ·reach) with τ = u·(what clipping and the shift change), a monotone equation in τ.
   */
  shiftForClipping(x: Vec, d: Vec, { lower, upper }: Cell): void {
    const { u, reach } = this;
    if (!u) return;
    let tau = 0;
    for (let step = 0, lastClipped = 0; step < MAX_SHIFT_STEPS; step++) {
      let [excess, slope, clipped] = [tau, 1, 0];
      for (let j = 0; j < x.length; j++) {
        const wanted = d[j] - tau * reach[j];
        const move = Math.min(Math.max(wanted, lower[j] - x[j]), upper[j] - x[j]);
        excess -= u[j] * (move - d[j]);
        slope += +(move === wanted) * u[j] * reach[j];
        clipped += +(move !== wanted);
      }
      if (clipped === lastClipped) break;
      lastClipped = clipped;
      tau -= excess / slope;
    }
    axpy(-tau, reach, d);
  }
}
