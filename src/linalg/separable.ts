// Loops over variables that have bounds, kinks or an order. The first vector gives the length.
import { requireLength } from './checks.js';
import { kernels } from './kernels/index.js';
import type { Limits } from './kernels/separable-types.js';
import type { Vec } from './types.js';
import { indexVector, vector, withWorkspace } from './workspace.js';

const { separable } = kernels;

interface Bounds {
  lower: Vec;
  upper: Vec;
}

/** Σⱼ of a function of xⱼ that is 0 at at[j], with slope below[j] to its left and above[j] to its right. */
export interface Kinks {
  at: Vec;
  below: Vec;
  above: Vec;
}

function lengthOf({ length }: ArrayLike<number>, ...others: (Vec | null)[]): number {
  for (const other of others) requireLength(other, length);
  return length;
}

const limitsOf = ({ lower, upper }: Bounds, { at, below, above }: Kinks): Limits => [
  lower,
  upper,
  at,
  below,
  above,
];

/** Whether lower <= x <= upper throughout. A number is the limit of every entry. */
export function isWithin(x: Vec, lower: Vec | number, upper: Vec | number): boolean {
  const lows = typeof lower === 'number' ? null : lower;
  const highs = typeof upper === 'number' ? null : upper;
  const n = lengthOf(x, lows, highs);
  return separable.firstOutside(n, x, lows, highs, lows ? 0 : +lower, highs ? 0 : +upper) === n;
}

/** Whether every entry is this value; by default, the first one. */
export const isConstant = (x: Vec, value = x[0]): boolean => isWithin(x, value, value);

export const hasCrossed = ({ lower, upper }: Bounds): boolean => !isWithin(lower, -Infinity, upper);

/** out = the gradient, with 0 where it presses x against a bound. */
export function holdSlopes(x: Vec, gradient: Vec, { lower, upper }: Bounds, out: Vec): void {
  separable.holdSlopes(lengthOf(x, gradient, lower, upper, out), x, gradient, lower, upper, out, null, null);
}

/** Which variables no bound holds, from one step to the next. At first none is free. */
export class FreeSet {
  /** 1 or 0 for each. */
  readonly flags: Uint8Array;
  count = 0;
  private readonly words: Int32Array;
  private readonly changes: Int32Array;

  constructor(n: number) {
    this.words = indexVector(Math.ceil(n / 4));
    this.flags = new Uint8Array(this.words.buffer, this.words.byteOffset, n);
    this.changes = indexVector(n + 1);
  }

  /** The variables that the last update began to hold. */
  get newlyHeld(): Int32Array {
    return this.changes.subarray(1, 1 + this.changes[0]);
  }

  /** Follows x, and writes `out` as `holdSlopes` does. */
  update(x: Vec, gradient: Vec, { lower, upper }: Bounds, out: Vec): void {
    const n = lengthOf(this.flags, x, gradient, lower, upper, out);
    this.count = separable.holdSlopes(n, x, gradient, lower, upper, out, this.words, this.changes);
  }

  /** out = v, with 0 for the variables that are held. */
  restrict(v: Vec, out: Vec): void {
    separable.keepFlagged(lengthOf(this.flags, v, out), this.words, v, out);
  }
}

/** out = x + alpha·d within the bounds, and exactly on one that it reaches but for rounding. */
export function stepWithin(x: Vec, alpha: number, d: Vec, { lower, upper }: Bounds, out: Vec): void {
  const reach = alpha * (1 + 4 * Number.EPSILON);
  separable.stepWithin(lengthOf(x, d, lower, upper, out), alpha, reach, x, d, lower, upper, out);
}

/** The most that a function with these slopes at x can fall in the box, if its Hessian is above diag(convexity). */
export function greatestFall(x: Vec, slopes: Vec, { lower, upper }: Bounds, convexity: Vec | null): number {
  const n = lengthOf(x, slopes, lower, upper, convexity);
  return separable.sumFalls(n, 1, 0, slopes, x, lower, upper, convexity);
}

/** Σ yᵢ·(limitᵢ − zᵢ), with the upper limit where y is positive and the lower one where it is negative. */
export function slackOf(z: Vec, y: Vec, { lower, upper }: Bounds): number {
  return separable.sumFalls(lengthOf(z, y, lower, upper), -1, -Infinity, y, z, lower, upper, null);
}

/** x = argmin over u within the bounds of the kinks + ½·Σ stiffnessⱼ·(uⱼ − xⱼ)², in place. */
export function shrinkToKinks(x: Vec, stiffness: Vec, bounds: Bounds, kinks: Kinks): void {
  const limits = limitsOf(bounds, kinks);
  separable.shrinkToKinks(lengthOf(x, stiffness, ...limits), stiffness, ...limits, x);
}

export function sumKinks(x: Vec, { at, below, above }: Kinks): number {
  return separable.sumKinks(lengthOf(x, at, below, above), x, at, below, above);
}

/** Writes the box and the slopes on x's side of each kink. A variable on one takes the side that descends, if any. */
export function chooseSides(
  x: Vec,
  gradient: Vec,
  bounds: Bounds,
  kinks: Kinks,
  out: Bounds & { slope: Vec },
): void {
  const limits = limitsOf(bounds, kinks);
  const n = lengthOf(x, gradient, ...limits, out.slope, out.lower, out.upper);
  separable.chooseSides(n, x, gradient, ...limits, out.slope, out.lower, out.upper);
}

/**
 * Minimises a quadratic plus the kinks, within the bounds, in one variable after another, and keeps the quadratic's
 * gradient. Its Hessian H is symmetric, with a positive diagonal. Returns Σ Hⱼⱼ·changeⱼ² for the last sweep, which
 * is the first to bring that down to `goal`.
 */
export function sweepCoordinates(
  x: Vec,
  gradient: Vec,
  H: Vec,
  bounds: Bounds,
  kinks: Kinks,
  { sweeps, goal }: { sweeps: number; goal: number },
): number {
  const limits = limitsOf(bounds, kinks);
  const n = lengthOf(x, gradient, ...limits);
  requireLength(H, n * n);
  return separable.sweepCoordinates(n, H, ...limits, x, gradient, sweeps, goal);
}

/** Projects onto sign·x₀ <= sign·x₁ <= …, by pooling adjacent violators. `out` may be `point`. */
export function poolViolators(point: Vec, sign: number, weights: Vec | null, out: Vec): void {
  const n = lengthOf(point, weights, out);
  const [before, after] = [point.subarray(0, -1), point.subarray(1)];
  if (isWithin(sign > 0 ? before : after, -Infinity, sign > 0 ? after : before)) return out.set(point);
  withWorkspace(() => separable.poolViolators(n, sign, point, weights, vector(n), indexVector(n), out));
}
