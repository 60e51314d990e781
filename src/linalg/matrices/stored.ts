import { kernels } from '../kernels/index.js';
import { Entry, LossKind } from '../kernels/types.js';
import { checkedTargets } from '../loss.js';
import type { DenseData, MatrixData, RowLoss, SparseData, Vec } from '../types.js';
import { offerSpareCore } from '../workspace.js';
import { BaseMatrix } from './base.js';
import { denseToSparse } from './sparse-data.js';

const { products } = kernels;

/** Entries in a block of rows that is still in cache when its loss has been evaluated. */
const BLOCK_ENTRIES = 1 << 19;

/** A matrix whose entries the kernels read directly. */
abstract class StoredMatrix<Data extends MatrixData> extends BaseMatrix {
  constructor(
    readonly data: Data,
    nonzeros: number,
  ) {
    super(data.rows, data.cols, nonzeros);
  }

  /** How many rows to take at a time for a loss that the kernels do not know. */
  protected abstract blockRows(): number;

  protected sumRows(entry: Entry, x: Vec, out: Vec): void {
    offerSpareCore(this.nonzeros);
    products.times(this.data, entry, 0, this.rows, x, out);
  }

  protected addColumnSums(entry: Entry, u: Vec, out: Vec, scale: number): void {
    offerSpareCore(this.nonzeros);
    products.addTransposed(this.data, entry, 0, this.rows, u, out, scale);
  }

  override addLossGradient(loss: RowLoss, x: Vec, z: Vec, slope: Vec, out: Vec, scale = 1): number {
    this.requireSizes(z, x);
    this.requireSizes(slope, out);
    offerSpareCore(this.nonzeros);
    if (!loss.kernel) return this.addByBlocks(loss, x, z, slope, out, scale);
    const { kind, weights } = loss.kernel;
    const targets = checkedTargets(loss.kernel, this.rows);
    return products.addLossGradient(this.data, LossKind[kind], targets, weights, x, z, slope, out, scale);
  }

  private addByBlocks(loss: RowLoss, x: Vec, z: Vec, slope: Vec, out: Vec, scale: number): number {
    const step = this.blockRows();
    let value = 0;
    for (let from = 0; from < this.rows; from += step) {
      const to = Math.min(this.rows, from + step);
      products.times(this.data, Entry.plain, from, to, x, z);
      value += loss.evaluateRows(z, slope, from, to);
      products.addTransposed(this.data, Entry.plain, from, to, slope, out, scale);
    }
    return value;
  }
}

export class DenseMatrix extends StoredMatrix<DenseData> {
  readonly dense = { data: this.data, columns: null };

  constructor(data: DenseData) {
    super(data, data.rows * data.cols);
  }

  protected blockRows(): number {
    return Math.max(16, Math.ceil(BLOCK_ENTRIES / this.cols));
  }

  override addDiagonal(out: Vec, scale = 1): void {
    const { rows, cols, values } = this.data;
    for (let j = 0; j < Math.min(rows, cols); j++) out[j] += scale * values[j * cols + j];
  }

  toSparse(): SparseData {
    return denseToSparse(this.data);
  }
}

export class SparseMatrix extends StoredMatrix<SparseData> {
  constructor(data: SparseData) {
    super(data, data.indptr[data.rows]);
  }

  /** Sparse products wait on the vectors rather than on the matrix, so blocks would gain nothing. */
  protected blockRows(): number {
    return this.rows;
  }

  toSparse(): SparseData {
    return this.data;
  }
}
