import { dot } from '../../../../linalg/vector.js';
import { ClassMetric } from './class-metric.js';
import type { Goal, Verdict } from './goal.js';
import { SUFFICIENT_DECREASE, VALUE_NOISE } from './line.js';
import { slopeShortfall } from './slope-test.js';
import { QuasiNewton } from './quasi-newton.js';
import type { Walker } from './walker.js';

/** An exact evaluation is due once the slope has fallen to this share, or after so many steps. */
const ROUGH_FALL = 1e-4;
const MAX_ROUGH_STEPS = 50;
/** From here on, the remembered steps are much of a solve's memory. */
const HUGE_DIMENSION = 5e5;

/** Projected quasi-Newton steps: one pass over the data each, and no factorisation. */
export class FirstOrder {
  private readonly memory: QuasiNewton;
  private readonly classMetric: ClassMetric | null;
  /** The smallest slope so far, after each step. */
  private readonly history: number[] = [];
  private shortfall = Infinity;
  private exactSlope = 0;
  private roughSteps = 0;
  private steps = 0;
  private nextMetricUpdate = 0;
  private smallestSlope = Infinity;
  private lowestValue = Infinity;
  private idleSteps = 0;

  constructor(private readonly walker: Walker) {
    const { dimension } = walker.problem;
    const affordable = Math.round(walker.smooth.passCost / (40 * dimension));
    const least = dimension < HUGE_DIMENSION ? 4 : 3;
    this.classMetric = ClassMetric.of(walker);
    this.memory = new QuasiNewton(walker.metric, this.classMetric, Math.min(Math.max(affordable, least), 20));
  }

  restart(): void {
    this.memory.restart();
    this.history.length = 0;
    this.steps = this.nextMetricUpdate = this.idleSteps = this.roughSteps = this.exactSlope = 0;
    this.smallestSlope = this.lowestValue = Infinity;
  }

  /** Takes one step, unless there is a verdict. None rests on rough products. */
  step(goal: Goal): Verdict | null {
    if (this.roughSteps >= MAX_ROUGH_STEPS || this.smallestSlope < ROUGH_FALL * this.exactSlope)
      this.makeExact();
    const verdict = this.tryStep(goal);
    return verdict && this.makeExact() ? this.tryStep(goal) : verdict;
  }

  /** Evaluates the current point anew if it came from rough products, and says whether it did. */
  makeExact(): boolean {
    if (this.roughSteps === 0) return false;
    this.roughSteps = this.exactSlope = 0;
    this.walker.refresh();
    this.memory.restrictTo(this.walker.cell);
    return true;
  }

  private tryStep(goal: Goal): Verdict | null {
    const { walker, memory } = this;
    this.updateMetric();
    const { slopeNorm, size } = walker;
    if (goal.isEnough(walker.current, slopeNorm ** 2, false)) return 'enough';
    this.shortfall = slopeShortfall(walker, goal, slopeNorm, size);
    if (this.shortfall <= 1) return 'converged';
    if (slopeNorm <= 1e-14 * size || this.isIdle(slopeNorm)) return 'stalled';
    let alpha = this.quasiNewtonStep();
    if (alpha === 0) {
      memory.forget();
      alpha = walker.gradientStep();
    }
    if (alpha === 0) return 'stalled';
    memory.learn(walker.trial, walker.current, walker.cell);
    this.steps++;
    if (alpha < 1e-3 && !walker.smooth.isQuadratic) this.nextMetricUpdate = 0;
    goal.onStep(alpha);
    return null;
  }

  /** The steps still needed if the slope goes on falling as it has in the later half of those so far. */
  get stepsToGo(): number {
    const { history } = this;
    const span = history.length >> 1;
    if (span < 3) return 0;
    const rate = Math.log(history[history.length - 1 - span] / history[history.length - 1]) / span;
    return Math.log(Math.min(this.shortfall, 1e12)) / rate;
  }

  private updateMetric(): void {
    const { walker } = this;
    if (this.steps < this.nextMetricUpdate) return;
    walker.metric.update(walker.current, walker.cell.slope, walker.smooth.isQuadratic ? Infinity : 1);
    this.classMetric?.update();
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
    this.history.push(this.smallestSlope);
    return this.idleSteps > 200;
  }

  private quasiNewtonStep(): number {
    const { walker, memory } = this;
    const { cell, d, smooth, current, trial } = walker;
    let along = 0;
    // Clipping can turn a quasi-Newton direction uphill; a shorter one clips less.
    for (let length = 1; !(along < 0); length /= 8) {
      if (length < 1e-2) return 0;
      memory.direction(current.x, cell, length, d);
      along = walker.project();
    }
    this.evaluateTrial();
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

  /** A descent on squares that lasts runs on rough products. */
  private evaluateTrial(): void {
    const { smooth, hessian, current, trial, d } = this.walker;
    const mayBeRough =
      smooth.isQuadratic &&
      smooth.parts.quadratics.length === 0 &&
      (this.steps >= 2 || this.shortfall > 1 / ROUGH_FALL);
    if (!mayBeRough || !smooth.prepareRough()) return smooth.evaluate(trial);
    if (this.roughSteps++ === 0) this.exactSlope = this.walker.slopeNorm;
    hessian.advance(current, d, trial);
  }

  /** The minimiser of a quadratic along d, which makes these steps conjugate gradients on a fixed face. */
  private exactStep(alpha: number): number {
    const { walker } = this;
    if (!walker.placeInside(alpha)) return walker.accept(1);
    walker.smooth.interpolate(walker.current, walker.trial, alpha);
    return walker.accept(alpha);
  }
}
