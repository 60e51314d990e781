import { SparseMatrix } from '../../../../linalg/matrices/stored.js';
import { matrixFrom } from '../../../../linalg/matrix.js';
import type { Matrix, SparseData, Vec } from '../../../../linalg/types.js';
import { addProduct, axpy, combine, divide, dot, maxAbs, multiply } from '../../../../linalg/vector.js';
import { copyOf, indexVector, vector, withWorkspace } from '../../../../linalg/workspace.js';

const MAX_STEPS = 60;
const MAX_REWEIGHTINGS = 4;
const ACCURACY = 2e-3;
/**
 * An observation further than this from the fit, a factor of about 1000, loses weight. One with full trust, such
 * as a matrix entry, does so only if it is small: the large entries of a row are the ones that matter.
 */
const OUTLIER = 7;
/** A factor of about 10¹². */
const NOISE = 28;
const NOISE_TRUST = 1e-8;

/** A robust least-squares fit of logarithms w to observations  log|datum| + w[a] − share·w[b] ≈ 0. */
export class LogFit {
  private count = 0;
  private readonly groups: { from: number; to: number; sign: number }[] = [];
  /** The observations' coefficients, as compressed rows. */
  private readonly indptr: Int32Array;
  private readonly indices: Int32Array;
  private readonly values: Vec;
  private readonly offset: Vec;
  private readonly trust: Vec;

  constructor(
    private readonly unknowns: number,
    capacity: number,
  ) {
    this.indptr = indexVector(capacity + 1);
    this.indices = indexVector(3 * capacity);
    this.values = vector(3 * capacity);
    this.offset = vector(capacity);
    this.trust = vector(capacity);
  }

  /** Data that are zero or infinite say nothing, and are passed over. */
  observe(datum: number, a: number, b: number, share: number, trust: number): void {
    if (datum === 0 || !Number.isFinite(datum)) return;
    const k = this.count++;
    const p = this.indptr[k];
    this.put(p, a, 1);
    this.put(p + 1, b, -share);
    this.indptr[k + 1] = p + (share === 0 ? 1 : 2);
    this.offset[k] = Math.log(Math.abs(datum));
    this.trust[k] = trust;
  }

  /** Observes  log|datum| + w[j] − share·w[a] − (1 − share)·w[b] ≈ 0, where j is −1 for none. */
  observeMean(datum: number, j: number, a: number, b: number, share: number, trust: number): void {
    const k = this.count++;
    let p = this.indptr[k];
    if (j >= 0) this.put(p++, j, 1);
    this.put(p++, a, a === b ? -1 : -share);
    if (a !== b) this.put(p++, b, share - 1);
    this.indptr[k + 1] = p;
    this.offset[k] = Math.log(Math.abs(datum));
    this.trust[k] = trust;
  }

  private put(p: number, unknown: number, coefficient: number): void {
    this.indices[p] = unknown;
    this.values[p] = coefficient;
  }

  /**
   * Among the data that `observeAll` adds, any that are rounding error beside the largest will not count.
   * `sign` is −1 where the data are given as reciprocals.
   */
  observeGroup(sign: 1 | -1, observeAll: () => void): void {
    const from = this.count;
    observeAll();
    this.groups.push({ from, to: this.count, sign });
  }

  solve(): Vec {
    const { count: rows, unknowns: cols, indptr, indices, values } = this;
    const A = matrixFrom({ format: 'csr', rows, cols, indptr, indices, values });
    const w = vector(cols);
    const trust = this.trust.subarray(0, rows);
    const weights = copyOf(trust);
    const misfits = copyOf(this.offset.subarray(0, rows));
    for (let round = 0; ; round++) {
      withWorkspace(() => improve(A, weights, misfits, w));
      if (round === MAX_REWEIGHTINGS) return w;
      if (this.distrustNoise(misfits)) weights.set(trust);
      else if (!this.reweigh(misfits, weights)) return w;
    }
  }

  /** Returns whether it found any. */
  private distrustNoise(misfits: Vec): boolean {
    let found = false;
    for (const { from, to, sign } of this.groups) {
      let largest = -Infinity;
      for (let k = from; k < to; k++) largest = Math.max(largest, sign * misfits[k]);
      for (let k = from; k < to; k++) {
        if (sign * misfits[k] > largest - NOISE || this.trust[k] === NOISE_TRUST) continue;
        this.trust[k] = NOISE_TRUST;
        found = true;
      }
    }
    return found;
  }

  /** Returns whether any weight changed much. */
  private reweigh(misfits: Vec, weights: Vec): boolean {
    let changed = false;
    for (let k = 0; k < this.count; k++) {
      const distance = this.trust[k] < 1 ? Math.abs(misfits[k]) : -misfits[k];
      const share = distance > OUTLIER ? (OUTLIER / distance) ** 4 : 1;
      const weight = this.trust[k] * share;
      if (weight < weights[k] / 3 || weight > weights[k] * 3) changed = true;
      weights[k] = weight;
    }
    return changed;
  }
}

/** Conjugate gradients on the normal equations, preconditioned by their diagonal. Moves w and its misfits. */
function improve(A: Matrix, weights: Vec, misfits: Vec, w: Vec): void {
  const [residual, diagonal, scaled, direction, image, move] = [0, 1, 2, 3, 4, 5].map(() => vector(A.cols));
  const perObservation = vector(A.rows);
  const couplings = couplingsOf(A.toSparse(), weights);
  A.addColumnSquares(weights, diagonal);
  multiply(weights, misfits, perObservation);
  A.addTransposeTimes(perObservation, residual, -1);
  for (let step = 0, previous = Infinity; step < MAX_STEPS; step++) {
    divide(residual, diagonal, scaled);
    if (maxAbs(scaled) < ACCURACY) break;
    const energy = dot(scaled, residual);
    combine(1, scaled, energy / previous, direction, direction);
    previous = energy;
    couplings.times(direction, image);
    addProduct(1, diagonal, direction, image, image);
    const length = energy / dot(image, direction);
    if (!(length > 0 && length < Infinity)) break;
    axpy(length, direction, move);
    axpy(-length, image, residual);
  }
  axpy(1, move, w);
  A.times(move, perObservation);
  axpy(1, perObservation, misfits);
}

/** Aᵀ·diag(weights)·A without its diagonal. Its rows are few and long, where A's are many and short. */
function couplingsOf({ rows, cols, indptr, indices, values }: SparseData, weights: Vec): Matrix {
  const starts = indexVector(cols + 1);
  for (let k = 0, p = 0; k < rows; k++) {
    for (const end = indptr[k + 1], others = end - p - 1; p < end; p++) starts[indices[p]] += others;
  }
  for (let j = 0; j < cols; j++) starts[j + 1] += starts[j];
  const [columns, entries] = [indexVector(starts[cols]), vector(starts[cols])];
  for (let k = 0; k < rows; k++) {
    for (let first = indptr[k], p = first + 1, end = indptr[k + 1]; p < end; p++) {
      for (let q = first; q < p; q++) {
        const below = --starts[indices[p]];
        const above = --starts[indices[q]];
        columns[below] = indices[q];
        columns[above] = indices[p];
        entries[below] = entries[above] = weights[k] * values[p] * values[q];
      }
    }
  }
  return new SparseMatrix({
    format: 'csr',
    rows: cols,
    cols,
    indptr: starts,
    indices: columns,
    values: entries,
  });
}
