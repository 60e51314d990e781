import { gemm, type Strided } from '../dense.js';
import { Entry } from '../kernels/types.js';
import type { Matrix, SparseData, Vec } from '../types.js';
import { abs, multiply } from '../vector.js';
import { vector, withWorkspace } from '../workspace.js';
import { addColumnSumsOf, BaseMatrix, sumRowsOf } from './base.js';
import { emptySparse } from './sparse-data.js';

/** Entries of A that are mapped at a time, and stay in cache for their product. */
const BLOCK_ENTRIES = 1 << 15;

/** A ⊗ I_K: it maps the row-major X, with K columns, to A·X. */
export class KroneckerMatrix extends BaseMatrix {
  private readonly perRow: Vec;
  private readonly perColumn: Vec;
  readonly kronecker: Matrix['kronecker'];

  constructor(
    readonly inner: Matrix,
    private readonly K: number,
  ) {
    super(inner.rows * K, inner.cols * K, inner.nonzeros * K);
    this.perRow = vector(inner.rows);
    this.perColumn = vector(inner.cols);
    if (inner.dense?.columns === null) this.kronecker = { data: inner.dense.data, copies: K };
  }

  protected sumRows(entry: Entry, x: Vec, out: Vec): void {
    const { inner, K, perRow, perColumn } = this;
    if (this.kronecker) {
      out.fill(0, 0, this.rows);
      return this.inBlocks(entry, x, (values, first, count, factors) => {
        const A = { values, offset: 0, rowStride: inner.cols, colStride: 1 };
        gemm(count, K, inner.cols, 1, A, this.fromRow(factors, 0), this.fromRow(out, first));
      });
    }
    for (let k = 0; k < K; k++) {
      for (let j = 0; j < inner.cols; j++) perColumn[j] = x[j * K + k];
      sumRowsOf(inner, entry, perColumn, perRow);
      for (let i = 0; i < inner.rows; i++) out[i * K + k] = perRow[i];
    }
  }

  protected addColumnSums(entry: Entry, u: Vec, out: Vec, scale: number): void {
    const { inner, K, perRow, perColumn } = this;
    if (this.kronecker) {
      return this.inBlocks(entry, u, (values, first, count, factors) => {
        const transposed = { values, offset: 0, rowStride: 1, colStride: inner.cols };
        gemm(inner.cols, K, count, scale, transposed, this.fromRow(factors, first), this.fromRow(out, 0));
      });
    }
    for (let k = 0; k < K; k++) {
      for (let i = 0; i < inner.rows; i++) perRow[i] = u[i * K + k];
      addColumnSumsOf(inner, entry, perRow, perColumn.fill(0), scale);
      for (let j = 0; j < inner.cols; j++) out[j * K + k] += perColumn[j];
    }
  }

  /** Calls `product` on blocks of the dense A's rows, with the entries and factors that `entry` asks for. */
  private inBlocks(
    entry: Entry,
    factors: Vec,
    product: (values: Vec, first: number, count: number, factors: Vec) => void,
  ): void {
    const { rows, cols, values } = this.kronecker!.data;
    if (entry === Entry.plain) return product(values, 0, rows, factors);
    withWorkspace(() => {
      const height = Math.min(rows, Math.ceil(BLOCK_ENTRIES / cols));
      const room = vector(height * cols);
      const sizes = entry === Entry.absolute ? vector(factors.length) : factors;
      if (sizes !== factors) abs(factors, sizes);
      for (let first = 0; first < rows; first += height) {
        const count = Math.min(height, rows - first);
        const block = values.subarray(first * cols, (first + count) * cols);
        const mapped = room.subarray(0, block.length);
        if (entry === Entry.absolute) abs(block, mapped);
        else multiply(block, block, mapped);
        product(mapped, first, count, sizes);
      }
    });
  }

  private fromRow(values: Vec, row: number): Strided {
    return { values, offset: row * this.K, rowStride: this.K, colStride: 1 };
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
