// Compressed rows whose columns ascend and whose entries are not 0. `cols` is only a bound on the columns.
import { canonical } from '../../catalog/sparse.js';
import { denseToSparse, emptySparse, multiplySparse } from '../../linalg/matrices/sparse-data.js';
import type { MatrixData, SparseData, Vec } from '../../linalg/types.js';
import { numbers, positions, spend } from './budget.js';

export function allocate(rows: number, cols: number, count: number): SparseData {
  spend(rows + count);
  return emptySparse(rows, cols, count);
}

export const rowLength = ({ indptr }: SparseData, i: number) => indptr[i + 1] - indptr[i];

/** Every row has `width` entries: the kth of all is in column(k). */
export function regular(
  rows: number,
  cols: number,
  width: number,
  column: (k: number) => number,
  value: (k: number) => number = () => 1,
): SparseData {
  const indices = positions(rows * width, column);
  const indptr = positions(rows + 1, (i) => i * width);
  return withoutZeros({ format: 'csr', rows, cols, indptr, indices, values: numbers(rows * width, value) });
}

export function sparseOf(matrix: MatrixData): SparseData {
  if (matrix.format === 'csr') return withoutZeros(matrix);
  spend(matrix.values.length);
  return denseToSparse(matrix);
}

export function denseValues({ rows, cols, indptr, indices, values }: SparseData): Vec {
  const dense = numbers(rows * cols);
  for (let i = 0; i < rows; i++) {
    for (let k = indptr[i]; k < indptr[i + 1]; k++) dense[i * cols + indices[k]] = values[k];
  }
  return dense;
}

export function withoutZeros(matrix: SparseData): SparseData {
  const { rows, cols, indptr, indices, values } = matrix;
  if (!values.includes(0)) return matrix;
  const result = allocate(rows, cols, values.length);
  for (let i = 0, next = 0; i < rows; result.indptr[++i] = next) {
    for (let k = indptr[i]; k < indptr[i + 1]; k++) {
      if (values[k] === 0) continue;
      result.indices[next] = indices[k];
      result.values[next++] = values[k];
    }
  }
  return trimmed(result);
}

function trimmed(matrix: SparseData): SparseData {
  const count = matrix.indptr[matrix.rows];
  return { ...matrix, indices: matrix.indices.subarray(0, count), values: matrix.values.subarray(0, count) };
}

/** The entries that picking these rows copies. */
export function countInRows(matrix: SparseData, rows: Int32Array): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) if (rows[i] >= 0) count += rowLength(matrix, rows[i]);
  return count;
}

/** Row −1 is empty. */
export function pickRows(matrix: SparseData, rows: Int32Array): SparseData {
  const { cols, indptr, indices, values } = matrix;
  const result = allocate(rows.length, cols, countInRows(matrix, rows));
  for (let i = 0, next = 0; i < rows.length; result.indptr[++i] = next) {
    if (rows[i] < 0) continue;
    for (let k = indptr[rows[i]]; k < indptr[rows[i] + 1]; k++) {
      result.indices[next] = indices[k];
      result.values[next++] = values[k];
    }
  }
  return result;
}

export function scaleRows(matrix: SparseData, factor: (row: number) => number): SparseData {
  const values = numbers(matrix.values.length);
  for (let i = 0; i < matrix.rows; i++) {
    const by = factor(i);
    for (let k = matrix.indptr[i]; k < matrix.indptr[i + 1]; k++) values[k] = by * matrix.values[k];
  }
  return withoutZeros({ ...matrix, values });
}

export function addSparse(a: SparseData, b: SparseData): SparseData {
  const sum = allocate(a.rows, Math.max(a.cols, b.cols), a.values.length + b.values.length);
  for (let i = 0, p = 0, q = 0, next = 0; i < a.rows; sum.indptr[++i] = next) {
    const [endA, endB] = [a.indptr[i + 1], b.indptr[i + 1]];
    while (p < endA || q < endB) {
      const j = Math.min(p < endA ? a.indices[p] : sum.cols, q < endB ? b.indices[q] : sum.cols);
      let value = p < endA && a.indices[p] === j ? a.values[p++] : 0;
      if (q < endB && b.indices[q] === j) value += b.values[q++];
      if (value === 0) continue;
      sum.indices[next] = j;
      sum.values[next++] = value;
    }
  }
  return trimmed(sum);
}

export function product(map: SparseData, matrix: SparseData): SparseData {
  spend(map.rows + countInRows(matrix, map.indices));
  return withoutZeros(canonical(multiplySparse(map, matrix)));
}

export function stackRows(parts: SparseData[]): SparseData {
  const total = (size: (part: SparseData) => number) => parts.reduce((sum, part) => sum + size(part), 0);
  const cols = parts.reduce((most, part) => Math.max(most, part.cols), 0);
  const result = allocate(
    total((part) => part.rows),
    cols,
    total((part) => part.values.length),
  );
  let row = 0;
  for (const { rows, indptr, indices, values } of parts) {
    const before = result.indptr[row];
    result.indices.set(indices, before);
    result.values.set(values, before);
    for (let i = 1; i <= rows; i++) result.indptr[++row] = before + indptr[i];
  }
  return result;
}

/** The distinct columns of these lists, ascending, and a function that finds a column among them. */
export function unionOf(lists: Int32Array[]): { columns: Int32Array; placeOf(column: number): number } {
  let [low, high, count] = [Infinity, -1, 0];
  for (const list of lists) {
    count += list.length;
    for (let k = 0; k < list.length; k++) {
      if (list[k] < low) low = list[k];
      if (list[k] > high) high = list[k];
    }
  }
  // A table is the faster, but must not make a few far-apart columns cost the whole range.
  if (high < 0 || high - low > 16 * count) {
    const columns = Int32Array.from(new Set(lists.flatMap((list) => Array.from(list)))).sort();
    const places = new Map(Array.from(columns, (column, k) => [column, k]));
    return { columns, placeOf: (column) => places.get(column)! };
  }
  const places = new Int32Array(high - low + 1);
  for (const list of lists) for (let k = 0; k < list.length; k++) places[list[k] - low] = 1;
  const columns = new Int32Array(Math.min(count, places.length));
  let next = 0;
  for (let j = 0; j < places.length; j++) if (places[j]) columns[(places[j] = next++)] = low + j;
  return { columns: columns.slice(0, next), placeOf: (column) => places[column - low] };
}
