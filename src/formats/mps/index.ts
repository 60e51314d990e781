import type { SparseData } from '../../linalg/types.js';
import { unpack } from '../bytes.js';
import { decodeText } from '../text.js';
import { FormatError } from '../types.js';
import { quoted } from '../wording.js';
import type { Model, ModelColumn, ModelRow } from './model.js';
import { parseMps } from './parse.js';

type EntryJson = { type: string } & Record<string, unknown>;

export interface MpsProblem {
  /** A request body. Its constraints are a `polyhedron` of the rows, if any, then a `box` of the bounds, if any. */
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

/** Converts an MPS or QPS file, fixed or free, plain or gzipped. Throws `FormatError`. */
export function readMps(bytes: Uint8Array, { maxBytes }: { maxBytes?: number } = {}): MpsProblem {
  const model = parseMps(decodeText(unpack(bytes, maxBytes)).text);
  const { rows, columns, name, maximise, warnings } = model;
  if (maximise) {
    warnings.add(
      "The file maximises, so its objective was negated: the file's optimum is minus the reported objective.",
    );
  }
  const variables = columns.map((column) => column.name);
  const problem = {
    dimension: columns.length,
    objective: [objective(model)],
    constraints: constraints(model),
    variables,
  };
  return {
    problem: name ? { ...problem, label: name.slice(0, 100) } : problem,
    variables,
    rows: rows.map((row) => row.name),
    negated: maximise,
    warnings: [...warnings],
  };
}

function objective({ columns, Q, constant, maximise }: Model): EntryJson {
  const signed = (value: number) => (maximise ? 0 - value : 0 + value);
  const c = columns.map(({ cost }) => signed(cost));
  if (!c.every(Number.isFinite)) throw new FormatError('repeated costs sum to more than a float64 holds');
  if (Q.isEmpty && constant === 0) return { type: 'linear', c };
  const matrix = matrixJson(Q.toSparse(c.length, c.length));
  return {
    type: 'quadratic',
    Q: { ...matrix, values: matrix.values.map(signed) },
    c,
    constant: signed(constant),
  };
}

function constraints({ rows, columns, A, warnings }: Model): EntryJson[] {
  const sets: EntryJson[] = [];
  if (rows.length > 0) {
    const matrix = matrixJson(A.toSparse(rows.length, columns.length));
    sets.push({ type: 'polyhedron', A: matrix, ...limitsJson(rows, 'row', rowLimits) });
  }
  const box = limitsJson(columns, 'variable', (column) => bounds(column, warnings));
  if (box.lower.some((value) => value !== null) || box.upper.some((value) => value !== null))
    sets.push({ type: 'box', ...box });
  return sets;
}

function rowLimits({ type, rhs, range }: ModelRow): [number, number] {
  if (type === 'E') return [rhs + Math.min(range ?? 0, 0), rhs + Math.max(range ?? 0, 0)];
  if (range === null) return type === 'L' ? [-Infinity, rhs] : [rhs, Infinity];
  return type === 'L' ? [rhs - Math.abs(range), rhs] : [rhs, rhs + Math.abs(range)];
}

function bounds({ lower, upper }: ModelColumn, warnings: Set<string>): [number, number] {
  if (lower !== null || upper >= 0) return [lower ?? 0, upper];
  warnings.add('A variable with a negative upper bound and no lower bound was left unbounded below.');
  return [-Infinity, upper];
}

function limitsJson<Item extends { name: string }>(
  items: Item[],
  kind: string,
  limitsOf: (item: Item) => [number, number],
) {
  const limits = items.map((item) => {
    const [lower, upper] = limitsOf(item);
    if (lower <= upper && lower < Infinity && upper > -Infinity) return [lower, upper];
    throw new FormatError(
      `${kind} ${quoted(item.name)} must lie between ${lower} and ${upper}, which no number does`,
    );
  });
  const side = (k: number) => limits.map((pair) => (Number.isFinite(pair[k]) ? 0 + pair[k] : null));
  return { lower: side(0), upper: side(1) };
}

function matrixJson({ format, rows, cols, indptr, indices, values }: SparseData) {
  return {
    format,
    rows,
    cols,
    indptr: Array.from(indptr),
    indices: Array.from(indices),
    values: Array.from(values),
  };
}
