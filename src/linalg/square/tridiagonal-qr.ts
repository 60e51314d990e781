// A symmetric tridiagonal matrix has the diagonal d, and e[k] between rows k and k + 1. It is scaled to about 1.
import { checkInterrupt } from '../interrupt.js';
import type { Vec } from '../types.js';

const MAX_SWEEPS_PER_VALUE = 60;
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
  for (let last = to - 1; last > from; last--) {
    if ((last - from) % 128 === 0) checkInterrupt();
    for (let sweep = 0; sweep < MAX_SWEEPS_PER_VALUE && Math.abs(e[last - 1]) > NEGLIGIBLE; sweep++) {
      let first = last - 1;
      while (first > from && Math.abs(e[first - 1]) > NEGLIGIBLE) first--;
      const half = (d[last - 1] - d[last]) / 2;
      const corner = e[last - 1] * e[last - 1];
      const shift = d[last] - corner / (half + (half < 0 ? -1 : 1) * Math.sqrt(half * half + corner));
      let x = d[first] - shift;
      let bulge = e[first];
      for (let k = first; k < last; k++) {
        const r = Math.sqrt(x * x + bulge * bulge);
        const c = r > 0 ? x / r : 1;
        const s = r > 0 ? bulge / r : 0;
        if (k > first) e[k - 1] = r;
        const mixed = s * (d[k + 1] - d[k]) + 2 * c * e[k];
        d[k] += s * mixed;
        d[k + 1] -= s * mixed;
        x = e[k] = c * mixed - e[k];
        if (k + 1 < last) {
          bulge = s * e[k + 1];
          e[k + 1] *= c;
        }
        if (basis) rotate(basis, k * stride + from, (k + 1) * stride + from, to - from, c, s);
      }
    }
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
