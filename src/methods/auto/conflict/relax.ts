import { filled, vector, withWorkspace } from '../../../linalg/workspace.js';
import { buildModel, NO_OBJECTIVE, type Model } from '../../model/model.js';
import type { Relaxed, Solver } from './types.js';

/** A violation below this share of its row's terms is what the solve's accuracy leaves, and is not listed. */
const NEGLIGIBLE = 1e-7;

/** Minimises the sum of the rows' violations within the bounds and the other sets. Null if these conflict too. */
export function relax({ dimension, constraints }: Model, solve: Solver): Relaxed | null {
  return withWorkspace(() => {
    const model = buildModel(dimension, NO_OBJECTIVE, constraints);
    const priced = model.rows.map((rows) => ({ ...rows, price: filled(rows.A.rows, 1), source: null }));
    const others = constraints.map((constraint) => {
      const { bounds, image, cap } = constraint.set;
      return constraint.set.rows ? { ...constraint, set: { bounds, image, cap } } : constraint;
    });
    const x = solve(buildModel(dimension, { ...NO_OBJECTIVE, priced }, others)).minimiser;
    if (!x) return null;
    const violations: Relaxed['violations'] = [];
    for (const { A, lower, upper, source } of model.rows) {
      const [z, sizes] = [vector(A.rows), vector(A.rows)];
      const constraint = constraints.indexOf(source!);
      A.times(x, z);
      A.absTimes(x, sizes);
      z.forEach((value, row) => {
        const violation = Math.max(lower[row] - value, value - upper[row]);
        const name = source!.set.rowNames?.[row] ?? null;
        if (violation > NEGLIGIBLE * sizes[row]) violations.push({ constraint, row, name, violation });
      });
    }
    violations.sort((a, b) => b.violation - a.violation);
    const least = NEGLIGIBLE * (violations[0]?.violation ?? 0);
    return { x: x.slice(), violations: violations.filter(({ violation }) => violation > least) };
  });
}
