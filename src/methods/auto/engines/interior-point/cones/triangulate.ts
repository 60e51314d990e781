import type { Vec } from '../../../../../linalg/types.js';
import type { Frame } from './frame.js';

const columnDot = (G: Vec, i: number, j: number): number =>
  G[i] * G[j] + G[3 + i] * G[3 + j] + G[6 + i] * G[6 + j];

/** Takes column `pivot` out of column j, and returns how much of it. */
function eliminate(G: Vec, pivot: number, squares: number, j: number): number {
  const share = columnDot(G, pivot, j) / squares;
  for (let at = 0; at < 9; at += 3) G[at + j] -= share * G[at + pivot];
  return share;
}

/**
 * Writes GᵀG, for a 3×3 G, to three rows of the frame, by Gram-Schmidt on G's columns. The stiffest go first,
 * as measured by the sizes from sizes[start] on, so that T is triangular with no large entry.
 */
export function triangulate(G: Vec, sizes: Vec, start: number, frame: Frame, row: number, at: number): void {
  let p = 0;
  for (let j = 0, most = 0; j < 3; j++) {
    const stiffness = columnDot(G, j, j) * sizes[start + j] ** 2;
    if (stiffness > most) p = j;
    most = Math.max(most, stiffness);
  }
  const first = columnDot(G, p, p);
  const { forwardValues: T, backwardValues: U, compliance } = frame;
  for (let i = at; i < at + 9; i++) T[i] = U[i] = 0;
  let q = (p + 1) % 3;
  let r = (p + 2) % 3;
  T[at + q] = eliminate(G, p, first, q);
  T[at + r] = eliminate(G, p, first, r);
  if (columnDot(G, r, r) * sizes[start + r] ** 2 > columnDot(G, q, q) * sizes[start + q] ** 2) {
    q = r;
    r = 3 - p - q;
  }
  const second = columnDot(G, q, q);
  const share = (T[at + 3 + r] = eliminate(G, q, second, r));
  T[at + p] = T[at + 3 + q] = T[at + 6 + r] = U[at + p] = U[at + 3 + q] = U[at + 6 + r] = 1;
  U[at + 3 + p] = -T[at + q];
  U[at + 6 + q] = -share;
  U[at + 6 + p] = share * T[at + q] - T[at + r];
  compliance[row] = 1 / first;
  compliance[row + 1] = 1 / second;
  compliance[row + 2] = 1 / columnDot(G, r, r);
}
