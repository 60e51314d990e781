// Products with a square matrix of which only a few entries are given or wanted. L and R have `size` columns.
import type { Vec } from '../../linalg/types.js';

export interface Pairs {
  size: number;
  rows: Int32Array;
  cols: Int32Array;
}

/** out += L·(V + Vᵀ)/2, where V has the entries v. */
export function addTimesSymmetric({ size, rows, cols }: Pairs, L: Vec, v: Vec, out: Vec): void {
  for (let e = 0; e < rows.length; e++) {
    const i = rows[e];
    const j = cols[e];
    const value = i === j ? v[e] : v[e] / 2;
    for (let p = 0; p < L.length; p += size) out[p + j] += value * L[p + i];
    for (let p = 0; i !== j && p < L.length; p += size) out[p + i] += value * L[p + j];
  }
}

/** out = these entries of the symmetric part of Lᵀ·R. */
export function sampleSymmetric({ size, rows, cols }: Pairs, L: Vec, R: Vec, out: Vec): void {
  for (let e = 0; e < rows.length; e++) {
    const i = rows[e];
    const j = cols[e];
    let total = 0;
    for (let p = 0; p < L.length; p += size) total += L[p + i] * R[p + j];
    for (let p = 0; i !== j && p < L.length; p += size) total += L[p + j] * R[p + i];
    out[e] = i === j ? total : total / 2;
  }
}
