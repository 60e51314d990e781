// Matrices computed from another's entries.
import { requireIndices } from '../checks.js';
import { kernels } from '../kernels/index.js';
import type { DenseData, Matrix, SparseData } from '../types.js';
import { axpy } from '../vector.js';
import { indexVector, offerSpareCore, vector } from '../workspace.js';
import { embed, matrixFrom } from './create.js';
import { SelectionMatrix } from './selection.js';
import { multiplySparse } from './sparse-data.js';
import { DenseMatrix, SparseMatrix } from './stored.js';

function newDense(rows: number, cols: number): DenseData {
  return { format: 'dense', rows, cols, values: vector(rows * cols) };
}

function newSparse(indptr: Int32Array, cols: number): SparseData {
  const rows = indptr.length - 1;
  return {
    format: 'csr',
    rows,
    cols,
    indptr,
    indices: indexVector(indptr[rows]),
    values: vector(indptr[rows]),
  };
}

const rowOf = ({ values, cols }: DenseData, i: number) => values.subarray(i * cols, (i + 1) * cols);

/** S·A with its entries worked out, for a sparse S. It is dense if A is. */
export function product(S: Matrix | SparseData, A: Matrix): Matrix {
  if (S.cols !== A.rows) throw new RangeError(`Cannot multiply ${S.cols} columns by ${A.rows} rows`);
  const left = 'format' in S ? S : S.toSparse();
  if (!A.dense) return matrixFrom(multiplySparse(left, A.toSparse()));
  const { data, columns } = A.dense;
  const result = newDense(S.rows, data.cols);
  for (let i = 0; i < S.rows; i++) {
    for (let p = left.indptr[i]; p < left.indptr[i + 1]; p++) {
      axpy(left.values[p], rowOf(data, left.indices[p]), rowOf(result, i));
    }
  }
  return embed(new DenseMatrix(result), columns, A.cols);
}

/** A compact copy of these rows. */
export function selectRows(A: Matrix, rows: Int32Array): Matrix {
  requireIndices(rows, A.rows);
  const { selection, dense, kronecker, chainSlope } = A;
  if (selection)
    return new SelectionMatrix(
      rows.map((i) => selection[i]),
      A.cols,
    );
  if (chainSlope) return new SparseMatrix(chainRows(chainSlope, A.cols, rows));
  if (kronecker) return new SparseMatrix(kroneckerRows(kronecker.data, kronecker.copies, rows));
  if (!dense) return new SparseMatrix(sparseRows(A.toSparse(), rows));
  const result = newDense(rows.length, dense.data.cols);
  rows.forEach((i, k) => result.values.set(rowOf(dense.data, i), k * result.cols));
  return embed(new DenseMatrix(result), dense.columns, A.cols);
}

function evenSparse(rows: number, entriesEach: number, cols: number): SparseData {
  const starts = indexVector(rows + 1);
  for (let i = 0; i <= rows; i++) starts[i] = i * entriesEach;
  return newSparse(starts, cols);
}

function chainRows(slope: number, cols: number, rows: Int32Array): SparseData {
  const result = evenSparse(rows.length, 2, cols);
  rows.forEach((i, k) => {
    result.indices.set([i, i + 1], 2 * k);
    result.values.set([slope, -slope], 2 * k);
  });
  return result;
}

function kroneckerRows({ cols, values }: DenseData, copies: number, rows: Int32Array): SparseData {
  const result = evenSparse(rows.length, cols, cols * copies);
  for (let k = 0; k < rows.length; k++) {
    const first = Math.floor(rows[k] / copies) * cols;
    for (let j = 0; j < cols; j++) {
      result.indices[k * cols + j] = j * copies + (rows[k] % copies);
      result.values[k * cols + j] = values[first + j];
    }
  }
  return result;
}

function sparseRows({ cols, indptr, indices, values }: SparseData, rows: Int32Array): SparseData {
  const starts = indexVector(rows.length + 1);
  rows.forEach((i, k) => (starts[k + 1] = starts[k] + indptr[i + 1] - indptr[i]));
  const result = newSparse(starts, cols);
  for (let k = 0, next = 0; k < rows.length; k++) {
    for (let p = indptr[rows[k]]; p < indptr[rows[k] + 1]; p++) {
      result.indices[next] = indices[p];
      result.values[next++] = values[p];
    }
  }
  return result;
}

/** A compact copy of these distinct columns: column k of the result is column columns[k] of A. */
export function selectColumns(A: Matrix, columns: Int32Array): Matrix {
  requireIndices(columns, A.cols);
  if (!A.dense) return new SparseMatrix(sparseColumns(A.toSparse(), columns));
  if (!A.dense.columns) return new DenseMatrix(denseColumns(A.dense.data, columns));
  const storedAt = positionsOf(A.dense.columns, A.cols);
  const kept = columns.map((_, k) => k).filter((k) => storedAt[columns[k]] >= 0);
  const stored = kept.map((k) => storedAt[columns[k]]);
  return embed(new DenseMatrix(denseColumns(A.dense.data, stored)), kept, columns.length);
}

/** Where each of 0 to n − 1 stands in `indices`, or −1. */
function positionsOf(indices: Int32Array, n: number): Int32Array {
  const positions = new Int32Array(n).fill(-1);
  for (let k = 0; k < indices.length; k++) positions[indices[k]] = k;
  return positions;
}

function denseColumns({ rows, cols, values }: DenseData, columns: Int32Array): DenseData {
  const result = newDense(rows, columns.length);
  const copy = result.values;
  if (kernels.gatherColumns) {
    offerSpareCore(4 * copy.length);
    kernels.gatherColumns(values, rows, cols, columns, columns.length, copy);
    return result;
  }
  for (let i = 0, next = 0; i < rows; i++) {
    for (let k = 0, start = i * cols; k < columns.length; k++) copy[next++] = values[start + columns[k]];
  }
  return result;
}

function sparseColumns({ rows, cols, indptr, indices, values }: SparseData, columns: Int32Array): SparseData {
  const positions = positionsOf(columns, cols);
  const starts = indexVector(rows + 1);
  for (let i = 0, count = 0; i < rows; starts[++i] = count) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) count += ~positions[indices[p]] >>> 31;
  }
  const result = newSparse(starts, columns.length);
  for (let p = indptr[0], next = 0; next < starts[rows]; p++) {
    // Every entry is written and only a kept one advances, which leaves no branch to mispredict.
    const position = positions[indices[p]];
    result.indices[next] = position;
    result.values[next] = values[p];
    next += ~position >>> 31;
  }
  return result;
}
