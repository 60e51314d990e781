// Dense coefficients, so that the data of `A @ x` reaches the solver without a copy.
import { canonical } from '../../catalog/sparse.js';
import type { SparseData, Vec } from '../../linalg/types.js';
import { numbers } from './budget.js';
import { sparseOf, unionOf } from './sparse.js';

/** Row i is factors[i] times row i of `values`, on these distinct columns. Null factors are all 1. */
export interface Block {
  format: 'block';
  rows: number;
  columns: Int32Array;
  values: Vec;
  factors: Vec | null;
}

export type Linear = SparseData | Block;

export const columnsOf = (linear: Linear) => (linear.format === 'block' ? linear.columns : linear.indices);

/** The entries with the factors multiplied in. */
export function blockValues({ rows, columns, values, factors }: Block): Vec {
  if (!factors || factors.every((factor) => factor === 1)) return values;
  const scaled = numbers(values.length);
  for (let i = 0, k = 0; i < rows; i++) {
    for (const end = k + columns.length; k < end; k++) scaled[k] = factors[i] * values[k];
  }
  return scaled;
}

export function toSparse(linear: Linear): SparseData {
  if (linear.format === 'csr') return linear;
  const { rows, columns } = linear;
  const local = sparseOf({ format: 'dense', rows, cols: columns.length, values: blockValues(linear) });
  const cols = 1 + columns.reduce((most, column) => Math.max(most, column), 0);
  return canonical({ ...local, cols, indices: local.indices.map((k) => columns[k]) });
}

export function combineBlock(map: SparseData, block: Block): Block {
  const { columns, factors, values: source } = block;
  const width = columns.length;
  const values = numbers(map.rows * width);
  for (let i = 0; i < map.rows; i++) {
    for (let k = map.indptr[i]; k < map.indptr[i + 1]; k++) {
      const weight = map.values[k] * (factors ? factors[map.indices[k]] : 1);
      const from = map.indices[k] * width;
      for (let j = 0; j < width; j++) values[i * width + j] += weight * source[from + j];
    }
  }
  return { format: 'block', rows: map.rows, columns, values, factors: null };
}

/** The sum as a block, or null if most of that block would be empty. */
export function addAsBlock(a: Linear, b: Linear): Block | null {
  const { columns, placeOf } = unionOf([columnsOf(a), columnsOf(b)]);
  const [rows, width] = [a.rows, columns.length];
  if (rows * width > 2 * (a.values.length + b.values.length)) return null;
  const values = numbers(rows * width);
  for (const part of [a, b]) {
    const places = columnsOf(part).map(placeOf);
    const source = part.values;
    for (let i = 0, k = 0; i < rows; i++) {
      const row = i * width;
      if (part.format === 'csr') {
        for (; k < part.indptr[i + 1]; k++) values[row + places[k]] += source[k];
        continue;
      }
      const factor = part.factors ? part.factors[i] : 1;
      for (let j = 0; j < places.length; j++) values[row + places[j]] += factor * source[k++];
    }
  }
  return { format: 'block', rows, columns, values, factors: null };
}
