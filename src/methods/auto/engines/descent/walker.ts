import { isWithin, stepWithin } from '../../../../linalg/separable.js';
import type { Vec } from '../../../../linalg/types.js';
import { clamp, combine, dot, norm } from '../../../../linalg/vector.js';
import { vector } from '../../../../linalg/workspace.js';
import { armijoSearch } from '../../../line-search.js';
import type { Evaluations } from '../../../types.js';
import type { Separable, SmoothParts } from '../../../model/model.js';
import { Cell } from '../../../model/cell.js';
import { Hessian } from '../../../model/hessian.js';
import { Line, SUFFICIENT_DECREASE } from './line.js';
import { Metric } from './metric.js';
import { Point, Smooth } from '../../../model/smooth.js';

/** The current iterate with its cell and metric, and the ways to move it. Every move lowers f. */
export class Walker {
  readonly smooth: Smooth;
  readonly hessian: Hessian;
  readonly metric: Metric;
  readonly cell: Cell;
  readonly line: Line;
  /** The direction of the step being tried or taken last. */
  readonly d: Vec;
  current: Point;
  /** Where the next point is built; after a step, the previous iterate. */
  trial: Point;

  constructor(
    readonly problem: SmoothParts & Separable,
    counts: Evaluations,
  ) {
    this.smooth = new Smooth(problem, counts);
    this.hessian = new Hessian(this.smooth);
    this.metric = new Metric(this.hessian);
    this.cell = new Cell(problem);
    this.line = new Line(this.smooth);
    this.d = vector(problem.dimension);
    this.current = new Point(problem);
    this.trial = new Point(problem);
  }

  /** Evaluates the current point anew, after it or the objective has changed. */
  refresh(): void {
    this.smooth.evaluate(this.current);
    this.cell.update(this.current.x, this.current.gradient);
  }

  get slopeNorm(): number {
    return norm(this.cell.slope, this.metric.inverse);
  }

  get size(): number {
    return norm(this.current.x, this.metric.weights);
  }

  /** trial.x = P(x + α·d), exactly on a bound where it reaches one. */
  place(alpha: number): void {
    this.smooth.counts.projection++;
    stepWithin(this.current.x, alpha, this.d, this.cell, this.trial.x);
  }

  /** Replaces d by the feasible direction P(x + d) − x, and returns the slope along it. */
  project(): number {
    const { lower, upper, slope } = this.cell;
    const { d, current, trial } = this;
    this.smooth.counts.projection++;
    combine(1, current.x, 1, d, trial.x);
    clamp(trial.x, lower, upper, trial.x);
    combine(1, trial.x, -1, current.x, d);
    return dot(d, slope);
  }

  /** Moves trial.x from x + d to x + α·d if that lies in the cell, and says whether it does. */
  placeInside(alpha: number): boolean {
    const { lower, upper } = this.cell;
    const { current, trial, d } = this;
    combine(1, current.x, alpha, d, trial.x);
    if (alpha <= 1) clamp(trial.x, lower, upper, trial.x);
    if (alpha <= 1 || isWithin(trial.x, lower, upper)) return true;
    this.place(1);
    return false;
  }

  /** The largest α that keeps x + α·d in the cell. */
  longestStep(): number {
    const { lower, upper } = this.cell;
    const { d } = this;
    const { x } = this.current;
    let longest = Infinity;
    for (let j = 0; j < x.length; j++) {
      if (d[j] !== 0) longest = Math.min(longest, ((d[j] < 0 ? lower[j] : upper[j]) - x[j]) / d[j]);
    }
    return Math.max(longest, 1);
  }

  /** Searches along the feasible direction d and steps there. Returns α, or 0 if nothing is lower. */
  search(flatness: number, end?: Point, longest = Infinity): number {
    const along = dot(this.cell.slope, this.d);
    if (!(along < 0)) return 0;
    this.line.aim(this.current, this.d, along, end);
    return this.stepTo(this.line.minimise(Math.min(this.longestStep(), longest), flatness));
  }

  /** Like `search`, but saves a pass over the data where α = 1 is nearly the minimiser along d. */
  tryWholeStep(longest: number): number {
    const { current, trial, d } = this;
    const along = dot(this.cell.slope, d);
    this.place(1);
    this.smooth.evaluate(trial);
    const slope = along + dot(trial.gradient, d) - dot(current.gradient, d);
    const isLower = slope <= 0 || trial.value - current.value - dot(current.gradient, d) + along <= 0;
    if (along < 0 && Number.isFinite(trial.value) && isLower && Math.abs(slope) <= -0.2 * along)
      return this.accept(1);
    return this.search(0.01, undefined, longest);
  }

  /** The safeguard, the paper's step in the metric: w = P(x − ∇f), then Armijo's search from x to w. */
  gradientStep(): number {
    const { d, cell, metric } = this;
    for (let j = 0; j < d.length; j++) d[j] = -cell.slope[j] * metric.inverse[j];
    const along = this.project();
    this.line.aim(this.current, d, along);
    return this.stepTo(armijoSearch(this.line, 0.5, SUFFICIENT_DECREASE)?.alpha ?? 0);
  }

  /** Rounding can put a point that the line search found just outside the domain; then it is halved. */
  private stepTo(wanted: number): number {
    for (let alpha = wanted; alpha > wanted / 16; alpha /= 2) {
      this.place(alpha);
      this.smooth.evaluate(this.trial);
      if (Number.isFinite(this.trial.value)) return this.accept(alpha);
    }
    return 0;
  }

  /** Makes the evaluated trial point the iterate. */
  accept(alpha: number): number {
    [this.current, this.trial] = [this.trial, this.current];
    this.cell.update(this.current.x, this.current.gradient);
    return alpha;
  }

  /**
   * What the steep variables could still gain. Near 0 their curvature 1/x is so large that a quadratic
   * model hides it: with t = −slope/(curvature·x), x can grow by eᵗ.
   */
  hiddenDecrease(): number {
    const { x } = this.current;
    let decrease = 0;
    for (const j of this.problem.steep) {
      const weight = this.hessian.diagonal[j] * x[j];
      const t = -this.cell.slope[j] / weight;
      if (t > 1e-3) decrease += weight * x[j] * (Math.expm1(Math.min(t, 700)) - t);
    }
    return decrease;
  }
}
