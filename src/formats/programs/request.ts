// The pieces of request JSON that every problem file is turned into.
import type { SparseData } from '../../linalg/types.js';
import type { Triplets } from '../triplets.js';
import { FormatError } from '../types.js';

export type EntryJson = { type: string } & Record<string, unknown>;

export interface Conversion {
  /** A request body. Its constraints are a `polyhedron`, a `box`, and then the others, each where there is one. */
  problem: {
    dimension: number;
    objective: EntryJson[];
    constraints: EntryJson[];
    variables: string[];
    label?: string;
  };
  /** The name of each entry of x. */
  variables: string[];
  /** The name of each row of the polyhedron. */
  rows: string[];
  /** True where the file maximises: its optimum is then minus the problem's. */
  negated: boolean;
  warnings: string[];
}

export interface Limits {
  lower: number;
  upper: number;
}

/** Optimise ½xᵀQx + c·x + constant over some rows of A, the bounds and the other sets. */
export interface Statement {
  label?: string;
  variables: string[];
  maximise: boolean;
  Q?: Triplets;
  c: number[];
  constant: number;
  A: SparseData;
  linearRows: (Limits & { row: number; name: string })[];
  bounds: Limits[];
  sets: EntryJson[];
  warnings: string[];
}

const NEGATED =
  "The file maximises, so its objective was negated: the file's optimum is minus the reported objective.";

export function toConversion(statement: Statement): Conversion {
  const { label, variables, maximise, A, linearRows, bounds, sets, warnings } = statement;
  const names = linearRows.map(({ name }) => name);
  const linear: EntryJson[] = [];
  if (linearRows.length > 0)
    linear.push({ type: 'polyhedron', A: rowsJson(A, linearRows), ...limitsJson(linearRows), names });
  if (bounds.some(({ lower, upper }) => lower > -Infinity || upper < Infinity))
    linear.push({ type: 'box', ...limitsJson(bounds) });
  return {
    problem: {
      dimension: variables.length,
      objective: [objectiveJson(statement)],
      constraints: [...linear, ...sets],
      variables,
      ...(label && { label: label.slice(0, 100) }),
    },
    variables,
    rows: names,
    negated: maximise,
    warnings: maximise ? [...warnings, NEGATED] : warnings,
  };
}

/** A number as JSON can hold it: finite, and never −0. */
export function plain(value: number): number {
  if (Number.isFinite(value)) return 0 + value;
  throw new FormatError('some coefficients come to more than a float64 holds');
}

function objectiveJson({ Q, c, constant, maximise }: Statement): EntryJson {
  const sign = maximise ? -1 : 1;
  const costs = c.map((cost) => plain(sign * cost));
  if ((!Q || Q.isEmpty) && constant === 0) return { type: 'linear', c: costs };
  const rows = c.map((_, row) => ({ row, factor: sign }));
  return {
    type: 'quadratic',
    Q: Q ? rowsJson(Q.toSparse(c.length, c.length), rows) : zeroMatrix(c.length),
    c: costs,
    constant: plain(sign * constant),
  };
}

const zeroMatrix = (size: number) => ({
  format: 'coo',
  rows: size,
  cols: size,
  row: [],
  col: [],
  values: [],
});

function limitsJson(limits: Limits[]) {
  const side = (value: number) => (Number.isFinite(value) ? 0 + value : null);
  return { lower: limits.map(({ lower }) => side(lower)), upper: limits.map(({ upper }) => side(upper)) };
}

/** A row of a matrix, times a factor. */
export interface PickedRow {
  row: number;
  factor?: number;
}

export function rowsJson(matrix: SparseData, picked: PickedRow[]) {
  const [indptr, indices, values]: number[][] = [[0], [], []];
  for (const { row, factor = 1 } of picked) {
    for (let k = matrix.indptr[row]; k < matrix.indptr[row + 1]; k++) {
      indices.push(matrix.indices[k]);
      values.push(plain(factor * matrix.values[k]));
    }
    indptr.push(indices.length);
  }
  return { format: 'csr', rows: picked.length, cols: matrix.cols, indptr, indices, values };
}

/** The variables that a set uses, in order, so that its size does not grow with the others. */
export function ownVariables(used: Iterable<number>) {
  const indices = [...new Set(used)].sort((a, b) => a - b);
  if (indices.length === 0) indices.push(0);
  const places = new Map(indices.map((index, place) => [index, place]));
  return { indices, placeOf: (index: number) => places.get(index) as number };
}
