import type { Vec } from '../../../../linalg/types.js';
import { axpy, combine, dot, multiply, scale, weightedDot } from '../../../../linalg/vector.js';
import { copyOf, vector, withWorkspace } from '../../../../linalg/workspace.js';
import type { Cell } from '../../../model/cell.js';
import type { ClassMetric } from './class-metric.js';
import type { Metric } from './metric.js';
import type { Point } from '../../../model/smooth.js';
import { Spike } from './spike.js';

interface Pair {
  s: Vec;
  y: Vec;
  sy: number;
  coefficient: number;
}

/** Limited-memory BFGS on the free variables: the pairs are kept at 0 wherever a variable is held. */
export class QuasiNewton {
  /** Oldest first; the first `count` are in use. */
  private readonly pairs: Pair[];
  private count = 0;
  private gamma = 1;

  private spike: Spike | null = null;
  private spikeStorage: Spike | null = null;
  private isFirstStep = true;

  constructor(
    private readonly metric: Metric,
    private readonly classMetric: ClassMetric | null,
    memory: number,
  ) {
    const dimension = metric.weights.length;
    const pair = () => ({ s: vector(dimension), y: vector(dimension), sy: 0, coefficient: 0 });
    this.pairs = Array.from({ length: memory }, pair);
  }

  get isEmpty(): boolean {
    return this.count === 0;
  }

  restart(): void {
    this.forget();
    this.spike = null;
    this.isFirstStep = true;
  }

  forget(): void {
    this.count = 0;
    this.gamma = 1;
  }

  /** Must follow each update of the cell. */
  restrictTo(cell: Cell): void {
    const { newlyHeld } = cell.freeSet;
    for (let k = this.count - 1; k >= 0; k--) if (!restrict(this.pairs[k], newlyHeld)) this.drop(k);
  }

  /** Learns from the step `from` → `to`; `cell` is that of `to`. */
  learn(from: Point, to: Point, cell: Cell): void {
    if (this.count === this.pairs.length) this.drop(0);
    this.restrictTo(cell);
    const pair = this.pairs[this.count];
    const { s, y } = pair;
    combine(1, to.x, -1, from.x, s);
    combine(1, to.gradient, -1, from.gradient, y);
    if (this.adoptsSpike(s, y)) return;
    if (this.spike) axpy(-dot(this.spike.u, s), this.spike.u, y);
    cell.freeSet.restrict(y, y);
    for (const j of cell.freeSet.newlyHeld) s[j] = 0;
    pair.sy = dot(s, y);
    const gamma = pair.sy / this.squaredSize(y);
    if (!(gamma > 1e-8 * this.gamma && gamma < Infinity)) return;
    this.gamma = gamma;
    this.count++;
  }

  /** d = −length·(B + u·uᵀ)⁻¹·slope by Sherman and Morrison's formula, ready to be clipped to the cell. */
  direction(x: Vec, cell: Cell, length: number, d: Vec): void {
    combine(-length, cell.slope, 0, cell.slope, d);
    this.solve(d);
    if (!this.spike) return;
    const { u, solved } = this.spike;
    cell.freeSet.restrict(u, solved);
    this.solve(solved);
    axpy(-dot(u, d) / (1 + dot(u, solved)), solved, d);
    this.spike.shiftForClipping(x, d, this.gamma, cell);
  }

  private get inverseDiagonal(): Vec {
    return (this.spike ?? this.metric).inverse;
  }

  private squaredSize(y: Vec): number {
    const { classMetric } = this;
    if (!classMetric) return weightedDot(y, y, this.inverseDiagonal);
    return withWorkspace(() => {
      const scaled = copyOf(y);
      classMetric.apply(scaled);
      return dot(y, scaled);
    });
  }

  /** The first step follows the gradient, in which a spike would dominate. */
  private adoptsSpike(s: Vec, y: Vec): boolean {
    if (!this.isFirstStep || !this.metric.isSteady || this.classMetric) return false;
    this.isFirstStep = false;
    if (!Spike.isShownBy(s, y, this.metric)) return false;
    this.spike = (this.spikeStorage ??= new Spike(s.length)).adopt(s, y, this.metric);
    return true;
  }

  /** v = B⁻¹v by the two-loop recursion, from B₀⁻¹ = γ·inverseDiagonal, or γ times the class metric. */
  private solve(v: Vec): void {
    for (let k = this.count - 1; k >= 0; k--) {
      const pair = this.pairs[k];
      pair.coefficient = dot(pair.s, v) / pair.sy;
      axpy(-pair.coefficient, pair.y, v);
    }
    if (this.classMetric) this.classMetric.apply(v);
    else multiply(this.inverseDiagonal, v, v);
    scale(this.gamma, v);
    for (let k = 0; k < this.count; k++) {
      const { s, y, sy, coefficient } = this.pairs[k];
      axpy(coefficient - dot(y, v) / sy, s, v);
    }
  }

  private drop(k: number): void {
    this.pairs.push(...this.pairs.splice(k, 1));
    this.count--;
  }
}

/** Removes the newly held variables from a pair; false if too little of its curvature remains. */
function restrict(pair: Pair, newlyHeld: Int32Array): boolean {
  const { s, y, sy: before } = pair;
  for (let i = 0; i < newlyHeld.length; i++) {
    const j = newlyHeld[i];
    pair.sy -= s[j] * y[j];
    s[j] = y[j] = 0;
  }
  return pair.sy > 0.1 * before;
}
