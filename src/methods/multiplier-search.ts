import { checkInterrupt } from '../linalg/interrupt.js';

const MAX_ROUNDS = 300;
/** Steps grow by this factor over a flat stretch, and by at most its cube on a nearly flat one. */
const GROWTH = 8;

/**
 * Finds the multiplier t >= 0 of one constraint from its `excess`, a function that never rises and falls no
 * faster than t grows: the root, or 0 if the excess is negative there. Secant steps make it exact on a linear
 * piece and a bracket keeps it safe. The slope is remembered, so that a similar search starts well.
 */
export class MultiplierSearch {
  private slope = 1;

  constructor(private readonly excess: (t: number) => number) {}

  /** Where the remembered slope puts the root, given the excess at 0. */
  estimate(excessAtZero: number): number {
    return excessAtZero / this.slope;
  }

  /**
   * Returns the multiplier, which is the last t given to `excess`, or null if there is none up to `limit`.
   * An excess within `tolerance` counts as 0; so does one within the noise that `excess` is seen to have.
   */
  find(guess: number, tolerance: number, limit: number, excessAtZero = NaN): number | null {
    let low = excessAtZero > 0 ? 0 : -1;
    let high = Infinity;
    let previous = 0;
    let previousExcess = excessAtZero;
    let t = Math.min(Math.max(guess, 0), limit);
    let bestExcess = Infinity;
    let slowRounds = 0;
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const excess = this.excess(t);
      const size = Math.abs(excess);
      const moved = Math.abs(t - previous);
      const fall = (previousExcess - excess) * Math.sign(t - previous);
      const noise = Math.max(-fall, fall - moved);
      if (2 * noise > tolerance) tolerance = 2 * noise;
      if (fall > 2 * tolerance) this.slope = Math.min(1, fall / moved);
      if (size <= tolerance || (t === 0 && excess < 0)) return t;
      if (Number.isNaN(excess) || (excess > 0 && t >= limit)) return null;
      if (excess > 0) low = t;
      else high = t;
      if (high - low <= 4 * Number.EPSILON * low) return t;

      slowRounds = size < bestExcess / 2 ? 0 : slowRounds + 1;
      bestExcess = Math.min(bestExcess, size);
      const step = this.stepLength(size, moved, fall, tolerance);
      previous = t;
      previousExcess = excess;
      t = Math.min(t + Math.sign(excess) * Math.max(step, 2 * Number.EPSILON * t), limit);
      if (low < 0) t = Math.max(t, 0);
      else if (high < Infinity && (t <= low || t >= high || slowRounds > 2)) t = (low + high) / 2;
      checkInterrupt();
    }
    return null;
  }

  private stepLength(size: number, moved: number, fall: number, tolerance: number): number {
    const secant = size / this.slope;
    if (Number.isNaN(fall)) return Math.min(secant, GROWTH ** 3 * size);
    if (fall <= 2 * tolerance) return Math.max(size, GROWTH * moved);
    return Math.min(secant, GROWTH ** 3 * Math.max(size, moved));
  }
}
