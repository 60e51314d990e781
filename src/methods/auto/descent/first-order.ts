import { dot } from '../../../linalg/vector.js';
import type { Goal, Verdict } from './goal.js';
import { SUFFICIENT_DECREASE, VALUE_NOISE } from './line.js';
import { QuasiNewton } from './quasi-newton.js';
import type { Walker } from './walker.js';

/** How much farther than ‖x‖ a minimiser is assumed able to lie, along variables that nothing limits. */
const UNLIMITED_REACH = 100;

/** Projected quasi-Newton steps: one pass over the data each, and no factorisation. */
export class FirstOrder {
  private readonly memory: QuasiNewton;
  private steps = 0;
  private nextMetricUpdate = 0;
  private smallestSlope = Infinity;
  private lowestValue = Infinity;
  private idleSteps = 0;

  constructor(private readonly walker: Walker) {
    const { dimension } = walker.problem;
    const affordable = Math.round(walker.smooth.passCost / (20 * dimension));
    this.memory = new QuasiNewton(dimension, Math.min(Math.max(affordable, 4), 20));
  }

  restart(): void {
    this.memory.forget();
    this.steps = this.nextMetricUpdate = this.idleSteps = 0;
    this.smallestSlope = this.lowestValue = Infinity;
  }

  /** Takes one step, unless there is a verdict. */
  step(goal: Goal): Verdict | null {
    const { walker, memory } = this;
    this.updateMetric();
    const { slopeNorm, size } = walker;
    if (goal.isEnough(walker.current, slopeNorm ** 2, false)) return 'enough';
    if (slopeNorm <= goal.stepTolerance * size || slopeNorm === 0) {
      if (this.possibleDecrease(size) <= goal.allowedError(walker.current, 0)) return 'converged';
    }
    if (slopeNorm <= 1e-14 * size || this.isIdle(slopeNorm)) return 'stalled';
    let alpha = this.quasiNewtonStep();
    if (alpha === 0) {
      memory.forget();
      alpha = walker.gradientStep();
    }
    if (alpha === 0) return 'stalled';
    memory.learn(walker.trial, walker.current, walker.cell, walker.metric.inverse);
    this.steps++;
    goal.onStep(alpha);
    return null;
  }

  private updateMetric(): void {
    const { walker } = this;
    if (this.steps < this.nextMetricUpdate) return;
    walker.metric.update(walker.current, null);
    if (walker.smooth.isQuadratic) this.nextMetricUpdate = Infinity;
    else
      this.nextMetricUpdate =
        walker.problem.steep.length > 0 ? 0 : this.steps + Math.min(2 * this.steps + 8, 100);
  }

  private isIdle(slopeNorm: number): boolean {
    const { value } = this.walker.current;
    const isLower = !(value >= this.lowestValue - VALUE_NOISE * Math.abs(value));
    this.idleSteps = isLower || slopeNorm < this.smallestSlope ? 0 : this.idleSteps + 1;
    this.lowestValue = Math.min(this.lowestValue, value);
    this.smallestSlope = Math.min(this.smallestSlope, slopeNorm);
    return this.idleSteps > 200;
  }

  /** By convexity f(x) − f(x*) <= ⟨slope, x − x*⟩, which this bounds for x* within reach. */
  private possibleDecrease(size: number): number {
    const { cell, metric, problem } = this.walker;
    let squares = 0;
    for (let j = 0; j < cell.slope.length; j++) {
      const isUnlimited = cell.lower[j] === -Infinity && cell.upper[j] === Infinity;
      squares += (cell.slope[j] * (isUnlimited ? UNLIMITED_REACH : 1)) ** 2 * metric.inverse[j];
    }
    return Math.sqrt(squares) * size + (problem.steep.length > 0 ? this.walker.hiddenDecrease() : 0);
  }

  private quasiNewtonStep(): number {
    const { walker, memory } = this;
    const { cell, metric, d, smooth, current, trial } = walker;
    let along = 0;
    // Clipping can turn a quasi-Newton direction uphill; a shorter one clips less.
    for (let length = 1; !(along < 0); length /= 8) {
      if (length < 1e-2) return 0;
      memory.direction(cell.slope, metric.inverse, d);
      along = walker.project(length);
    }
    smooth.evaluate(trial);
    const curvature = dot(trial.gradient, d) - dot(current.gradient, d);
    if (smooth.isQuadratic && curvature >= -along / 2) return this.exactStep(-along / curvature);
    const isLower =
      along + curvature <= SUFFICIENT_DECREASE * along ||
      trial.value - current.value - dot(current.gradient, d) + along <= SUFFICIENT_DECREASE * along;
    const isTimid = curvature < -along * (memory.isEmpty ? 0.5 : 0.05);
    if (Number.isFinite(trial.value) && isLower && !(isTimid && walker.longestStep() > 1))
      return walker.accept(1);
    return walker.search(0.1, trial);
  }

  /** The minimiser of a quadratic along d, which makes these steps conjugate gradients on a fixed face. */
  private exactStep(wanted: number): number {
    const { walker } = this;
    const alpha = wanted > 1 ? Math.min(wanted, walker.longestStep()) : wanted;
    if (alpha !== 1) {
      walker.place(alpha);
      walker.smooth.interpolate(walker.current, walker.trial, alpha);
    }
    return walker.accept(alpha);
  }
}
