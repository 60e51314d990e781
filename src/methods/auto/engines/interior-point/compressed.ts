import { checkInterrupt } from '../../../../linalg/interrupt.js';
import { matrixFrom } from '../../../../linalg/matrix.js';
import type { Matrix, SparseData } from '../../../../linalg/types.js';
import { copyOf, indexVector, vector } from '../../../../linalg/workspace.js';

const ROWS_BETWEEN_CHECKS = 65536;

/** Collects compressed rows whose size is not known beforehand. */
export class RowBuilder {
  private readonly indptr = [0];
  private readonly indices: number[] = [];
  private readonly values: number[] = [];

  get rows(): number {
    return this.indptr.length - 1;
  }

  get entries(): number {
    return this.indices.length;
  }

  add(column: number, value: number): void {
    this.indices.push(column);
    this.values.push(value);
  }

  addRowOf({ indptr, indices, values }: SparseData, row: number, factor = 1): void {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) this.add(indices[p], factor * values[p]);
  }

  endRow(): void {
    if (this.indptr.push(this.indices.length) % ROWS_BETWEEN_CHECKS === 0) checkInterrupt();
  }

  data(cols: number): SparseData {
    const [indptr, indices] = [indexVector(this.indptr.length), indexVector(this.indices.length)];
    indptr.set(this.indptr);
    indices.set(this.indices);
    return { format: 'csr', rows: this.rows, cols, indptr, indices, values: copyOf(this.values) };
  }

  matrix(cols: number): Matrix {
    return matrixFrom(this.data(cols));
  }
}

export function emptyRows(rows: number, cols: number, entries: number): SparseData {
  const [indptr, indices] = [indexVector(rows + 1), indexVector(entries)];
  return { format: 'csr', rows, cols, indptr, indices, values: vector(entries) };
}

/** The parts' rows, one below the other. */
export function stackRows(parts: readonly SparseData[], cols: number): SparseData {
  if (parts.length === 1 && parts[0].cols === cols) return parts[0];
  const rows = parts.reduce((total, part) => total + part.rows, 0);
  const entries = parts.reduce((total, part) => total + part.indptr[part.rows], 0);
  const whole = emptyRows(rows, cols, entries);
  let row = 0;
  for (const { rows, indptr, indices, values } of parts) {
    const at = whole.indptr[row];
    whole.indices.set(indices.subarray(0, indptr[rows]), at);
    whole.values.set(values.subarray(0, indptr[rows]), at);
    for (let i = 1; i <= rows; i++) whole.indptr[++row] = at + indptr[i];
  }
  return whole;
}

/** Row k takes x[columns[k]]. */
export function pickingRows(columns: ArrayLike<number>, cols: number): SparseData {
  const picking = emptyRows(columns.length, cols, columns.length);
  for (let k = 0; k <= columns.length; k++) picking.indptr[k] = k;
  picking.indices.set(columns);
  picking.values.fill(1);
  return picking;
}

/** A with column j moved to target[j]; columns that meet are added. */
export function mergeColumns(
  { rows, indptr, indices, values }: SparseData,
  target: Int32Array,
  cols: number,
): SparseData {
  checkInterrupt();
  const out = emptyRows(rows, cols, indptr[rows]);
  const placeOf = new Int32Array(cols).fill(-1);
  for (let i = 0, used = 0; i < rows; out.indptr[++i] = used) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      const j = target[indices[p]];
      if (placeOf[j] < out.indptr[i]) out.indices[(placeOf[j] = used++)] = j;
      out.values[placeOf[j]] += values[p];
    }
  }
  return out;
}
