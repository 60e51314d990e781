import type { DenseData, MatrixData, SparseData } from '../linalg/types.js';
import { fromTriplets, rowOfEachEntry } from './sparse.js';

/** A pair may differ by this share of its own size: about what single precision leaves. */
const ROUNDING = 1e-7;
/** Dense pairs are compared in tiles of this side, which stay in cache. */
const TILE = 32;

export interface Asymmetry {
  row: number;
  col: number;
  value: number;
  mirrored: number;
}

/** Returns false to stop the search. */
type Visitor = (row: number, col: number, value: number, mirrored: number) => boolean;

/**
 * A square Q made exactly symmetric (Q itself if it already is), or the first pair of entries that differ
 * by more than rounding. A pair's size is at least sqrt(Qᵢᵢ·Qⱼⱼ), so the variables' units do not matter.
 */
export function symmetrise(Q: MatrixData): MatrixData | Asymmetry {
  let isExact = true;
  let asymmetry: Asymmetry | undefined;
  const visit: Visitor = (row, col, value, mirrored) => {
    isExact = false;
    const diagonal = Math.sqrt(Math.abs(entryOf(Q, row, row))) * Math.sqrt(Math.abs(entryOf(Q, col, col)));
    if (Math.abs(value - mirrored) <= ROUNDING * Math.max(diagonal, Math.abs(value))) return true;
    asymmetry = { row, col, value, mirrored };
    return false;
  };
  if (Q.format === 'dense') visitDenseMismatches(Q, visit);
  else visitSparseMismatches(Q, visit);
  if (isExact) return Q;
  return asymmetry ?? (Q.format === 'dense' ? denseSymmetricPart(Q) : sparseSymmetricPart(Q));
}

function entryOf(Q: MatrixData, row: number, col: number): number {
  if (Q.format === 'dense') return Q.values[row * Q.cols + col];
  for (let low = Q.indptr[row], high = Q.indptr[row + 1]; low < high;) {
    const middle = (low + high) >>> 1;
    if (Q.indices[middle] === col) return Q.values[middle];
    if (Q.indices[middle] < col) low = middle + 1;
    else high = middle;
  }
  return 0;
}

function visitDenseMismatches({ rows: n, values }: DenseData, visit: Visitor): void {
  for (let left = 0; left < n; left += TILE) {
    for (let i = left + 1; i < n; i++) {
      for (let j = left, end = Math.min(i, left + TILE); j < end; j++) {
        const upper = values[j * n + i];
        const lower = values[i * n + j];
        if (upper !== lower && !visit(j, i, upper, lower)) return;
      }
    }
  }
}

function visitSparseMismatches(Q: SparseData, visit: Visitor): void {
  for (let i = 0; i < Q.rows; i++) {
    for (let k = Q.indptr[i]; k < Q.indptr[i + 1]; k++) {
      const mirrored = entryOf(Q, Q.indices[k], i);
      if (Q.values[k] !== mirrored && !visit(i, Q.indices[k], Q.values[k], mirrored)) return;
    }
  }
}

function denseSymmetricPart(Q: DenseData): DenseData {
  const n = Q.rows;
  const values = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      values[i * n + j] = values[j * n + i] = Q.values[i * n + j] / 2 + Q.values[j * n + i] / 2;
    }
  }
  return { ...Q, values };
}

function sparseSymmetricPart(Q: SparseData): SparseData {
  const count = Q.values.length;
  const rowOf = rowOfEachEntry(Q);
  const row = new Int32Array(2 * count);
  const col = new Int32Array(2 * count);
  const values = new Float64Array(2 * count);
  for (let k = 0; k < count; k++) {
    row[k] = col[count + k] = rowOf[k];
    col[k] = row[count + k] = Q.indices[k];
    values[k] = values[count + k] = Q.values[k] / 2;
  }
  return fromTriplets(Q.rows, Q.cols, { row, col, values });
}
