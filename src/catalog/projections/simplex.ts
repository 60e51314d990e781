import type { Vec } from '../../linalg/types.js';
import { vector } from '../../linalg/workspace.js';
import type { Projection } from '../types.js';
import { MAX_REFINEMENTS, sumRounding } from './row.js';

/**
 * The projection onto { x >= 0 : Σx = total } in the norm Σ wᵢvᵢ²: xᵢ = max(tᵢ − λ, 0)/wᵢ, with tᵢ = wᵢ·pᵢ.
 * It is `boxRowProjection` for the commonest case, where one breakpoint a variable makes it much quicker.
 */
export function simplexProjection(n: number, total: number, weights: Vec | null): Projection {
  if (total === 0) return (_, out) => void out.fill(0);
  const t = vector(n);
  const findShift = shiftFinder(t, total, weights);
  const rounding = sumRounding(n) * total;
  return (point, out) => {
    let top = 0;
    for (let i = 0; i < n; i++) {
      t[i] = weights ? weights[i] * point[i] : point[i];
      if (t[i] > t[top]) top = i;
    }
    // From far away the sum misses, and t is measured again from the λ just found. Starting from the largest
    // t spares that, but with weights it would drown the light variables.
    for (let round = 0, origin = weights ? 0 : t[top]; round < MAX_REFINEMENTS; round++) {
      const shift = findShift(origin, t[top] - origin - total * (weights ? weights[top] : 1));
      let sum = 0;
      for (let i = 0; i < n; i++) {
        const excess = t[i] - shift;
        const kept = excess / 2 + Math.abs(excess) / 2;
        sum += out[i] = weights ? kept / weights[i] : kept;
      }
      if (shift === 0 || !(Math.abs(sum - total) > rounding)) return;
      origin = shift;
    }
  };
}

/**
 * Michelot's method: λ is computed as if every candidate were positive, which is too low, and those below
 * it are dropped. The finder first subtracts `origin` from t, and needs a `floor` that λ is not below.
 */
function shiftFinder(t: Vec, total: number, weights: Vec | null): (origin: number, floor: number) => number {
  const candidates = vector(t.length);
  const inverses = weights && vector(t.length);
  return (origin, floor) => {
    let count = 0;
    for (let i = 0; i < t.length; i++) {
      const value = (candidates[count] = t[i] -= origin);
      if (inverses) inverses[count] = 1 / weights[i];
      count += Number(value >= floor);
    }
    for (let shift = floor, previous = -1; ; previous = count) {
      let level = -total;
      let rate = 0;
      let kept = 0;
      for (let k = 0; k < count; k++) {
        const value = (candidates[kept] = candidates[k]);
        const stays = Number(value >= shift);
        const share = inverses ? stays * (inverses[kept] = inverses[k]) : stays;
        level += share * value;
        rate += share;
        kept += stays;
      }
      if (kept === previous || kept === 0) return shift;
      shift = level / rate;
      count = kept;
    }
  };
}
