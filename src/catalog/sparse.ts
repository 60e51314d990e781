// Compressed rows in canonical form: within a row, columns ascend and none repeats.
import type { SparseData } from '../linalg/types.js';

export interface Triplets {
  row: Int32Array;
  col: Int32Array;
  values: Float64Array;
}

/** Rows up to this long are sorted by insertion. */
const SHORT_ROW = 24;

/** Repeated entries are summed. */
export function fromTriplets(rows: number, cols: number, { row, col, values }: Triplets): SparseData {
  const indptr = new Int32Array(rows + 1);
  for (let k = 0; k < row.length; k++) indptr[row[k] + 1]++;
  for (let i = 0; i < rows; i++) indptr[i + 1] += indptr[i];
  const next = indptr.slice(0, rows);
  const indices = new Int32Array(row.length);
  const placed = new Float64Array(row.length);
  for (let k = 0; k < row.length; k++) {
    const position = next[row[k]]++;
    indices[position] = col[k];
    placed[position] = values[k];
  }
  const matrix: SparseData = { format: 'csr', rows, cols, indptr, indices, values: placed };
  return isCanonical(matrix) ? matrix : tidyInPlace(matrix);
}

/** The matrix itself if it is canonical, else a copy with its rows sorted and repeats summed. */
export function canonical(matrix: SparseData): SparseData {
  if (isCanonical(matrix)) return matrix;
  const { indptr, indices, values } = matrix;
  return tidyInPlace({ ...matrix, indptr: indptr.slice(), indices: indices.slice(), values: values.slice() });
}

/** The row of each stored entry. */
export function rowOfEachEntry({ rows, indptr }: SparseData): Int32Array {
  const row = new Int32Array(indptr[rows]);
  for (let i = 0; i < rows; i++) row.fill(i, indptr[i], indptr[i + 1]);
  return row;
}

function isCanonical({ rows, indptr, indices }: SparseData): boolean {
  for (let i = 0; i < rows; i++) {
    for (let k = indptr[i] + 1; k < indptr[i + 1]; k++) if (indices[k - 1] >= indices[k]) return false;
  }
  return true;
}

function tidyInPlace(matrix: SparseData): SparseData {
  const { rows, cols, indptr, indices, values } = matrix;
  let sums: Float64Array | undefined;
  let count = 0;
  for (let i = 0, from = 0; i < rows; i++) {
    const to = indptr[i + 1];
    if (to - from <= SHORT_ROW) sortShortRow(matrix, from, to);
    else sortLongRow(matrix, from, to, (sums ??= new Float64Array(cols)));
    const first = count;
    for (let k = from; k < to; k++) {
      if (count > first && indices[count - 1] === indices[k]) {
        values[count - 1] += values[k];
      } else {
        indices[count] = indices[k];
        values[count++] = values[k];
      }
    }
    from = to;
    indptr[i + 1] = count;
  }
  if (count === values.length) return matrix;
  return { ...matrix, indices: indices.slice(0, count), values: values.slice(0, count) };
}

function sortShortRow({ indices, values }: SparseData, from: number, to: number): void {
  for (let k = from + 1; k < to; k++) {
    const column = indices[k];
    const value = values[k];
    let position = k;
    for (; position > from && indices[position - 1] > column; position--) {
      indices[position] = indices[position - 1];
      values[position] = values[position - 1];
    }
    indices[position] = column;
    values[position] = value;
  }
}

/** Parks the values by column while the columns are sorted. `sums` is all zeros before and after. */
function sortLongRow({ indices, values }: SparseData, from: number, to: number, sums: Float64Array): void {
  for (let k = from; k < to; k++) sums[indices[k]] += values[k];
  indices.subarray(from, to).sort();
  for (let k = from; k < to; k++) {
    values[k] = sums[indices[k]];
    sums[indices[k]] = 0;
  }
}
