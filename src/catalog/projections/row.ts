import type { Vec } from '../../linalg/types.js';
import { axpy, dot, maxAbs } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import type { Projection } from '../types.js';

/** Each repeat of a step gains some 15 digits, so this many cover the whole range of doubles. */
export const MAX_REFINEMENTS = 24;

/** The usual rounding error of a sum of n terms, as a share of their total size. */
export function sumRounding(n: number): number {
  return Number.EPSILON * (2 + Math.sqrt(n));
}

/** The projection onto lower <= a·x <= upper in the norm Σ weightsᵢ·vᵢ². With a = 0 it moves nothing. */
export function rowProjection(a: Vec, lower: number, upper: number, weights: Vec | null): Projection {
  const size = maxAbs(a) || 1;
  const direction = vector(a.length);
  for (let i = 0; i < a.length; i++) direction[i] = a[i] / size / (weights ? weights[i] : 1);
  const rate = dot(a, direction);
  const rounding = sumRounding(a.length);
  return (point, out) => {
    if (out !== point) out.set(point);
    let value = dot(a, out);
    if (rate === 0 || (value >= lower && value <= upper)) return;
    const target = value > upper ? upper : lower;
    // A step from far away loses digits, so it is repeated from where it arrived.
    for (let round = 0; round < MAX_REFINEMENTS; round++) {
      const miss = Math.abs(value - target);
      axpy((target - value) / rate, direction, out);
      value = dot(a, out);
      const left = Math.abs(value - target);
      if (left <= rounding * Math.abs(target) || !(left < miss / 2) || left <= rounding * magnitude(a, out))
        return;
    }
  };
}

function magnitude(a: Vec, x: Vec): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += Math.abs(a[i] * x[i]);
  return sum;
}
