import { requireIndices, requireWellFormed } from '../checks.js';
import type { Matrix, MatrixData } from '../types.js';
import { indexVector, resident } from '../workspace.js';
import { EmbeddedMatrix } from './embedded.js';
import { KroneckerMatrix } from './kronecker.js';
import { NeighbourMatrix } from './neighbours.js';
import { SelectionMatrix } from './selection.js';
import { DenseMatrix, SparseMatrix } from './stored.js';
import { TransposedMatrix } from './transposed.js';

/** The data is never modified. It is copied only if the kernels cannot reach it, so leave it unchanged. */
export function matrixFrom(data: MatrixData): Matrix {
  requireWellFormed(data);
  const { rows, cols } = data;
  const values = resident(data.values);
  if (data.format === 'dense') return new DenseMatrix({ format: 'dense', rows, cols, values });
  const indptr = resident(data.indptr);
  return new SparseMatrix({ format: 'csr', rows, cols, indptr, indices: resident(data.indices), values });
}

function firstIndices(n: number): Int32Array {
  const indices = indexVector(n);
  for (let j = 0; j < n; j++) indices[j] = j;
  return indices;
}

export function identity(n: number): Matrix {
  return new SelectionMatrix(firstIndices(n), n);
}

/** Row i is slope·(x[i] − x[i + 1]). */
export function neighbourDifferences(n: number, slope: 1 | -1): Matrix {
  return new NeighbourMatrix(n, slope);
}

/** A acting on x[indices], for x of length n. The indices are distinct; null means the first ones. */
export function embed(A: Matrix, indices: Int32Array | null, n: number): Matrix {
  if (indices === null && A.cols === n) return A;
  const columns = indices ?? firstIndices(A.cols);
  if (columns.length !== A.cols) throw new RangeError(`Expected ${A.cols} indices, got ${columns.length}`);
  requireIndices(columns, n);
  if (A.cols === n && columns.every((column, j) => column === j)) return A;
  const through = (inner: Int32Array): Int32Array => inner.map((j) => columns[j]);
  if (A.selection) return new SelectionMatrix(through(A.selection), n);
  if (A instanceof EmbeddedMatrix) return new EmbeddedMatrix(A.inner, through(A.columns), n);
  return new EmbeddedMatrix(A, columns, n);
}

/** Shares A's entries. */
export function transpose(A: Matrix): Matrix {
  return A instanceof TransposedMatrix ? A.inner : new TransposedMatrix(A);
}

/** A ⊗ I_K, which maps the row-major X with K columns to A·X. Shares A's entries. */
export function kroneckerIdentity(A: Matrix, K: number): Matrix {
  return K === 1 ? A : new KroneckerMatrix(A, K);
}
