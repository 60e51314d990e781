import { filled, vector, withWorkspace } from '../../../linalg/workspace.js';
import type { CompiledProblem } from '../../../problem/types.js';
import { buildModel, NO_OBJECTIVE } from '../../model/model.js';
import type { Relaxed, Solver } from './types.js';

/** Violations below these shares are what rounding and the solve's accuracy leave, and are not listed. */
const NEGLIGIBLE = { ofTerms: 1e-12, ofLargest: 1e-7 };

/** Minimises the sum of the rows' violations within the bounds and the other sets. Null if these conflict too. */
export function relax(
  { dimension, constraints }: Pick<CompiledProblem, 'dimension' | 'constraints'>,
  solve: Solver,
): Relaxed | null {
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
        if (violation > NEGLIGIBLE.ofTerms * sizes[row])
          violations.push({ constraint, row, name, violation });
      });
    }
    violations.sort((a, b) => b.violation - a.violation);
    const least = NEGLIGIBLE.ofLargest * (violations[0]?.violation ?? 0);
    return { x: x.slice(), violations: violations.filter(({ violation }) => violation > least) };
  });
}
