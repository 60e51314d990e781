import type { Vec } from '../../../../linalg/types.js';
import { axpy, dot, scale, weightedDot } from '../../../../linalg/vector.js';
import { vector } from '../../../../linalg/workspace.js';
import type { Cell } from '../../../model/cell.js';
import type { Metric } from './metric.js';

/** An eigenvalue counts as a spike from this multiple of the diagonal on. */
const LEAST_HEIGHT = 20;
/** Each variable keeps this share of its curvature outside the spike. */
const LEAST_REMAINDER = 1e-2;
const MAX_SHIFT_STEPS = 30;

/**
 * Uncentred data gives the Hessian one eigenvalue far above the others, which every clipped step would
 * excite again. The spike u·uᵀ models it, so that quasi-Newton pairs need only describe the rest.
 */
export class Spike {
  readonly u: Vec;
  /** The inverse of the diagonal that remains. */
  readonly inverse: Vec;
  /** Scratch for the solve with the rest. */
  readonly solved: Vec;

  constructor(dimension: number) {
    [this.u, this.inverse, this.solved] = [vector(dimension), vector(dimension), vector(dimension)];
  }

  /** A step s with gradient change y shows that y·yᵀ/(s·y) is below the Hessian. Is that high? */
  static isShownBy(s: Vec, y: Vec, { inverse }: Metric): boolean {
    const sy = dot(s, y);
    return sy > 0 && weightedDot(y, y, inverse) > LEAST_HEIGHT * sy;
  }

  adopt(s: Vec, y: Vec, { weights }: Metric): this {
    const { u, inverse } = this;
    u.set(y);
    scale(1 / Math.sqrt(dot(s, y)), u);
    for (let j = 0; j < u.length; j++)
      inverse[j] = 1 / Math.max(weights[j] - u[j] ** 2, LEAST_REMAINDER * weights[j]);
    return this;
  }

  /**
   * Shifts d so that clipping x + d gives the nearest point of the cell in the norm of D/γ + u·uᵀ. That is
   * clip(x + d − τγD⁻¹u), where τ = u·(what the shift and clipping change): a monotone equation in τ.
   */
  shiftForClipping(x: Vec, d: Vec, gamma: number, { lower, upper, free }: Cell): void {
    const { u, inverse, solved: reach } = this;
    for (let j = 0; j < u.length; j++) reach[j] = gamma * inverse[j] * u[j] * free[j];
    let [tau, low, high, first] = [0, -Infinity, Infinity, 0];
    for (let step = 0; step < MAX_SHIFT_STEPS; step++) {
      let [excess, slope] = [tau, 1];
      for (let j = 0; j < x.length; j++) {
        const wanted = d[j] - tau * reach[j];
        const move = Math.min(Math.max(wanted, lower[j] - x[j]), upper[j] - x[j]);
        excess -= u[j] * (move - d[j]);
        slope += +(move === wanted) * u[j] * reach[j];
      }
      first ||= Math.abs(excess);
      if (Math.abs(excess) <= 1e-6 * first) break;
      if (excess > 0) high = tau;
      else low = tau;
      tau -= excess / slope;
      if (!(tau > low && tau < high)) tau = (low + high) / 2;
    }
    if (Number.isFinite(tau)) axpy(-tau, reach, d);
  }
}
