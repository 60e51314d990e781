import { requireLength } from '../checks.js';
import { gemm } from '../dense.js';
import { checkInterrupt } from '../interrupt.js';
import { kernels } from '../kernels/index.js';
import { REDUCTION_ROWS } from '../kernels/square-types.js';
import { VectorOperation } from '../kernels/types.js';
import type { Vec } from '../types.js';
import { offerSpareCore, vector } from '../workspace.js';
import { solveLowerTransposed } from './triangular.js';

const WORK_BETWEEN_CHECKS = 1 << 24;
/** Reflectors are applied this many at a time. */
const BLOCK = 32;
/** Up to this many multiplications, a plain loop applies them sooner. */
const LOOP_WORK = 4000;

/** a = unit·Q·T·Qᵀ, where T has the diagonal d and e beside it, and Q is the product of the reflectors. */
export interface Reduction {
  n: number;
  /** Not finite if some entry is not, and nothing is reduced then. */
  unit: number;
  d: Vec;
  e: Vec;
  /** Row k holds the v of I − v·vᵀ. */
  reflectors: Vec;
  stride: number;
}

/** The largest magnitude among the first `count` entries, or 1 if all are too small to have a reciprocal. */
export function unitOf(count: number, a: Vec): number {
  let largest = 0;
  if (count > 200) largest = kernels.vector(VectorOperation.maxAbs, count, 0, 0, a, null, null, null);
  else for (let p = 0; p < count; p++) largest = Math.max(largest, Math.abs(a[p]));
  return largest < 1e-308 ? 1 : largest;
}

/** Reduces the symmetric part of `a`, in the current workspace. */
export function reduce(n: number, a: Vec): Reduction {
  requireLength(a, n * n);
  const stride = (n + 3) & ~3;
  const reflectors = vector(stride * (stride + REDUCTION_ROWS));
  const reduction = { n, unit: unitOf(n * n, a), d: vector(n), e: vector(n), reflectors, stride };
  if (!Number.isFinite(reduction.unit)) return reduction;
  const half = 0.5 / reduction.unit;
  for (let i = 0; i < n; i++) {
    for (let j = i & ~3; j < n; j++) reflectors[i * stride + j] = half * a[i * n + j] + half * a[j * n + i];
  }
  for (let from = 0, to; from < n; from = to) {
    if (from > 0) checkInterrupt();
    const work = (n - from) * (n - from);
    to = Math.min(n, from + Math.ceil(WORK_BETWEEN_CHECKS / work));
    offerSpareCore(work);
    kernels.square.reduceRows(reflectors, stride, from, to, reduction.d, reduction.e);
  }
  return reduction;
}

/** Replaces each of the `count` rows x of `rows` by Q·x. */
export function expand({ n, reflectors, stride }: Reduction, count: number, rows: Vec): void {
  if (count * n * n <= LOOP_WORK) {
    for (let k = n - 3; k >= 0; k--) {
      for (let row = 0, v = k * stride; row < count * n; row += n) {
        let along = 0;
        for (let j = k + 1; j < n; j++) along += rows[row + j] * reflectors[v + j];
        for (let j = k + 1; j < n; j++) rows[row + j] -= along * reflectors[v + j];
      }
    }
    return;
  }
  // The reflectors in the rows of V multiply to I − Vᵀ·U⁻¹·V, where U is I plus V·Vᵀ above the diagonal.
  const gram = vector(BLOCK * BLOCK);
  const along = vector(BLOCK * count);
  for (let first = BLOCK * Math.floor((n - 3) / BLOCK); first >= 0; first -= BLOCK) {
    const size = Math.min(BLOCK, n - 2 - first);
    const length = n - first;
    const V = { values: reflectors, offset: first * (stride + 1), rowStride: stride, colStride: 1 };
    const Vt = { values: reflectors, offset: V.offset, rowStride: 1, colStride: stride };
    const X = { values: rows, offset: first, rowStride: n, colStride: 1 };
    gemm(size, size, length, 1, V, Vt, { values: gram.fill(0), offset: 0, rowStride: size }, true);
    for (let k = 0; k < size; k++) gram[k * (size + 1)] = 1;
    const Xt = { values: rows, offset: first, rowStride: 1, colStride: n };
    gemm(size, count, length, 1, V, Xt, { values: along.fill(0), offset: 0, rowStride: count });
    solveLowerTransposed(size, count, gram, along);
    gemm(count, length, size, -1, { values: along, offset: 0, rowStride: 1, colStride: count }, V, X);
  }
}
