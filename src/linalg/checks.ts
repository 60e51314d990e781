// The kernels read and write raw memory, so every length and index is checked before it reaches them.
import type { MatrixData } from './types.js';

export function requireLength(array: ArrayLike<number> | null, length: number): void {
  if (array !== null && !(array.length >= length)) {
    throw new RangeError(`Expected an array of ${length} entries, got ${array.length}`);
  }
}

export function requireIndices(
  indices: Int32Array | null,
  limit: number,
  count = indices?.length ?? 0,
): void {
  if (indices === null) return;
  for (let k = 0; k < count; k++) {
    if (indices[k] >>> 0 >= limit) throw new RangeError(`Index ${indices[k]} is outside 0 to ${limit - 1}`);
  }
}

export function requireWellFormed(data: MatrixData): void {
  if (data.format === 'dense') return requireLength(data.values, data.rows * data.cols);
  const { rows, cols, indptr, indices, values } = data;
  requireLength(indptr, rows + 1);
  for (let i = 0, previous = 0; i <= rows; previous = indptr[i++]) {
    if (indptr[i] < previous) throw new RangeError(`indptr decreases at entry ${i}`);
  }
  requireLength(values, indptr[rows]);
  requireLength(indices, indptr[rows]);
  requireIndices(indices, cols, indptr[rows]);
}
