// Projections that act on a spectrum turn each value λ into g = max(λ − θ, 0), for one shift θ.
import type { Vec } from '../../linalg/types.js';

/** (gᵢ − gⱼ)/(λᵢ − λⱼ), with its limit where the two values are equal. */
export function dividedDifference(values: Vec, kept: Vec, i: number, j: number): number {
  if (kept[i] > 0 === kept[j] > 0) return kept[i] > 0 ? 1 : 0;
  return Math.min(1, (kept[i] + kept[j]) / Math.abs(values[i] - values[j]));
}

/** Where the kept values have a fixed sum, θ moves by their mean change, which lies on S's diagonal. */
export function holdSum(kept: Vec, S: Vec): void {
  const k = kept.length;
  let sum = 0;
  let count = 0;
  for (let i = 0; i < k; i++) {
    if (kept[i] === 0) continue;
    sum += S[i * k + i];
    count++;
  }
  for (let i = 0; i < k; i++) if (kept[i] > 0) S[i * k + i] -= sum / count;
}

export function clipToUnit(diagonal: Vec): void {
  for (let i = 0; i < diagonal.length; i++) diagonal[i] = Math.min(1, Math.max(0, diagonal[i]));
}
