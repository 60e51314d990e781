// Conversions and products of compressed rows. The results are ordinary arrays.
import { checkInterrupt } from '../interrupt.js';
import type { DenseData, SparseData } from '../types.js';

export function emptySparse(rows: number, cols: number, nonzeros: number): SparseData {
  const indices = new Int32Array(nonzeros);
  return {
    format: 'csr',
    rows,
    cols,
    indptr: new Int32Array(rows + 1),
    indices,
    values: new Float64Array(nonzeros),
  };
}

export function denseToSparse({ rows, cols, values }: DenseData): SparseData {
  let count = 0;
  for (let p = 0; p < rows * cols; p++) if (values[p] !== 0) count++;
  const result = emptySparse(rows, cols, count);
  for (let i = 0, next = 0; i < rows; result.indptr[++i] = next) {
    for (let j = 0; j < cols; j++) {
      if (values[i * cols + j] === 0) continue;
      result.indices[next] = j;
      result.values[next++] = values[i * cols + j];
    }
  }
  return result;
}

export function transposeSparse({ rows, cols, indptr, indices, values }: SparseData): SparseData {
  const result = emptySparse(cols, rows, indptr[rows]);
  for (let p = 0; p < indptr[rows]; p++) result.indptr[indices[p] + 1]++;
  for (let j = 0; j < cols; j++) result.indptr[j + 1] += result.indptr[j];
  const next = result.indptr.slice(0, cols);
  for (let i = 0; i < rows; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      const place = next[indices[p]]++;
      result.indices[place] = i;
      result.values[place] = values[p];
    }
  }
  return result;
}

/** S·A, a row at a time. */
export function multiplySparse(S: SparseData, A: SparseData): SparseData {
  const result = emptySparse(S.rows, A.cols, countProduct(S, A));
  const placeOf = new Int32Array(A.cols).fill(-1);
  for (let i = 0, next = 0; i < S.rows; result.indptr[++i] = next) {
    if (i % 1024 === 1023) checkInterrupt();
    for (let p = S.indptr[i]; p < S.indptr[i + 1]; p++) {
      for (let q = A.indptr[S.indices[p]]; q < A.indptr[S.indices[p] + 1]; q++) {
        const j = A.indices[q];
        if (placeOf[j] < result.indptr[i]) result.indices[(placeOf[j] = next++)] = j;
        result.values[placeOf[j]] += S.values[p] * A.values[q];
      }
    }
  }
  return result;
}

function countProduct(S: SparseData, A: SparseData): number {
  const lastRowOf = new Int32Array(A.cols).fill(-1);
  let count = 0;
  for (let i = 0; i < S.rows; i++) {
    if (i % 1024 === 1023) checkInterrupt();
    for (let p = S.indptr[i]; p < S.indptr[i + 1]; p++) {
      for (let q = A.indptr[S.indices[p]]; q < A.indptr[S.indices[p] + 1]; q++) {
        if (lastRowOf[A.indices[q]] !== i) count++;
        lastRowOf[A.indices[q]] = i;
      }
    }
  }
  return count;
}
