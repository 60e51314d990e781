import { cholesky } from '../dense.js';
import { checkInterrupt } from '../interrupt.js';
import type { MatrixData, SparseData, Vec } from '../types.js';
import { dot, maxAbs, multiply, scale } from '../vector.js';
import { vector, withWorkspace } from '../workspace.js';
import { choleskyCost, KERNEL_COST, MAX_FACTOR_ENTRIES } from './costs.js';
import { hasNegativeCurvature } from './lanczos.js';
import { SparseLdl } from './sparse/ldl.js';
import { analyse, analysisCostOf } from './sparse/symbolic.js';

type Verdict = 'yes' | 'no' | 'unknown';

/**
 * How negative an eigenvalue may be, once the diagonal is scaled to 1, relative to the longest row.
 * It allows for entries that were rounded to about ten digits.
 */
const ROUNDING = 5e-9;
/** The same for entries in single precision, or written with six digits. */
export const COARSE_ROUNDING = 1e-5;
/** These bring a search between the two within a factor of 1.6. */
const BISECTIONS = 4;

/**
 * Whether the symmetric Q is positive semidefinite up to rounding, whatever the variables' units.
 * `budget` is in multiply-adds of a dense factorisation; a few passes over Q are always made.
 */
export function checkSemidefinite(Q: MatrixData, budget: number, rounding = ROUNDING): Verdict {
  return withWorkspace(() => {
    const scales = unitDiagonalScales(Q);
    const { isDominant, largest, longestSquared } = new Survey(Q, scales);
    const longestRow = Math.sqrt(longestSquared);
    if (!(largest <= 1 + rounding * Math.min(longestRow, Q.rows))) return 'no';
    if (isDominant) return 'yes';
    const shift = rounding * longestRow;
    const verdict = byFactorisation(Q, scales, shift, budget * KERNEL_COST);
    if (verdict !== 'unknown') return verdict;
    return hasNegativeCurvature(Q, scales, shift, budget * KERNEL_COST) ? 'no' : 'unknown';
  });
}

/** For a Q that passes only with `COARSE_ROUNDING`: about the least s that makes Q + s·diag(Q) semidefinite. */
export function leastDiagonalShare(Q: MatrixData, budget: number): number {
  let [low, high] = [ROUNDING, COARSE_ROUNDING];
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = Math.sqrt(low * high);
    if (checkSemidefinite(Q, budget, middle) === 'no') low = middle;
    else high = middle;
  }
  return withWorkspace(() => high * Math.sqrt(new Survey(Q, unitDiagonalScales(Q)).longestSquared));
}

/** 1/√qᵢᵢ: Infinity for a zero diagonal entry, and NaN for a negative one. */
function unitDiagonalScales(Q: MatrixData): Vec {
  const scales = vector(Q.rows);
  for (let i = 0; i < Q.rows; i++) {
    let entry = 0;
    if (Q.format === 'dense') entry += Q.values[i * Q.cols + i];
    else for (let p = Q.indptr[i]; p < Q.indptr[i + 1]; p++) if (Q.indices[p] === i) entry += Q.values[p];
    scales[i] = 1 / Math.sqrt(entry);
  }
  return scales;
}

/** Maxima over the rows of the scaled matrix, whose entries exceed 1 only where a 2×2 minor is negative. */
class Survey {
  largest = 0;
  longestSquared = 0;
  private scaledSum = 0;
  private plainShare = 0;

  /** One pass. The scales of empty rows become 0. */
  constructor(
    private readonly Q: MatrixData,
    private readonly scales: Vec,
  ) {
    const scratch = Q.format === 'dense' && scales.every(Number.isFinite) ? vector(Q.cols) : null;
    for (let i = 0; i < Q.rows; i++) {
      if (i % 256 === 255) checkInterrupt();
      if (scratch && !this.isDominant) this.addRowWithoutSums(i, scratch);
      else this.addRow(i);
    }
    for (let i = 0; i < Q.rows; i++) if (scales[i] === Infinity) scales[i] = 0;
  }

