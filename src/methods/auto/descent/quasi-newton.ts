import type { Vec } from '../../../linalg/types.js';
import { axpy, combine, dot, norm } from '../../../linalg/vector.js';
import { vector } from '../../../linalg/workspace.js';
import type { Cell } from './cell.js';
import type { Metric } from './metric.js';
import type { Point } from './smooth.js';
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

  private readonly spike: Spike;
  private isFirstStep = true;

  constructor(metric: Metric, memory: number) {
    const dimension = metric.weights.length;
    this.spike = new Spike(metric);
    const pair = () => ({ s: vector(dimension), y: vector(dimension), sy: 0, coefficient: 0 });
    this.pairs = Array.from({ length: memory }, pair);
  }

  get isEmpty(): boolean {
    return this.count === 0;
  }

  restart(): void {
    this.forget();
    this.spike.forget();
    this.isFirstStep = true;
  }

  forget(): void {
    this.count = 0;
    this.gamma = 1;
  }

  /** Learns from the step `from` → `to`; `cell` is that of `to`. */
  learn(from: Point, to: Point, cell: Cell): void {
    if (this.count === this.pairs.length) this.drop(0);
    for (let k = this.count - 1; k >= 0; k--) if (!restrict(this.pairs[k], cell)) this.drop(k);
    const pair = this.pairs[this.count];
    const { s, y } = pair;
    const { free } = cell;
    const mayBeSpike = this.isFirstStep;
    this.isFirstStep = false;
    if (mayBeSpike && this.spike.detect(from, to, s, y)) return;
    combine(1, to.x, -1, from.x, s);
    const [before, after] = [from.gradient, to.gradient];
    for (let j = 0; j < y.length; j++) y[j] = (after[j] - before[j]) * free[j];
    for (let i = 0; i < cell.newlyHeldCount; i++) s[cell.newlyHeld[i]] = 0;
    pair.sy = dot(s, y);
    if (!(pair.sy > 1e-10 * norm(s, this.spike.metric.weights) * norm(y, this.spike.metric.inverse))) return;
    const gamma = this.spike.fit(s, y, pair.sy, cell);
    if (gamma > 0 && gamma < Infinity) this.gamma = gamma;
    this.count++;
  }

  /** d = −length·B⁻¹·slope by the two-loop recursion, ready to be clipped to the cell. */
  direction(x: Vec, cell: Cell, length: number, d: Vec): void {
    combine(-length, cell.slope, 0, cell.slope, d);
    for (let k = this.count - 1; k >= 0; k--) {
      const pair = this.pairs[k];
      pair.coefficient = dot(pair.s, d) / pair.sy;
      axpy(-pair.coefficient, pair.y, d);
    }
    this.spike.solve(d, this.gamma, cell);
    for (let k = 0; k < this.count; k++) {
      const { s, y, sy, coefficient } = this.pairs[k];
      axpy(coefficient - dot(y, d) / sy, s, d);
    }
    this.spike.shiftForClipping(x, d, cell);
  }

  private drop(k: number): void {
    this.pairs.push(...this.pairs.splice(k, 1));
    this.count--;
  }
}

/** Removes the newly held variables from a pair; false if too little of its curvature remains. */
function restrict(pair: Pair, { newlyHeld, newlyHeldCount }: Cell): boolean {
  const { s, y, sy: before } = pair;
  for (let i = 0; i < newlyHeldCount; i++) {
    const j = newlyHeld[i];
    pair.sy -= s[j] * y[j];
    s[j] = y[j] = 0;
  }
  return pair.sy > 0.1 * before;
}
