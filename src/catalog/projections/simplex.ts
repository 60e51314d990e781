import type { Vec } from '../../linalg/types.js';
import { filled, vector } from '../../linalg/workspace.js';
import type { Projection } from '../types.js';
import { boxRowProjection } from './box-row.js';

/** The projection onto { x >= 0 : least <= Σx <= most }. */
export function simplexProjection(n: number, least: number, most: number, weights: Vec | null): Projection {
  return boxRowProjection(
    { lower: vector(n), upper: filled(n, Infinity) },
    filled(n, 1),
    least,
    most,
    weights,
  );
}
