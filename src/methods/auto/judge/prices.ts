import type { Constraint } from '../../../problem/types.js';
import type { Multipliers } from '../../types.js';
import { forEachBound } from '../../model/model.js';
import type { Assessment } from '../../model/assess.js';

/** Shares the multipliers out among the constraints. Of two equal bounds, the first takes the multiplier. */
export function multipliersOf(assessment: Assessment, constraints: Constraint[]): (Multipliers | null)[] {
  const { model, point, duals } = assessment;
  const rowsOf = new Map(model.rows.map(({ source }, k) => [source, duals?.multipliers[k]]));
  const isTaken = new Uint8Array(model.dimension);
  return constraints.map((constraint) => {
    const { bounds, rows, image } = constraint.set;
    if (image) return null;
    const multipliers: Multipliers = {};
    if (rows) multipliers.rows = Float64Array.from(rowsOf.get(constraint) ?? []);
    if (bounds) multipliers.bounds = new Float64Array(bounds.lower.length);
    forEachBound(constraint, (j, { lower, upper }, i) => {
      const x = point.x[j];
      if (isTaken[j] || (x !== lower[i] && x !== upper[i])) return;
      const push = -leastSlope(assessment, j);
      if (x !== (push > 0 ? upper[i] : lower[i])) return;
      multipliers.bounds![i] = push || 0;
      isTaken[j] = 1;
    });
    return multipliers;
  });
}

/** The Lagrangian's subgradient in xⱼ that is nearest 0. */
function leastSlope({ model: { kinks }, point: { x, gradient } }: Assessment, j: number): number {
  if (!kinks) return gradient[j];
  const left = gradient[j] + (x[j] > kinks.at[j] ? kinks.above[j] : kinks.below[j]);
  const right = gradient[j] + (x[j] >= kinks.at[j] ? kinks.above[j] : kinks.below[j]);
  return Math.max(left, Math.min(0, right));
}
