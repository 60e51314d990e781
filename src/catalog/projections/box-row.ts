import type { Vec } from '../../linalg/types.js';
import type { Interval, Projection } from '../types.js';
import { ClampedPath } from './clamped-path.js';
import { MAX_REFINEMENTS, sumRounding } from './row.js';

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
    for (let round = 0; round < MAX_REFINEMENTS; round++) {
      const step = path.stepTo(target, round > 1);
      const miss = Math.abs(path.advance(step, out) - target);
      if (step === 0 || !(miss > rounding * path.magnitude)) return;
    }
  };
}
