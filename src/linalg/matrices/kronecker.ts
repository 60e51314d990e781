import { gemm, type Strided } from '../dense.js';
import { Entry } from '../kernels/types.js';
import type { Matrix, SparseData, Vec } from '../types.js';
import { vector } from '../workspace.js';
import { addColumnSumsOf, BaseMatrix, sumRowsOf } from './base.js';
import { emptySparse } from './sparse-data.js';

/** A ⊗ I_K: it maps the row-major X, with K columns, to A·X. */
export class KroneckerMatrix extends BaseMatrix {
  private readonly perRow: Vec;
  private readonly perColumn: Vec;
  /** A's entries, when all K products can be taken as one gemm. */
  private readonly entries: Vec | null;

  constructor(
    readonly inner: Matrix,
    private readonly K: number,
  ) {
    super(inner.rows * K, inner.cols * K, inner.nonzeros * K);
    this.perRow = vector(inner.rows);
    this.perColumn = vector(inner.cols);
    this.entries = inner.dense?.columns === null ? inner.dense.data.values : null;
  }

  protected sumRows(entry: Entry, x: Vec, out: Vec): void {
    const { inner, K, perRow, perColumn } = this;
    if (entry === Entry.plain && this.entries) {
      const A = { values: this.entries, offset: 0, rowStride: inner.cols, colStride: 1 };
      return gemm(inner.rows, K, inner.cols, 1, A, this.asBlock(x), this.asBlock(out.fill(0, 0, this.rows)));
    }
    for (let k = 0; k < K; k++) {
      for (let j = 0; j < inner.cols; j++) perColumn[j] = x[j * K + k];
      sumRowsOf(inner, entry, perColumn, perRow);
      for (let i = 0; i < inner.rows; i++) out[i * K + k] = perRow[i];
    }
  }

  protected addColumnSums(entry: Entry, u: Vec, out: Vec, scale: number): void {
    const { inner, K, perRow, perColumn } = this;
    if (entry === Entry.plain && this.entries) {
      const transposed = { values: this.entries, offset: 0, rowStride: 1, colStride: inner.cols };
      return gemm(inner.cols, K, inner.rows, scale, transposed, this.asBlock(u), this.asBlock(out));
    }
    for (let k = 0; k < K; k++) {
      for (let i = 0; i < inner.rows; i++) perRow[i] = u[i * K + k];
      addColumnSumsOf(inner, entry, perRow, perColumn.fill(0), scale);
      for (let j = 0; j < inner.cols; j++) out[j * K + k] += perColumn[j];
    }
  }

  private asBlock(values: Vec): Strided {
    return { values, offset: 0, rowStride: this.K, colStride: 1 };
  }

  toSparse(): SparseData {
    const { K } = this;
    const { rows, indptr, indices, values } = this.inner.toSparse();
    const result = emptySparse(this.rows, this.cols, indptr[rows] * K);
    for (let row = 0, next = 0; row < this.rows; result.indptr[++row] = next) {
      const i = Math.floor(row / K);
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        result.indices[next] = indices[p] * K + (row % K);
        result.values[next++] = values[p];
      }
    }
    return result;
  }
}
