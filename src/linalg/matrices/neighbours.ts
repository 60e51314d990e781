import { Entry } from '../kernels/types.js';
import { isWithin } from '../separable.js';
import type { SparseData, Vec } from '../types.js';
import { abs, axpy, combine } from '../vector.js';
import { vector, withWorkspace } from '../workspace.js';
import { BaseMatrix } from './base.js';
import { emptySparse } from './sparse-data.js';

/** Row i is chainSlope·(x[i] − x[i + 1]), where the slope is ±1. No entry is stored until one is asked for. */
export class NeighbourMatrix extends BaseMatrix {
  private entries: SparseData | null = null;

  constructor(
    cols: number,
    readonly chainSlope: 1 | -1,
  ) {
    super(cols - 1, cols, 2 * (cols - 1));
  }

  protected sumRows(entry: Entry, x: Vec, out: Vec): void {
    const { rows, chainSlope } = this;
    if (entry === Entry.absolute) {
      for (let i = 0; i < rows; i++) out[i] = Math.abs(x[i]) + Math.abs(x[i + 1]);
      return;
    }
    const [near, far] = entry === Entry.plain ? [chainSlope, -chainSlope] : [1, 1];
    combine(near, x.subarray(0, rows), far, x.subarray(1, rows + 1), out);
  }

  protected addColumnSums(entry: Entry, u: Vec, out: Vec, scale: number): void {
    const { rows } = this;
    const near = entry === Entry.plain ? scale * this.chainSlope : scale;
    const far = entry === Entry.plain ? -near : near;
    if (entry === Entry.absolute && !isWithin(u, 0, Infinity))
      return withWorkspace(() => {
        const sizes = vector(u.length);
        abs(u, sizes);
        this.addColumnSums(Entry.squared, sizes, out, scale);
      });
    axpy(near, u.subarray(0, rows), out);
    axpy(far, u.subarray(0, rows), out.subarray(1));
  }

  toSparse(): SparseData {
    if (this.entries) return this.entries;
    const { indptr, indices, values } = (this.entries = emptySparse(this.rows, this.cols, this.nonzeros));
    for (let i = 0, p = 0; i < this.rows; indptr[++i] = p) {
      indices[p] = i;
      values[p++] = this.chainSlope;
      indices[p] = i + 1;
      values[p++] = -this.chainSlope;
    }
    return this.entries;
  }
}
