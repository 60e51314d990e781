// Products to about six digits, at half the memory traffic. They suit steps that exact gradients then check.
import { requireLength } from './checks.js';
import { kernels } from './kernels/index.js';
import type { Matrix, Vec } from './types.js';
import { indexVector, offerSpareCore } from './workspace.js';

/** Av = Ã·v and out += scale·Ãᵀ(rowWeights∘Av), in one pass over Ã ≈ A. Null weights are all ones. */
export type RoughGram = (rowWeights: Vec | null, v: Vec, Av: Vec, out: Vec, scale: number) => void;

const LEAST = { entries: 1 << 16, columns: 32 };
/** While each column's largest entry is within this factor of 1, no sum leaves the range of single precision. */
const RANGE = 1e12;

/**
 * Copies A to the workspace in single precision, which takes as long as a few products.
 * Null where that would not pay or not be accurate.
 */
export function roughGram(A: Matrix): RoughGram | null {
  const { rough } = kernels;
  const { rows, cols, dense } = A;
  if (!rough || !dense || dense.columns || rows * cols < LEAST.entries || cols < LEAST.columns) return null;
  requireLength(dense.data.values, rows * cols);
  const stride = 16 * Math.ceil(cols / 16);
  const copy = indexVector(4 * Math.ceil(rows / 4) * stride);
  offerSpareCore(rows * cols);
  if (!rough.copy(copy, rows, cols, stride, dense.data.values, RANGE)) return null;
  return (rowWeights, v, Av, out, scale) => {
    requireLength(rowWeights, rows);
    requireLength(Av, rows);
    requireLength(v, cols);
    requireLength(out, cols);
    offerSpareCore(rows * cols);
    rough.gram(copy, rows, cols, stride, rowWeights, v, Av, out, scale);
  };
}
