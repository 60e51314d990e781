import type { Entry } from '../kernels/types.js';
import type { Matrix, RowLoss, SparseData, Vec } from '../types.js';
import { gather, scatterAdd } from '../vector.js';
import { vector } from '../workspace.js';
import { addColumnSumsOf, BaseMatrix, sumRowsOf } from './base.js';

/** A matrix acting on x[columns], which are distinct. */
export class EmbeddedMatrix extends BaseMatrix {
  readonly dense: Matrix['dense'];
  private readonly input: Vec;
  private readonly output: Vec;

  constructor(
    readonly inner: Matrix,
    readonly columns: Int32Array,
    cols: number,
  ) {
    super(inner.rows, cols, inner.nonzeros);
    this.dense = inner.dense && { data: inner.dense.data, columns };
    this.input = vector(inner.cols);
    this.output = vector(inner.cols);
  }

  protected sumRows(entry: Entry, x: Vec, out: Vec): void {
    gather(x, this.columns, this.input);
    sumRowsOf(this.inner, entry, this.input, out);
  }

  protected addColumnSums(entry: Entry, u: Vec, out: Vec, scale: number): void {
    addColumnSumsOf(this.inner, entry, u, this.output.fill(0), 1);
    scatterAdd(scale, this.output, this.columns, out);
  }

  override addLossGradient(loss: RowLoss, x: Vec, z: Vec, slope: Vec, out: Vec, scale = 1): number {
    gather(x, this.columns, this.input);
    const value = this.inner.addLossGradient(loss, this.input, z, slope, this.output.fill(0));
    scatterAdd(scale, this.output, this.columns, out);
    return value;
  }

  override addDiagonal(out: Vec, scale = 1): void {
    if (!this.dense) return super.addDiagonal(out, scale);
    const { cols, values } = this.dense.data;
    this.columns.forEach((i, j) => {
      if (i < this.rows) out[i] += scale * values[i * cols + j];
    });
  }

  toSparse(): SparseData {
    const inner = this.inner.toSparse();
    return { ...inner, cols: this.cols, indices: inner.indices.map((j) => this.columns[j]) };
  }
}
