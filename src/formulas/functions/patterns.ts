// Finds sums such as Σ cⱼ·exp(aⱼ) in a value, so that a concave function of one can become the convex function it is.
import type { Vec } from '../../linalg/types.js';
import { spend } from '../algebra/budget.js';
import { type Form, lengthOf, pick, rowsOf, stack } from '../algebra/form.js';
import type { Columns, Scope } from '../scope.js';

type Use = NonNullable<Columns['use']>;

/**
 * If each row of `x` is a constant ≥ 0 plus a positive combination of results for which `runsOf` gives runs,
 * and the rows' runs are equally long in all: those runs, and the coefficient for each of their entries.
 */
export function gatherRuns(
  scope: Scope,
  x: Form,
  runsOf: (use: Use) => Form | undefined,
): { runs: Form; factors: Vec } | null {
  if (!x.linear || x.offset.some((value) => value < 0) || scope.isAffine(x)) return null;
  const { rows, indptr, indices, values } = rowsOf(x);
  const sources = new Map<Columns, { from: number; width: number }>();
  const parts: Form[] = [];
  const [picks, factors]: number[][] = [[], []];
  let [total, perRow] = [0, 0];
  for (let i = 0; i < rows; i++) {
    for (let k = indptr[i]; k < indptr[i + 1]; k++) {
      const columns = scope.runOf(indices[k]);
      if (values[k] < 0) return null;
      if (!sources.has(columns)) {
        const part = columns.use && runsOf(columns.use);
        if (!part) return null;
        sources.set(columns, { from: total, width: lengthOf(part) / columns.count });
        total += lengthOf(parts[parts.push(part) - 1]);
      }
      const { from, width } = sources.get(columns)!;
      spend(width);
      for (let j = 0; j < width; j++) {
        picks.push(from + (indices[k] - columns.first) * width + j);
        factors.push(values[k]);
      }
    }
    perRow ||= picks.length;
    if (picks.length !== (i + 1) * perRow) return null;
  }
  return { runs: pick(stack(parts), Int32Array.from(picks)), factors: Float64Array.from(factors) };
}
