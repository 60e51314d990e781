import { fromTriplets } from '../catalog/sparse.js';
import type { SparseData } from '../linalg/types.js';
import { FormatError } from './types.js';

/** A sparse matrix's entries, collected in any order. */
export class Triplets {
  private row = new Int32Array(64);
  private col = new Int32Array(64);
  private value = new Float64Array(64);
  private count = 0;

  add(i: number, j: number, value: number): void {
    if (value === 0) return;
    if (this.count === this.row.length) this.grow();
    this.row[this.count] = i;
    this.col[this.count] = j;
    this.value[this.count++] = value;
  }

  get isEmpty(): boolean {
    return this.count === 0;
  }

  /** Repeated entries are summed. */
  toSparse(rows: number, cols: number): SparseData {
    const { row, col, value, count } = this;
    const used = {
      row: row.subarray(0, count),
      col: col.subarray(0, count),
      values: value.subarray(0, count),
    };
    const matrix = fromTriplets(rows, cols, used);
    if (matrix.values.length === count || matrix.values.every(Number.isFinite)) return matrix;
    throw new FormatError('repeated entries sum to more than a float64 holds');
  }

  private grow(): void {
    const size = 2 * this.count;
    const [row, col, value] = [new Int32Array(size), new Int32Array(size), new Float64Array(size)];
    row.set(this.row);
    col.set(this.col);
    value.set(this.value);
    [this.row, this.col, this.value] = [row, col, value];
  }
}
