import type { Vec } from '../../../linalg/types.js';
import { axpy, combine, dot, maxAbs, multiply } from '../../../linalg/vector.js';
import { indexVector, vector } from '../../../linalg/workspace.js';

const MAX_STEPS = 60;
const MAX_REWEIGHTINGS = 4;
const ACCURACY = 2e-3;
/** An observation further than this from the fit, a factor of about 1000, loses weight. */
const OUTLIER = 7;
/** A factor of about 10¹². */
const NOISE = 28;
const NOISE_TRUST = 1e-8;

/** A robust least-squares fit of logarithms w to observations  log|datum| + w[a] − share·w[b] ≈ 0. */
export class LogFit {
  private count = 0;
  private readonly groups: { from: number; to: number; sign: number }[] = [];
  private readonly first: Int32Array;
  private readonly second: Int32Array;
  private readonly share: Vec;
  private readonly offset: Vec;
  private readonly trust: Vec;

  constructor(
    private readonly unknowns: number,
    capacity: number,
  ) {
    this.first = indexVector(capacity);
    this.second = indexVector(capacity);
    this.share = vector(capacity);
    this.offset = vector(capacity);
    this.trust = vector(capacity);
  }

  /** Data that are zero or infinite say nothing, and are passed over. */
  observe(datum: number, a: number, b: number, share: number, trust: number): void {
    if (datum === 0 || !Number.isFinite(datum)) return;
    const k = this.count++;
    this.first[k] = a;
    this.second[k] = b;
    this.share[k] = share;
    this.offset[k] = Math.log(Math.abs(datum));
    this.trust[k] = trust;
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
    const w = vector(this.unknowns);
    const weights = vector(this.count);
    const scratch = [0, 1, 2, 3, 4].map(() => vector(this.unknowns));
    weights.set(this.trust.subarray(0, this.count));
    for (let round = 0; ; round++) {
      this.improve(w, weights, scratch);
      if (round === MAX_REWEIGHTINGS) return w;
      if (this.distrustNoise(w)) weights.set(this.trust.subarray(0, this.count));
      else if (!this.reweigh(w, weights)) return w;
    }
  }

  /** Returns whether it found any. */
  private distrustNoise(w: Vec): boolean {
    let found = false;
    for (const { from, to, sign } of this.groups) {
      let largest = -Infinity;
      for (let k = from; k < to; k++) largest = Math.max(largest, sign * this.misfit(w, k));
      for (let k = from; k < to; k++) {
        if (sign * this.misfit(w, k) > largest - NOISE || this.trust[k] === NOISE_TRUST) continue;
        this.trust[k] = NOISE_TRUST;
        found = true;
      }
    }
    return found;
  }

  private misfit(w: Vec, k: number): number {
    return this.offset[k] + w[this.first[k]] - this.share[k] * w[this.second[k]];
  }

  /** Returns whether any weight changed much. */
  private reweigh(w: Vec, weights: Vec): boolean {
    let changed = false;
    for (let k = 0; k < this.count; k++) {
      const weight = this.trust[k] * Math.min(1, (OUTLIER / this.misfit(w, k)) ** 2) ** 2;
      if (weight < weights[k] / 3 || weight > weights[k] * 3) changed = true;
      weights[k] = weight;
    }
    return changed;
  }

  /** Conjugate gradients on the normal equations, preconditioned by their diagonal. */
  private improve(w: Vec, weights: Vec, [residual, inverse, scaled, direction, image]: Vec[]): void {
    const { first, second, share } = this;
    residual.fill(0);
    inverse.fill(0);
    for (let k = 0; k < this.count; k++) {
      const pull = weights[k] * this.misfit(w, k);
      residual[first[k]] -= pull;
      residual[second[k]] += share[k] * pull;
      inverse[first[k]] += weights[k];
      inverse[second[k]] += weights[k] * share[k] ** 2;
    }
    for (let j = 0; j < w.length; j++) inverse[j] = inverse[j] > 0 ? 1 / inverse[j] : 0;
    for (let step = 0, previous = Infinity; step < MAX_STEPS; step++) {
      multiply(inverse, residual, scaled);
      if (maxAbs(scaled) < ACCURACY) return;
      const energy = dot(scaled, residual);
      combine(1, scaled, energy / previous, direction, direction);
      previous = energy;
      this.normalTimes(direction, weights, image);
      const length = energy / dot(direction, image);
      axpy(length, direction, w);
      axpy(-length, image, residual);
    }
  }

  private normalTimes(v: Vec, weights: Vec, out: Vec): void {
    const { first, second, share, count } = this;
    out.fill(0);
    for (let k = 0; k < count; k++) {
      const pull = weights[k] * (v[first[k]] - share[k] * v[second[k]]);
      out[first[k]] += pull;
      out[second[k]] -= share[k] * pull;
    }
  }
}
