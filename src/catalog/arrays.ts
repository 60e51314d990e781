// From checked fields to the workspace's vectors and matrices.
import { identity, matrixFrom } from '../linalg/matrix.js';
import type { Matrix, MatrixData, Vec } from '../linalg/types.js';
import { copyOf, filled } from '../linalg/workspace.js';

/** A number or a vector as a workspace vector of this length. */
export function expand(value: number | Vec, length: number): Vec {
  return typeof value === 'number' ? filled(length, value) : copyOf(value);
}

export function matrixOrIdentity(data: MatrixData | undefined, n: number): Matrix {
  return data ? matrixFrom(data) : identity(n);
}

export function rowMatrix(a: Vec): Matrix {
  return matrixFrom({ format: 'dense', rows: 1, cols: a.length, values: a });
}

/** Row i gives x[plus(i)] − x[minus(i)], and is empty where the two are the same variable. */
export function differenceMatrix(
  rows: number,
  cols: number,
  plus: (row: number) => number,
  minus: (row: number) => number,
): Matrix {
  const indptr = new Int32Array(rows + 1);
  const indices = new Int32Array(2 * rows);
  const values = new Float64Array(2 * rows);
  let count = 0;
  for (let i = 0; i < rows; i++) {
    const added = plus(i);
    const subtracted = minus(i);
    if (added !== subtracted) {
      indices[count] = Math.min(added, subtracted);
      values[count++] = Math.sign(subtracted - added);
      indices[count] = Math.max(added, subtracted);
      values[count++] = Math.sign(added - subtracted);
    }
    indptr[i + 1] = count;
  }
  const used = { indices: indices.subarray(0, count), values: values.subarray(0, count) };
  return matrixFrom({ format: 'csr', rows, cols, indptr, ...used });
}
