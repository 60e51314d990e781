import type { Vec } from '../types.js';

/** Bounds, then kinks: a term that is 0 at `at`, with slope `below` to its left and `above` to its right. */
export type Limits = [lower: Vec, upper: Vec, at: Vec, below: Vec, above: Vec];

/** Loops over variables that have bounds, kinks or an order. */
export interface SeparableKernels {
  /** The first i at which lowerᵢ <= xᵢ <= upperᵢ fails, or n. `least` and `most` stand in for null bounds. */
  firstOutside(n: number, x: Vec, lower: Vec | null, upper: Vec | null, least: number, most: number): number;
  /**
   * out = the gradient, with 0 where it presses x against a bound. Given `free`, a byte for each variable, it sets
   * those to 1 or 0 and returns their sum; `newlyHeld` gets the number that fell to 0, and then their places.
   */
  holdSlopes(
    n: number,
    x: Vec,
    gradient: Vec,
    lower: Vec,
    upper: Vec,
    out: Vec,
    free: Int32Array | null,
    newlyHeld: Int32Array | null,
  ): number;
  /** out = v times the flags, a byte each. */
  keepFlagged(n: number, flags: Int32Array, v: Vec, out: Vec): void;
  /** out = x + alpha·d, or the bound that x + reach·d gets to. */
  stepWithin(n: number, alpha: number, reach: number, x: Vec, d: Vec, lower: Vec, upper: Vec, out: Vec): void;
  /**
   * Σᵢ of the most that |sᵢ|·t − ½μᵢt² reaches up to the room, where s = sign·slopes. The room is the way down
   * from xᵢ to its bound, and at least `leastRoom`. A slope of 0 adds nothing. A null μ is 0.
   */
  sumFalls(
    n: number,
    sign: number,
    leastRoom: number,
    slopes: Vec,
    x: Vec,
    lower: Vec,
    upper: Vec,
    convexity: Vec | null,
  ): number;
  /** x = argmin over u within the bounds of the kinks + ½·Σ stiffnessᵢ·(uᵢ − xᵢ)² */
  shrinkToKinks(...call: [n: number, stiffness: Vec, ...Limits, x: Vec]): void;
  /** Writes the slope and the bounds on x's side of each kink. On a kink, that is the right side if it descends. */
  chooseSides(...call: [n: number, x: Vec, gradient: Vec, ...Limits, slope: Vec, low: Vec, high: Vec]): void;
  sumKinks(n: number, x: Vec, at: Vec, below: Vec, above: Vec): number;
  /**
   * Minimises a quadratic with the n×n Hessian H, plus the kinks, in one variable after another, and keeps its
   * gradient. H is symmetric, with a positive diagonal. Returns the last sweep's Σ Hⱼⱼ·changeⱼ², and stops at `goal`.
   */
  sweepCoordinates(
    ...call: [n: number, H: Vec, ...Limits, x: Vec, gradient: Vec, sweeps: number, goal: number]
  ): number;
  /** Projects onto sign·x₀ <= sign·x₁ <= … `masses` and `ends` are room for n blocks. `out` may be `point`. */
  poolViolators(
    n: number,
    sign: number,
    point: Vec,
    weights: Vec | null,
    masses: Vec,
    ends: Int32Array,
    out: Vec,
  ): void;
}
