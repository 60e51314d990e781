import { requireLength } from '../checks.js';
import { gemm } from '../dense.js';
import { kernels } from '../kernels/index.js';
import { SMALL_SIZE } from '../kernels/square-types.js';
import type { Vec } from '../types.js';
import { inKernelMemory, offerSpareCore, resident, vector, withWorkspace } from '../workspace.js';

/** Which factors are transposed: 'AtB' is Aᵀ·B, with A stored k×m. */
export type Form = 'AB' | 'AtB' | 'ABt' | 'AtBt';

/** Up to this many multiplications, a plain loop ends before a kernel call would have begun. */
const LOOP_WORK = 70;
/** From this size on, and up to this share of nonzeros, a product is faster row by row than in tiles. */
const SPARSE = { size: 40, share: 0.12, samples: 200 };

/** C = alpha·A·B + beta·C in the given form, where C is m×n and the sum has k terms. */
export function multiply(
  form: Form,
  m: number,
  n: number,
  k: number,
  A: Vec,
  B: Vec,
  C: Vec,
  alpha = 1,
  beta = 0,
): void {
  product(form, m, n, k, A, B, C, alpha, beta, false);
}

/** As `multiply`, in half the work, for an n×n result known to be symmetric. Writes both triangles. */
export function multiplySymmetric(
  form: Form,
  n: number,
  k: number,
  A: Vec,
  B: Vec,
  C: Vec,
  alpha = 1,
  beta = 0,
): void {
  product(form, n, n, k, A, B, C, alpha, beta, true);
}

/** C = A·B, all n×n. Where a sample of A is mostly zeros, they are passed over, and B must then be finite. */
export function multiplySparse(n: number, A: Vec, B: Vec, C: Vec): void {
  for (const matrix of [A, B, C]) requireLength(matrix, n * n);
  let nonzeros = 0;
  for (let k = 0; k < SPARSE.samples && n >= SPARSE.size; k++)
    if (A[Math.floor(((k * Math.SQRT2) % 1) * n * n)] !== 0) nonzeros++;
  if (n < SPARSE.size || nonzeros > SPARSE.share * SPARSE.samples) return multiply('AB', n, n, n, A, B, C);
  offerSpareCore(n * n);
  kernels.square.multiplySparse(n, A, B, C);
}

function product(
  form: Form,
  m: number,
  n: number,
  k: number,
  A: Vec,
  B: Vec,
  C: Vec,
  alpha: number,
  beta: number,
  lower: boolean,
): void {
  requireLength(A, m * k);
  requireLength(B, k * n);
  requireLength(C, m * n);
  const plainA = form === 'AB' || form === 'ABt';
  const plainB = form === 'AB' || form === 'AtB';
  const aRow = plainA ? k : 1;
  const aCol = plainA ? 1 : m;
  const bRow = plainB ? n : 1;
  const bCol = plainB ? 1 : k;
  if (m * n * k <= LOOP_WORK) {
    for (let i = 0; i < m; i++) {
      for (let j = 0; j < (lower ? i + 1 : n); j++) {
        let sum = 0;
        for (let p = 0; p < k; p++) sum += A[i * aRow + p * aCol] * B[p * bRow + j * bCol];
        C[i * n + j] = alpha * sum + (beta === 0 ? 0 : beta * C[i * n + j]);
      }
    }
    if (lower) mirror(n, C);
    return;
  }
  if (Math.max(m, n, k) <= SMALL_SIZE) {
    return kernels.square.multiplySmall(m, n, k, alpha, beta, A, aRow, aCol, B, +!plainB, C, +lower);
  }
  if (beta === 0) C.fill(0, 0, m * n);
  else if (beta !== 1) for (let p = 0; p < m * n; p++) C[p] *= beta;
  inKernelMemory(C, (values) => {
    const a = { values: resident(A), offset: 0, rowStride: aRow, colStride: aCol };
    const b = { values: resident(B), offset: 0, rowStride: bRow, colStride: bCol };
    gemm(m, n, k, alpha, a, b, { values, offset: 0, rowStride: n }, lower);
  });
  if (lower) mirror(n, C);
}

/** Copies the lower triangle to the upper one. */
export function mirror(n: number, a: Vec): void {
  blendTriangles(n, a, 1);
}

/** out = Σ weightsₖ·uₖvₖᵀ over k < count, where uₖ and vₖ are the rows of `left` and `right`. They may be one. */
export function sumOuterProducts(
  rows: number,
  cols: number,
  count: number,
  weights: Vec,
  left: Vec,
  right: Vec,
  out: Vec,
): void {
  requireLength(weights, count);
  requireLength(left, count * rows);
  withWorkspace(() => {
    const scaled = vector(count * rows);
    for (let k = 0; k < count; k++) {
      for (let p = k * rows; p < (k + 1) * rows; p++) scaled[p] = weights[k] * left[p];
    }
    if (left === right && rows === cols) multiplySymmetric('AtB', rows, count, scaled, right, out);
    else multiply('AtB', rows, cols, count, scaled, right, out);
  });
}

/** a = (a + aᵀ)/2, in place. */
export function symmetrise(n: number, a: Vec): void {
  blendTriangles(n, a, 0.5);
}

function blendTriangles(n: number, a: Vec, share: number): void {
  requireLength(a, n * n);
  if (n * n > 2 * LOOP_WORK) {
    offerSpareCore(n * n);
    return kernels.square.symmetrise(n, a, share);
  }
  for (let i = 1; i < n; i++) {
    for (let j = 0; j < i; j++) {
      if (share !== 1) a[i * n + j] = share * a[i * n + j] + (1 - share) * a[j * n + i];
      a[j * n + i] = a[i * n + j];
    }
  }
}

/** out = aᵀ, where a is rows×cols. */
export function transpose(rows: number, cols: number, a: Vec, out: Vec): void {
  for (let first = 0; first < rows; first += 16) {
    const end = Math.min(rows, first + 16);
    for (let j = 0; j < cols; j++) for (let i = first; i < end; i++) out[j * rows + i] = a[i * cols + j];
  }
}
