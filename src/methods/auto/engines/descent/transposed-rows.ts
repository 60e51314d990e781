import { matrixFrom } from '../../../../linalg/matrix.js';
import type { Matrix } from '../../../../linalg/types.js';
import { indexVector, vector } from '../../../../linalg/workspace.js';

/** Above this share of nonzeros, dense storage is faster. */
const DENSE_SHARE = 0.25;

export interface KeptRows {
  A: Matrix;
  kept: number[];
}

/** Bᵀ, where B stacks the kept rows of the blocks; variable j becomes row place[j], or is dropped at −1. */
export function transposedRows(blocks: KeptRows[], place: Int32Array, rows: number): Matrix {
  const cols = blocks.reduce((sum, { kept }) => sum + kept.length, 0);
  const nonzeros = blocks.reduce((sum, { A, kept }) => sum + (A.nonzeros * kept.length) / A.rows, 0);
  if (nonzeros > DENSE_SHARE * cols * place.length) {
    const values = vector(rows * cols);
    forEachEntry(blocks, place, (row, col, value) => (values[row * cols + col] = value));
    return matrixFrom({ format: 'dense', rows, cols, values });
  }
  const indptr = indexVector(rows + 1);
  forEachEntry(blocks, place, (row) => indptr[row + 1]++);
  for (let row = 0; row < rows; row++) indptr[row + 1] += indptr[row];
  const [indices, values, next] = [indexVector(indptr[rows]), vector(indptr[rows]), indptr.slice()];
  forEachEntry(blocks, place, (row, col, value) => {
    indices[next[row]] = col;
    values[next[row]++] = value;
  });
  return matrixFrom({ format: 'csr', rows, cols, indptr, indices, values });
}

function forEachEntry(
  blocks: KeptRows[],
  place: Int32Array,
  visit: (row: number, col: number, value: number) => void,
): void {
  let col = 0;
  for (const { A, kept } of blocks) {
    const sparse = A.dense ? null : A.toSparse();
    const { values } = sparse ?? A.dense!.data;
    const columns = A.dense?.columns;
    const width = A.dense?.data.cols ?? 0;
    for (const i of kept) {
      const [from, to] = sparse ? [sparse.indptr[i], sparse.indptr[i + 1]] : [i * width, (i + 1) * width];
      for (let k = from; k < to; k++) {
        const row = place[sparse ? sparse.indices[k] : columns ? columns[k - from] : k - from];
        if (row >= 0 && values[k] !== 0) visit(row, col, values[k]);
      }
      col++;
    }
  }
}
