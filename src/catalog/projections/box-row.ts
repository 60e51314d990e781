import type { Vec } from '../../linalg/types.js';
import { maxAbs } from '../../linalg/vector.js';
import { indexVector, vector } from '../../linalg/workspace.js';
import type { Interval, Projection } from '../types.js';
import { MAX_REFINEMENTS, sumRounding } from './row.js';

/** After this many trials, every other one is a random breakpoint, which keeps the expected time linear. */
const NEWTON_TRIALS = 10;

/**
 * The exact projection onto { x in `bounds` : lower <= a·x <= upper } in the norm Σ weightsᵢ·vᵢ², in
 * expected linear time. If that set is empty, it gives the point of the box whose a·x comes closest.
 */
export function boxRowProjection(
  bounds: Interval,
  a: Vec,
  lower: number,
  upper: number,
  weights: Vec | null,
): Projection {
  const path = new ClampedPath(bounds, a, weights);
  const rounding = sumRounding(a.length);
  return (point, out) => {
    path.origin.set(point);
    const value = path.advance(0, out);
    if (value >= lower && value <= upper) return;
    const target = value > upper ? upper : lower;
    if (target <= path.least) return path.writeEnd(1, out);
    if (target >= path.most) return path.writeEnd(-1, out);
    // A step from far away loses digits, so the search is repeated from where it arrived.
    for (let round = 0, previous = Infinity; round < MAX_REFINEMENTS; round++) {
      const step = path.stepTo(target);
      const miss = Math.abs(path.advance(step, out) - target);
      if (miss <= rounding * path.magnitude || !(Math.abs(step) < previous / 2)) return;
      previous = Math.abs(step);
    }
  };
}

/**
 * x(λ) = clamp(origin − λ·d), with d ∝ a/weights. a·x(λ) is piecewise linear and never rises. Each variable
 * has two breakpoints: it leaves one bound at the first and reaches the other at the second.
 */
class ClampedPath {
  readonly origin: Vec;
  /** The range of a·x over the box. */
  readonly least: number = 0;
  readonly most: number = 0;
  /** Σ |aᵢxᵢ| at the point written last. */
  magnitude = 0;
  private readonly d: Vec;
  /** The variables that still have a breakpoint inside the bracket. */
  private readonly undecided: Int32Array;

  constructor(
    private readonly bounds: Interval,
    private readonly a: Vec,
    weights: Vec | null,
  ) {
    this.origin = vector(a.length);
    this.d = vector(a.length);
    this.undecided = indexVector(a.length);
    const size = maxAbs(a);
    for (let i = 0; i < a.length; i++) {
      if (a[i] === 0) continue;
      this.d[i] = a[i] / size / (weights ? weights[i] : 1);
      this.least += a[i] * (a[i] > 0 ? bounds.lower[i] : bounds.upper[i]);
      this.most += a[i] * (a[i] > 0 ? bounds.upper[i] : bounds.lower[i]);
    }
  }

  /** Moves the origin by `step`, writes x there, and returns a·x. */
  advance(step: number, out: Vec): number {
    const { origin, a, d } = this;
    const { lower, upper } = this.bounds;
    let value = 0;
    let magnitude = 0;
    for (let i = 0; i < a.length; i++) {
      const free = (origin[i] -= step * d[i]);
      const x = free < lower[i] ? lower[i] : free > upper[i] ? upper[i] : free;
      out[i] = x;
      value += a[i] * x;
      magnitude += Math.abs(a[i] * x);
    }
    this.magnitude = magnitude;
    return value;
  }

  /** Turns a point of the path into its end at λ = sign·∞. */
  writeEnd(sign: number, out: Vec): void {
    const { a, bounds } = this;
    for (let i = 0; i < a.length; i++) {
      if (a[i] !== 0) out[i] = sign * a[i] > 0 ? bounds.lower[i] : bounds.upper[i];
    }
  }

  /** The λ with a·x(λ) = target: Newton's method in a bracket, dropping the variables that it settles. */
  stepTo(target: number): number {
    const { origin, a, d, undecided } = this;
    const { lower, upper } = this.bounds;
    let count = 0;
    for (let i = 0; i < a.length; i++) if (d[i] !== 0) undecided[count++] = i;
    let low = -Infinity;
    let high = Infinity;
    // In the bracket, the settled variables give a·x − target = settledLevel − λ·settledRate.
    let settledLevel = -target;
    let settledRate = 0;
    for (let trial = 0, step = 0; ; trial++) {
      let level = 0;
      let rate = 0;
      let kept = 0;
      for (let k = 0; k < count; k++) {
        const i = undecided[k];
        const first = d[i] > 0 ? upper[i] : lower[i];
        const last = d[i] > 0 ? lower[i] : upper[i];
        const reaches = (origin[i] - last) / d[i];
        if (!(reaches > low)) {
          settledLevel += a[i] * last;
          continue;
        }
        const leaves = (origin[i] - first) / d[i];
        if (leaves >= high) {
          settledLevel += a[i] * first;
        } else if (leaves <= low && reaches >= high) {
          settledLevel += a[i] * origin[i];
          settledRate += a[i] * d[i];
        } else {
          undecided[kept++] = i;
          level += a[i] * (step >= reaches ? last : step < leaves ? first : origin[i]);
          if (step >= leaves && step < reaches) rate += a[i] * d[i];
        }
      }
      count = kept;
      level += settledLevel;
      rate += settledRate;
      const root = level / rate;
      if (level === step * rate || Number.isNaN(root)) return step;
      if (count === 0) {
        const nearest = Math.min(Math.max(root, low), high);
        return Number.isFinite(nearest) ? nearest : step;
      }
      if (Math.abs(root - step) <= 4 * Number.EPSILON * Math.abs(step)) return root;
      if (root > step) low = step;
      else high = step;
      const trustsNewton = root > low && root < high && (trial < NEWTON_TRIALS || trial % 2 === 0);
      step = trustsNewton ? root : this.breakpointWithin(low, high, count, trial);
    }
  }

  /** A breakpoint inside the bracket, from a scrambled place in the list; else one of the bracket's ends. */
  private breakpointWithin(low: number, high: number, count: number, trial: number): number {
    const start = (Math.imul(trial + count, 0x9e3779b1) >>> 8) % count;
    for (let k = 0; k < count; k++) {
      const i = this.undecided[(start + k) % count];
      const atLower = (this.origin[i] - this.bounds.lower[i]) / this.d[i];
      if (atLower > low && atLower < high) return atLower;
      const atUpper = (this.origin[i] - this.bounds.upper[i]) / this.d[i];
      if (atUpper > low && atUpper < high) return atUpper;
    }
    return Number.isFinite(low) ? low : high;
  }
}
