import { requireLength } from '../checks.js';
import { cholesky, gemm } from '../dense.js';
import type { Vec } from '../types.js';
import { vector, withWorkspace } from '../workspace.js';
import { multiplySymmetric } from './products.js';

/** Triangles up to this size are done in a plain loop. */
const LOOP_SIZE = 10;

/**
 * L·Lᵀ = a, from the lower triangle of `a`; `l` may be `a`, and gets zeros above its diagonal.
 * False if `a` is not positive definite to working precision, and `l` is then of no use.
 */
export function factorCholesky(n: number, a: Vec, l: Vec): boolean {
  requireLength(a, n * n);
  requireLength(l, n * n);
  if (n > LOOP_SIZE) {
    if (l !== a) l.set(a.subarray(0, n * n));
    for (let i = 0; i < n; i++) l.fill(0, i * n + i + 1, (i + 1) * n);
    return cholesky(l, n) === 0;
  }
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = a[i * n + j];
      for (let p = 0; p < j; p++) rest -= l[i * n + p] * l[j * n + p];
      if (j === i && !(rest > 8 * Number.EPSILON * Math.abs(a[i * n + i]))) return false;
      l[i * n + j] = j < i ? rest / l[j * n + j] : Math.sqrt(rest);
    }
    for (let j = i + 1; j < n; j++) l[i * n + j] = 0;
  }
  return true;
}

/** b = L⁻¹·b in place, where b is n×cols. */
export function solveLower(n: number, cols: number, l: Vec, b: Vec): void {
  requireLength(l, n * n);
  requireLength(b, n * cols);
  substitute(n, cols, l, b, 0, n, false);
}

/** b = L⁻ᵀ·b in place, where b is n×cols. */
export function solveLowerTransposed(n: number, cols: number, l: Vec, b: Vec): void {
  requireLength(l, n * n);
  requireLength(b, n * cols);
  substitute(n, cols, l, b, 0, n, true);
}

function substitute(n: number, cols: number, l: Vec, b: Vec, from: number, to: number, back: boolean): void {
  if (to - from <= LOOP_SIZE) {
    for (let step = from; step < to; step++) {
      const i = back ? from + to - 1 - step : step;
      for (let p = back ? i + 1 : from; p < (back ? to : i); p++) {
        const factor = back ? l[p * n + i] : l[i * n + p];
        for (let j = 0; j < cols; j++) b[i * cols + j] -= factor * b[p * cols + j];
      }
      for (let j = 0; j < cols; j++) b[i * cols + j] /= l[i * n + i];
    }
    return;
  }
  const middle = (from + to) >> 1;
  const [known, knownEnd, rest, restEnd] = back ? [middle, to, from, middle] : [from, middle, middle, to];
  const rowsOfB = (first: number) => ({ values: b, offset: first * cols, rowStride: cols, colStride: 1 });
  const corner = { values: l, offset: middle * n + from, rowStride: back ? 1 : n, colStride: back ? n : 1 };
  substitute(n, cols, l, b, known, knownEnd, back);
  gemm(restEnd - rest, cols, knownEnd - known, -1, corner, rowsOfB(known), rowsOfB(rest));
  substitute(n, cols, l, b, rest, restEnd, back);
}

/** out = L⁻¹, with zeros above its diagonal. */
export function invertLower(n: number, l: Vec, out: Vec): void {
  out.fill(0, 0, n * n);
  for (let i = 0; i < n; i++) out[i * n + i] = 1;
  solveLower(n, n, l, out);
}

/** out = (L·Lᵀ)⁻¹, both triangles. `out` may be `l`. */
export function inverseFromCholesky(n: number, l: Vec, out: Vec): void {
  withWorkspace(() => {
    const inverse = vector(n * n);
    invertLower(n, l, inverse);
    multiplySymmetric('AtB', n, n, inverse, inverse, out);
  });
}
