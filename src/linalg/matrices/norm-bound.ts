import { addGram, addRowGram, cholesky } from '../dense.js';
import { checkInterrupt } from '../interrupt.js';
import type { Matrix, Vec } from '../types.js';
import { dot, maxAbs, norm, scale, sum } from '../vector.js';
import { filled, vector, withWorkspace } from '../workspace.js';
import { EmbeddedMatrix } from './embedded.js';
import { KroneckerMatrix } from './kronecker.js';
import { transposeSparse } from './sparse-data.js';
import { DenseMatrix } from './stored.js';
import { TransposedMatrix } from './transposed.js';

/** Covers the rounding of sums with up to 10⁹ terms. */
const ROUNDING_MARGIN = 1 + 1e-6;
/** The most multiplications to spend on a Gram matrix, and its largest order for a sparse matrix. */
const GRAM_BUDGET = 2.5e10;
const SPARSE_GRAM_ORDER = 1500;

/**
 * A proven upper bound on the largest singular value. It is within a few percent where the smaller Gram
 * matrix is affordable, or the signs of the entries do not matter (as in difference and incidence matrices).
 */
export function spectralNormBound(A: Matrix): number {
  if (A instanceof EmbeddedMatrix || A instanceof KroneckerMatrix || A instanceof TransposedMatrix) {
    return spectralNormBound(A.inner);
  }
  if (A.nonzeros === 0) return 0;
  if (A.selection) return Math.sqrt(mostRepeats(A));
  return withWorkspace(() => {
    const loose = Math.min(squaredFrobenius(A), squaredAbsoluteBound(A));
    if (!(loose > 1e-250 && loose < 1e250)) return ROUNDING_MARGIN * boundWithoutSquares(A);
    return Math.sqrt(ROUNDING_MARGIN * tightenByGram(A, loose));
  });
}

/** √(‖A‖₁·‖A‖∞), for entries whose squares would underflow or overflow. */
function boundWithoutSquares(A: Matrix): number {
  const rowSums = vector(A.rows);
  const columnSums = vector(A.cols);
  A.absTimes(filled(A.cols, 1), rowSums);
  A.addAbsTransposeTimes(filled(A.rows, 1), columnSums);
  return Math.sqrt(maxAbs(rowSums)) * Math.sqrt(maxAbs(columnSums));
}

function mostRepeats(A: Matrix): number {
  return withWorkspace(() => maxAbs(columnSquares(A)));
}

function columnSquares(A: Matrix): Vec {
  const squares = vector(A.cols);
  A.addColumnSquares(null, squares);
  return squares;
}

function squaredFrobenius(A: Matrix): number {
  return sum(columnSquares(A));
}

/** ‖A‖² <= ρ(|A|ᵀ|A|) <= maxⱼ (|A|ᵀ|A|v)ⱼ/vⱼ for any v > 0 (Collatz–Wielandt); power steps improve v. */
function squaredAbsoluteBound(A: Matrix): number {
  const v = filled(A.cols, 1);
  const image = vector(A.rows);
  const next = vector(A.cols);
  let bound = Infinity;
  for (let step = 0; step < 12; step++) {
    checkInterrupt();
    A.absTimes(v, image);
    A.addAbsTransposeTimes(image, next.fill(0));
    const largest = maxAbs(next);
    let ratio = 0;
    for (let j = 0; j < A.cols; j++) {
      ratio = Math.max(ratio, next[j] / v[j]);
      v[j] = Math.max(next[j] / largest, 1e-30);
    }
    if (!(ratio > 0 && ratio < 0.99 * bound)) return Math.min(ratio, bound);
    bound = ratio;
  }
  return bound;
}

/** λ > ‖A‖² exactly when λI − G has a Cholesky factor, G being the Gram matrix; λ comes from an estimate. */
function tightenByGram(A: Matrix, loose: number): number {
  const n = Math.min(A.rows, A.cols);
  const affordable = n * A.nonzeros <= 2 * GRAM_BUDGET && (A.dense || n <= SPARSE_GRAM_ORDER);
  const gram = affordable ? smallerGram(A, n) : null;
  if (!gram) return loose;
  const shifted = vector(n * n);
  const estimate = largestEigenvalueEstimate(gram, n);
  for (let trial = 1.05 * estimate; trial > 0 && trial < loose; trial *= 1.2) {
    for (let p = 0; p < n * n; p++) shifted[p] = -gram[p];
    for (let j = 0; j < n; j++) shifted[j * n + j] += trial;
    if (cholesky(shifted, n) === 0) return trial;
  }
  return loose;
}

function smallerGram(A: Matrix, n: number): Vec | null {
  const gram = vector(n * n);
  if (A.dense) (n === A.cols ? addGram : addRowGram)(A.dense.data, null, null, gram);
  else if (!addSparseGram(A, n, gram)) return null;
  for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) gram[j * n + i] = gram[i * n + j];
  return gram;
}

function addSparseGram(A: Matrix, n: number, gram: Vec): boolean {
  const { rows, indptr, indices, values } = n === A.cols ? A.toSparse() : transposeSparse(A.toSparse());
  let work = 0;
  for (let i = 0; i < rows; i++) work += (indptr[i + 1] - indptr[i]) ** 2;
  // These scattered multiplications cost about a hundred of the dense kernel's.
  if (work > GRAM_BUDGET / 100) return false;
  for (let i = 0; i < rows; i++) {
    if (i % 256 === 255) checkInterrupt();
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      for (let q = indptr[i]; q < indptr[i + 1]; q++)
        gram[indices[p] * n + indices[q]] += values[p] * values[q];
    }
  }
  return true;
}

function largestEigenvalueEstimate(values: Vec, n: number): number {
  const G = new DenseMatrix({ format: 'dense', rows: n, cols: n, values });
  const v = vector(n);
  const image = vector(n);
  for (let j = 0; j < n; j++) image[j] = 0.5 + Math.sin(j * j + 1);
  for (let step = 0; step < 30; step++) {
    v.set(image);
    scale(1 / norm(v), v);
    G.times(v, image);
  }
  return dot(v, image);
}
