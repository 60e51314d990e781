// A model's linear rows and bounds, each side of each as one inequality a·x <= b.
import type { SparseData, Vec } from '../../../linalg/types.js';
import type { Constraint } from '../../../problem/types.js';
import { forEachBound, type Model, type Rows } from '../../model/model.js';

export interface Inequality {
  source: Constraint;
  /** The row of the source; for a bound, the entry. */
  row: number;
  /** Which of the model's `rows` holds it; null for a bound. */
  part: number | null;
  /** sign·(Σ values·x[variables] − limit) <= 0 */
  sign: 1 | -1;
  limit: number;
  variables: Int32Array;
  values: Vec;
}

const ONE = Float64Array.of(1);

/** Whether these are a constraint's linear rows, rather than the objective's or a part of a conic form. */
export const isOwnRows = (rows?: Rows): rows is Rows & { source: Constraint } =>
  Boolean(rows?.source && !rows.role);

/** Both sides of the constraints' rows that are wanted, and the tightest bounds on their variables. */
export function inequalitiesOf(model: Model, isWanted: (part: number, row: number) => boolean): Inequality[] {
  const found: Inequality[] = [];
  const isUsed = new Uint8Array(model.dimension);
  model.rows.forEach((rows, part) => {
    if (!isOwnRows(rows)) return;
    const { A, lower, upper, source } = rows;
    const { indptr, indices, values } = A.toSparse();
    for (let row = 0; row < A.rows; row++) {
      if (!isWanted(part, row)) continue;
      const [from, to] = [indptr[row], indptr[row + 1]];
      const common = {
        source,
        row,
        part,
        variables: indices.subarray(from, to),
        values: values.subarray(from, to),
      };
      if (lower[row] > -Infinity) found.push({ ...common, sign: -1, limit: lower[row] });
      if (upper[row] < Infinity) found.push({ ...common, sign: 1, limit: upper[row] });
      for (const j of common.variables) isUsed[j] = 1;
    }
  });
  return found.concat(boundsOn(model, isUsed));
}

/** The two bounds of the first variable whose bounds cross; none if there is no such variable. */
export function crossingPair(model: Model): Inequality[] {
  const crossed = model.lower.findIndex((limit, j) => limit > model.upper[j]);
  return crossed < 0 ? [] : boundsOn(model, new Uint8Array(model.dimension).fill(1, crossed, crossed + 1));
}

function boundsOn(model: Model, isWanted: Uint8Array): Inequality[] {
  const found: Inequality[] = [];
  for (const [side, sign] of [['lower', -1] as const, ['upper', 1] as const]) {
    const isOpen = isWanted.slice();
    for (const source of model.constraints) {
      forEachBound(source, (j, bounds, row) => {
        const limit = bounds[side][row];
        if (!isOpen[j] || !Number.isFinite(limit) || limit !== model[side][j]) return;
        isOpen[j] = 0;
        found.push({ source, row, part: null, sign, limit, variables: Int32Array.of(j), values: ONE });
      });
    }
  }
  return found;
}

/** The inequalities as A·x <= b, on those variables alone that they use. */
export function stack(inequalities: Inequality[]): { A: SparseData; b: Vec } {
  const rows = inequalities.length;
  const indptr = new Int32Array(rows + 1);
  inequalities.forEach(({ variables }, i) => (indptr[i + 1] = indptr[i] + variables.length));
  const indices = new Int32Array(indptr[rows]);
  const values = new Float64Array(indptr[rows]);
  inequalities.forEach((own, i) => {
    indices.set(own.variables, indptr[i]);
    own.values.forEach((value, k) => (values[indptr[i] + k] = own.sign * value));
  });
  const used = Int32Array.from(new Set(indices)).sort();
  const columnOf = new Int32Array((used.at(-1) ?? 0) + 1);
  used.forEach((j, column) => (columnOf[j] = column));
  return {
    A: {
      format: 'csr',
      rows,
      cols: Math.max(1, used.length),
      indptr,
      indices: indices.map((j) => columnOf[j]),
      values,
    },
    b: Float64Array.from(inequalities, ({ sign, limit }) => sign * limit),
  };
}
