import type { Entry } from '../kernels/types.js';
import type { Matrix, SparseData, Vec } from '../types.js';
import { axpy } from '../vector.js';
import { vector } from '../workspace.js';
import { addColumnSumsOf, BaseMatrix, sumRowsOf } from './base.js';
import { transposeSparse } from './sparse-data.js';

export class TransposedMatrix extends BaseMatrix {
  private readonly output: Vec;

  constructor(readonly inner: Matrix) {
    super(inner.cols, inner.rows, inner.nonzeros);
    this.output = vector(inner.rows);
  }

  protected sumRows(entry: Entry, x: Vec, out: Vec): void {
    addColumnSumsOf(this.inner, entry, x, out.fill(0, 0, this.rows), 1);
  }

  protected addColumnSums(entry: Entry, u: Vec, out: Vec, scale: number): void {
    sumRowsOf(this.inner, entry, u, this.output);
    axpy(scale, this.output, out);
  }

  override addDiagonal(out: Vec, scale = 1): void {
    this.inner.addDiagonal(out, scale);
  }

  toSparse(): SparseData {
    return transposeSparse(this.inner.toSparse());
  }
}