  /** Diagonal dominance is tried both scaled and as given. */
  get isDominant(): boolean {
    return Math.min(this.scaledSum, this.plainShare) <= 2 + ROUNDING;
  }

  private addRow(i: number): void {
    const { Q, scales } = this;
    const { cols, values } = Q;
    const indices = Q.format === 'csr' ? Q.indices : null;
    const from = Q.format === 'csr' ? Q.indptr[i] : i * cols;
    const to = Q.format === 'csr' ? Q.indptr[i + 1] : from + cols;
    let largest = 0;
    let scaled = 0;
    let plain = 0;
    let squares = 0;
    for (let p = from; p < to; p++) {
      const size = Math.abs(values[p]);
      if (size === 0) continue;
      const entry = size * scales[i] * scales[indices ? indices[p] : p - from];
      largest = Math.max(largest, entry);
      scaled += entry;
      squares += entry * entry;
      plain += size;
    }
    this.largest = Math.max(this.largest, largest);
    this.longestSquared = Math.max(this.longestSquared, squares);
    this.scaledSum = Math.max(this.scaledSum, scaled);
    if (plain > 0) this.plainShare = Math.max(this.plainShare, plain * scales[i] * scales[i]);
  }

  /** Once dominance is ruled out, the kernels can do the rest of a dense row. */
  private addRowWithoutSums(i: number, row: Vec): void {
    const { Q, scales } = this;
    multiply(Q.values.subarray(i * Q.cols, (i + 1) * Q.cols), scales, row);
    scale(scales[i], row);
    this.largest = Math.max(this.largest, maxAbs(row));
    this.longestSquared = Math.max(this.longestSquared, dot(row, row));
  }
}

/** Q + shift·diag(Q) has a Cholesky factor exactly when Q passes. */
function byFactorisation(Q: MatrixData, scales: Vec, shift: number, allowance: number): Verdict {
  const n = Q.rows;
  const denseCost = choleskyCost(n);
  const analysisCost = analysisCostOf(n, Q.values.length);
  if (Q.format === 'csr' && analysisCost < Math.min(denseCost, allowance)) {
    const verdict = bySparseFactor(Q, scales, shift, Math.min(denseCost, allowance));
    if (verdict !== 'unknown') return verdict;
  }
  if (denseCost === Infinity || (KERNEL_COST * n ** 3) / 6 > allowance) return 'unknown';
  return cholesky(shiftedLowerTriangle(Q, scales, shift), n) === 0 ? 'yes' : 'no';
}

function bySparseFactor(Q: SparseData, scales: Vec, shift: number, allowance: number): Verdict {
  const parts = [{ data: Q, offset: 0, weight: 1 }];
  const pattern = analyse(Q.rows, parts, Math.min(MAX_FACTOR_ENTRIES, allowance / 20));
  if (!pattern || pattern.cost > allowance) return 'unknown';
  const diagonal = scales.map((factor) => (1 + shift) / factor / factor);
  return new SparseLdl(pattern, parts, Q.rows).factor(diagonal) === 0 ? 'yes' : 'no';
}

function shiftedLowerTriangle(Q: MatrixData, scales: Vec, shift: number): Vec {
  const { rows: n, values } = Q;
  const lower = vector(n * n);
  for (let i = 0; i < n; i++) {
    if (Q.format === 'dense') {
      const row = lower.subarray(i * n, i * n + i);
      multiply(values.subarray(i * n, i * n + i), scales, row);
      scale(scales[i], row);
    } else {
      for (let p = Q.indptr[i]; p < Q.indptr[i + 1]; p++) {
        lower[i * n + Q.indices[p]] = values[p] * scales[i] * scales[Q.indices[p]];
      }
    }
    lower[i * n + i] = 1 + shift;
  }
  return lower;
}
