// The linear sets that have a direct projection, for the entries and for the faces of bodies.
import type { Vec } from '../linalg/types.js';
import { clamp } from '../linalg/vector.js';
import { copyOf, filled } from '../linalg/workspace.js';
import { rowMatrix } from './arrays.js';
import { boxRowProjection } from './projections/box-row.js';
import { rowProjection } from './projections/row.js';
import type { ConvexSet, Interval } from './types.js';

/** A box projects alike in every weighted space. */
export function boxSet(bounds: Interval): ConvexSet {
  return { bounds, projection: () => (point, out) => clamp(point, bounds.lower, bounds.upper, out) };
}

export function pointSet(point: Vec): ConvexSet {
  return boxSet({ lower: copyOf(point), upper: copyOf(point) });
}

/** lower <= a·x <= upper, within `bounds` if they are given. */
export function rowSet(a: Vec, lower: number, upper: number, bounds?: Interval): ConvexSet {
  const rows = { A: rowMatrix(a), lower: filled(1, lower), upper: filled(1, upper) };
  if (!bounds) return { rows, projection: (weights) => rowProjection(a, lower, upper, weights) };
  return { bounds, rows, projection: (weights) => boxRowProjection(bounds, a, lower, upper, weights) };
}
