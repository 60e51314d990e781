// A symmetric tridiagonal matrix has the diagonal d, and e[k] between rows k and k + 1. It is scaled to about 1.
import { requireLength } from '../checks.js';
import { checkInterrupt } from '../interrupt.js';
import { kernels } from '../kernels/index.js';
import type { Vec } from '../types.js';

const VALUES_BETWEEN_CHECKS = 128;
const NEGLIGIBLE = Number.EPSILON / 2;

/**
 * Implicit QR steps with Wilkinson's shift leave the eigenvalues of rows from <= k < to in d, in no order.
 * That block of `basis`, whose rows lie `stride` apart, is rotated along.
 */
export function diagonalise(
  d: Vec,
  e: Vec,
  from: number,
  to: number,
  basis: Vec | null,
  stride: number,
): void {
  requireLength(d, to);
  requireLength(e, to - 1);
  requireLength(basis, (to - 1) * stride + to);
  for (let last = to - 1; last > from; last -= VALUES_BETWEEN_CHECKS) {
    if (last < to - 1) checkInterrupt();
    kernels.square.chaseBulges(
      d,
      e,
      from,
      to,
      last,
      Math.max(from, last - VALUES_BETWEEN_CHECKS),
      basis,
      stride,
    );
  }
}

/** (x, y) ← (c·x + s·y, c·y − s·x) for the stretches of `a` that start at p and q. */
export function rotate(a: Vec, p: number, q: number, length: number, c: number, s: number): void {
  for (const end = p + length; p < end; p++, q++) {
    const first = a[p];
    const second = a[q];
    a[p] = c * first + s * second;
    a[q] = c * second - s * first;
  }
}

/** By bisection: the matrix less a shift has only positive pivots while the shift is below every eigenvalue. */
export function lowestEigenvalue(n: number, d: Vec, e: Vec): number {
  let low = Infinity;
  let high = Infinity;
  for (let k = 0; k < n; k++) {
    high = Math.min(high, d[k]);
    low = Math.min(low, d[k] - Math.abs(e[k]) - (k > 0 ? Math.abs(e[k - 1]) : 0));
  }
  while (high - low > NEGLIGIBLE * (1 + 2 * Math.abs(low))) {
    const shift = (low + high) / 2;
    let pivot = d[0] - shift;
    for (let k = 1; k < n && pivot > 0; k++) pivot = d[k] - shift - (e[k - 1] * e[k - 1]) / pivot;
    if (pivot > 0) low = shift;
    else high = shift;
  }
  return high;
}
