import type { Vec } from '../../linalg/types.js';
import { maxAbs } from '../../linalg/vector.js';
import { indexVector, vector } from '../../linalg/workspace.js';
import type { Interval } from '../types.js';

/** After this many trials, every other one is a random breakpoint, which keeps the expected time linear. */
const NEWTON_TRIALS = 10;

/**
 * x(λ) = clamp(origin − λ·d), with d ∝ a/weights. a·x(λ) is piecewise linear and never rises. Each variable
 * has two breakpoints: it leaves one bound at the first and reaches the other at the second.
 */
export class ClampedPath {
  readonly origin: Vec;
  /** The range of a·x over the box. */
  readonly least: number = 0;
  readonly most: number = 0;
  /** Σ |aᵢxᵢ| at the point written last. */
  magnitude = 0;
  private readonly d: Vec;
  /** The bracket around the λ that is sought, and the `count` variables with a breakpoint inside it. */
  private low = -Infinity;
  private high = Infinity;
  private readonly undecided: Int32Array;
  private count = 0;
  /** In the bracket, the other variables add settledLevel − λ·settledRate to a·x. */
  private settledLevel = 0;
  private settledRate = 0;
  private settledPassed = 0;
  /** At the λ probed last: a·x, the line level − λ·rate that it is on, and the breakpoints up to λ. */
  private value = 0;
  private level = 0;
  private rate = 0;
  private piece = 0;

  constructor(
    private readonly bounds: Interval,
    private readonly a: Vec,
    weights: Vec | null,
  ) {
    this.origin = vector(a.length);
    this.d = vector(a.length);
    this.undecided = indexVector(a.length);
    const size = maxAbs(a);
    for (let i = 0; i < a.length; i++) {
      if (a[i] === 0) continue;
      this.d[i] = a[i] / size / (weights ? weights[i] : 1);
      this.least += a[i] * (a[i] > 0 ? bounds.lower[i] : bounds.upper[i]);
      this.most += a[i] * (a[i] > 0 ? bounds.upper[i] : bounds.lower[i]);
    }
  }

  /** Moves the origin by `step`, writes x there, and returns a·x. */
  advance(step: number, out: Vec): number {
    const { origin, a, d } = this;
    const { lower, upper } = this.bounds;
    let value = 0;
    let magnitude = 0;
    for (let i = 0; i < a.length; i++) {
      const free = (origin[i] -= step * d[i]);
      const x = free < lower[i] ? lower[i] : free > upper[i] ? upper[i] : free;
      out[i] = x;
      value += a[i] * x;
      magnitude += Math.abs(a[i] * x);
    }
    this.magnitude = magnitude;
    return value;
  }

  /** Turns a point of the path into its end at λ = sign·∞. */
  writeEnd(sign: number, out: Vec): void {
    const { a, bounds } = this;
    for (let i = 0; i < a.length; i++) {
      if (a[i] !== 0) out[i] = sign * a[i] > 0 ? bounds.lower[i] : bounds.upper[i];
    }
  }

  /**
   * The λ with a·x(λ) = target: Newton's method in a bracket, dropping the variables that it settles.
   * Far away, a piece can be narrower than rounding and fake a root, so a careful search only brackets.
   */
  stepTo(target: number, isCareful: boolean): number {
    this.count = 0;
    for (let i = 0; i < this.d.length; i++) if (this.d[i] !== 0) this.undecided[this.count++] = i;
    this.low = -Infinity;
    this.high = Infinity;
    this.settledLevel = this.settledRate = this.settledPassed = 0;
    for (let trial = 0, step = 0, newtonPiece = -1; ; trial++) {
      this.probe(step);
      const excess = this.value - target;
      if (excess === 0 || Number.isNaN(excess)) return step;
      const root = (this.level - target) / this.rate;
      // On the piece that it was computed from, a Newton step is exact.
      if (this.count === 0 || this.piece === newtonPiece) {
        const nearest = Math.min(Math.max(root, this.low), this.high);
        return Number.isFinite(nearest) ? nearest : step;
      }
      if (excess > 0) this.low = step;
      else this.high = step;
      const isNewtonsTurn = !isCareful && (trial < NEWTON_TRIALS || trial % 2 === 0);
      const trustsNewton = isNewtonsTurn && root > this.low && root < this.high;
      newtonPiece = trustsNewton ? this.piece : -1;
      step = trustsNewton ? root : this.breakpointWithin(trial);
    }
  }

  /** Settles the variables with no breakpoint in the bracket, and measures the path at `step`. */
  private probe(step: number): void {
    const { origin, a, d, undecided, low, high, count } = this;
    const { lower, upper } = this.bounds;
    let { settledLevel, settledRate, settledPassed } = this;
    let value = 0;
    let level = 0;
    let rate = 0;
    let passed = 0;
    let kept = 0;
    for (let k = 0; k < count; k++) {
      const i = undecided[k];
      const first = d[i] > 0 ? upper[i] : lower[i];
      const last = d[i] > 0 ? lower[i] : upper[i];
      const leaves = (origin[i] - first) / d[i];
      const reaches = (origin[i] - last) / d[i];
      if (!(reaches > low)) {
        settledLevel += a[i] * last;
        settledPassed += 2;
      } else if (leaves >= high) {
        settledLevel += a[i] * first;
      } else if (leaves <= low && reaches >= high) {
        settledLevel += a[i] * origin[i];
        settledRate += a[i] * d[i];
        settledPassed++;
      } else {
        undecided[kept++] = i;
        const state = step >= reaches ? 2 : step >= leaves ? 1 : 0;
        passed += state;
        if (state === 1) rate += a[i] * d[i];
        level += a[i] * (state === 2 ? last : state === 0 ? first : origin[i]);
        value += a[i] * (state === 2 ? last : step <= leaves ? first : origin[i] - step * d[i]);
      }
    }
    this.count = kept;
    this.settledLevel = settledLevel;
    this.settledRate = settledRate;
    this.settledPassed = settledPassed;
    this.value = value + (settledLevel - step * settledRate);
    this.level = level + settledLevel;
    this.rate = rate + settledRate;
    this.piece = passed + settledPassed;
  }

  /** A breakpoint inside the bracket, from a scrambled place in the list; else one of the bracket's ends. */
  private breakpointWithin(trial: number): number {
    const { low, high, count } = this;
    const start = (Math.imul(trial + count, 0x9e3779b1) >>> 8) % count;
    for (let k = 0; k < count; k++) {
      const i = this.undecided[(start + k) % count];
      const atLower = (this.origin[i] - this.bounds.lower[i]) / this.d[i];
      if (atLower > low && atLower < high) return atLower;
      const atUpper = (this.origin[i] - this.bounds.upper[i]) / this.d[i];
      if (atUpper > low && atUpper < high) return atUpper;
    }
    return Number.isFinite(low) ? low : high;
  }
}
