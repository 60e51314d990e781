import type { Vec } from '../../linalg/types.js';
import { vector } from '../../linalg/workspace.js';
import type { CompiledProblem, Constraint } from '../../problem/types.js';

/** A norm typical of the feasible set's points. Cones have none, and then each entry counts as 1. */
export function lengthOfSets({ constraints, weights, dimension }: CompiledProblem): number {
  const extent = constraints.reduce((largest, next) => Math.max(largest, extentOf(next)), 0);
  return (extent || 1) * Math.sqrt(weights ? weights.reduce((total, w) => total + w) : dimension);
}

/** The largest finite limit that a set states, in the units of x. */
function extentOf({ set: { bounds, rows, image } }: Constraint): number {
  let extent = 0;
  const include = (limits: Vec, squares?: Vec): void =>
    limits.forEach((limit, i) => {
      const length = Math.abs(limit) / Math.sqrt(squares?.[i] ?? 1);
      if (length < Infinity) extent = Math.max(extent, length);
    });
  if (bounds) [bounds.lower, bounds.upper].forEach((limits) => include(limits));
  for (const part of [rows, image?.body.enclosure && { A: image.A, ...image.body.enclosure }]) {
    if (!part) continue;
    const squares = vector(part.A.rows);
    part.A.rowSquares(null, squares);
    [part.lower, part.upper].forEach((limits) => include(limits, squares));
  }
  return extent;
}
