import { Entry } from '../kernels/types.js';
import type { SparseData, Vec } from '../types.js';
import { abs, addAbs, axpy, gather, scatterAdd } from '../vector.js';
import { BaseMatrix } from './base.js';
import { emptySparse } from './sparse-data.js';

/** Row i is x[selection[i]]. */
export class SelectionMatrix extends BaseMatrix {
  readonly isIdentity: boolean;

  constructor(
    readonly selection: Int32Array,
    cols: number,
  ) {
    super(selection.length, cols, selection.length);
    let i = 0;
    while (i < cols && selection[i] === i) i++;
    this.isIdentity = i === cols && i === this.rows;
  }

  protected sumRows(entry: Entry, x: Vec, out: Vec): void {
    if (this.isIdentity && x.length === this.rows) return entry === Entry.absolute ? abs(x, out) : out.set(x);
    gather(x, this.selection, out);
    if (entry === Entry.absolute) for (let i = 0; i < this.rows; i++) out[i] = Math.abs(out[i]);
  }

  protected addColumnSums(entry: Entry, u: Vec, out: Vec, scale: number): void {
    const { selection } = this;
    const isWhole = this.isIdentity && u.length === this.rows;
    if (entry === Entry.absolute && isWhole && scale === 1) addAbs(u, 1, out, out);
    else if (entry === Entry.absolute)
      for (let i = 0; i < this.rows; i++) out[selection[i]] += scale * Math.abs(u[i]);
    else if (isWhole) axpy(scale, u, out);
    else scatterAdd(scale, u, selection, out);
  }

  toSparse(): SparseData {
    const result = emptySparse(this.rows, this.cols, this.rows);
    for (let i = 0; i <= this.rows; i++) result.indptr[i] = i;
    result.indices.set(this.selection);
    result.values.fill(1);
    return result;
  }
}
