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
    const ends = new Int32Array(rows + 1);
    for (let k = 0; k < count; k++) ends[row[k] + 1]++;
    for (let i = 0; i < rows; i++) ends[i + 1] += ends[i];
    const order = new Int32Array(count);
    for (let k = 0; k < count; k++) order[ends[row[k]]++] = k;

    const [indptr, indices, values] = [
      new Int32Array(rows + 1),
      new Int32Array(count),
      new Float64Array(count),
    ];
    const placeOfColumn = new Int32Array(cols).fill(-1);
    let stored = 0;
    for (let i = 0, next = 0; i < rows; i++) {
      for (; next < ends[i]; next++) {
        const j = col[order[next]];
        if (placeOfColumn[j] < indptr[i]) placeOfColumn[j] = stored++;
        indices[placeOfColumn[j]] = j;
        values[placeOfColumn[j]] += value[order[next]];
      }
      indptr[i + 1] = stored;
    }
    if (stored === count) return { format: 'csr', rows, cols, indptr, indices, values };
    if (!values.every(Number.isFinite))
      throw new FormatError('repeated entries sum to more than a float64 holds');
    return {
      format: 'csr',
      rows,
      cols,
      indptr,
      indices: indices.slice(0, stored),
      values: values.slice(0, stored),
    };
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
