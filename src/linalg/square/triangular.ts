import { requireLength } from '../checks.js';
import { cholesky, gemm } from '../dense.js';
import { kernels } from '../kernels/index.js';
import type { Vec } from '../types.js';
import { inKernelMemory, offerSpareCore, resident, vector, withWorkspace } from '../workspace.js';
import { mirror, multiplySymmetric } from './products.js';

/** Triangles up to this size are done in a plain loop. */
const LOOP_SIZE = 16;
/** Triangles up to this size go to the kernel whole. Larger ones are halved, with a product in between. */
const KERNEL_SIZE = 32;
/** An inverse is built in strips of this size, each of which skips the zeros of the triangle. */
const STRIP = 96;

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
  solve(n, cols, l, b, false);
}

/** b = L⁻ᵀ·b in place, where b is n×cols. */
export function solveLowerTransposed(n: number, cols: number, l: Vec, b: Vec): void {
  solve(n, cols, l, b, true);
}

/** Columns `first` to `first + cols − 1` of b, whose rows lie `stride` apart, are solved for. */
interface System {
  n: number;
  l: Vec;
  transposed: boolean;
  b: Vec;
  stride: number;
  first: number;
  cols: number;
}

function solve(n: number, cols: number, l: Vec, b: Vec, transposed: boolean): void {
  requireLength(l, n * n);
  requireLength(b, n * cols);
  if (n <= KERNEL_SIZE) return substitute({ n, l, transposed, b, stride: cols, first: 0, cols }, 0, n);
  inKernelMemory(b, (b) =>
    substitute({ n, l: resident(l), transposed, b, stride: cols, first: 0, cols }, 0, n),
  );
}

function substitute(system: System, from: number, to: number): void {
  const { n, l, transposed, b, stride, first, cols } = system;
  const count = to - from;
  if (count <= KERNEL_SIZE) {
    offerSpareCore(count * count * cols);
    // Read from its last entry backwards, Lᵀ is a lower triangle too.
    const start = transposed ? to - 1 : from;
    // prettier-ignore
    return kernels.square.substituteRows(
      count, cols, l, start * (n + 1), transposed ? -1 : n, transposed ? -n : 1,
      b, start * stride + first, transposed ? -stride : stride,
    );
  }
  const middle = from + 4 * Math.ceil(count / 8);
  const [known, knownEnd, rest, restEnd] = transposed
    ? [middle, to, from, middle]
    : [from, middle, middle, to];
  const rowsOfB = (row: number) => ({
    values: b,
    offset: row * stride + first,
    rowStride: stride,
    colStride: 1,
  });
  const [rowStride, colStride] = transposed ? [1, n] : [n, 1];
  const corner = { values: l, offset: middle * n + from, rowStride, colStride };
  substitute(system, known, knownEnd);
  gemm(restEnd - rest, cols, knownEnd - known, -1, corner, rowsOfB(known), rowsOfB(rest));
  substitute(system, rest, restEnd);
}

/** out = L⁻¹, with zeros above its diagonal. */
export function invertLower(n: number, l: Vec, out: Vec): void {
  requireLength(l, n * n);
  requireLength(out, n * n);
  out.fill(0, 0, n * n);
  for (let i = 0; i < n; i++) out[i * n + i] = 1;
  if (n <= STRIP) return solveLower(n, n, l, out);
  inKernelMemory(out, (b) => {
    const system = { n, l: resident(l), transposed: false, b, stride: n, first: 0, cols: 0 };
    for (const width = STRIP * Math.ceil(n / (6 * STRIP)); system.first < n; system.first += width) {
      system.cols = Math.min(width, n - system.first);
      substitute(system, system.first, n);
    }
  });
}

/** out = (L·Lᵀ)⁻¹, both triangles. `out` may be `l`. */
export function inverseFromCholesky(n: number, l: Vec, out: Vec): void {
  requireLength(out, n * n);
  withWorkspace(() => {
    const inverse = vector(n * n);
    invertLower(n, l, inverse);
    gramOfLower(n, inverse, out);
  });
}

/** out = Lᵀ·L, both triangles, for an L with zeros above its diagonal. */
export function gramOfLower(n: number, l: Vec, out: Vec): void {
  if (n <= STRIP) return multiplySymmetric('AtB', n, n, l, l, out);
  inKernelMemory(out.fill(0, 0, n * n), (values) => {
    const entries = resident(l);
    for (let first = 0; first < n; first += STRIP) {
      const end = Math.min(n, first + STRIP);
      const rows = { values: entries, offset: first * n, rowStride: n, colStride: 1 };
      const columns = { values: entries, offset: first * n, rowStride: 1, colStride: n };
      gemm(end, end, end - first, 1, columns, rows, { values, offset: 0, rowStride: n }, true);
    }
  });
  mirror(n, out);
}
