import type { Projection } from '../../catalog/types.js';
import type { Vec } from '../../linalg/types.js';
import { combine, distance, norm } from '../../linalg/vector.js';
import { copyOf, vector } from '../../linalg/workspace.js';
import type { CompiledProblem } from '../../problem/types.js';
import type { Line } from '../line-search.js';
import { ObjectiveEvaluator } from '../objective.js';
import type { Evaluations } from '../types.js';
import { lengthOfSets } from './set-length.js';

export interface Projections {
  /** P, in the problem's space. */
  project: Projection;
  /** Where P is solved for, a second instance for the trace's residual, which would spoil P's warm start. */
  solvedCopy?: Projection;
}

/** A solved projection is slow and inexact from further away than this many of the problem's lengths. */
const SOLVED_REACH = 100;

/** The current x with f(x) and ∇f(x), in the problem's space, and the moves that all five methods share. */
export class Iterate {
  readonly x: Vec;
  readonly gradient: Vec;
  readonly weights: Vec | null;
  /** f(x), without the objective's constant. */
  value = NaN;
  gradientNorm = NaN;
  /** ‖x − P(x − β∇f)‖/β in the latest `projectedStep`. It is 0 exactly at a minimiser. */
  stationarity = NaN;
  private readonly objective: ObjectiveEvaluator;
  private readonly scratch: Vec;
  private readonly setLength: number;

  constructor(
    readonly problem: CompiledProblem,
    start: Vec,
    readonly projections: Projections,
    private readonly evaluations: Evaluations,
  ) {
    this.x = copyOf(start);
    this.gradient = vector(problem.dimension);
    this.scratch = vector(problem.dimension);
    this.weights = problem.weights;
    this.setLength = lengthOfSets(problem);
    this.objective = new ObjectiveEvaluator(problem.objective, problem.dimension, evaluations);
  }

  /** The size of the rounding error in `value`. */
  get rounding(): number {
    return this.objective.rounding;
  }

  /** f and its gradient exist at x. */
  get isFinite(): boolean {
    return Number.isFinite(this.value) && Number.isFinite(this.gradientNorm);
  }

  /** A length in the units of x: from x and f where they give one, else from the sets. */
  get typicalLength(): number {
    return Math.max(norm(this.x, this.weights), Math.abs(this.value) / this.gradientNorm) || this.setLength;
  }

  evaluate(): void {
    const { gradient, weights } = this;
    this.value = this.objective.gradient(this.x, gradient);
    if (weights) for (let i = 0; i < gradient.length; i++) gradient[i] /= weights[i];
    this.gradientNorm = norm(gradient, weights);
  }

  /** Makes `next` the iterate. False if it is x already. */
  moveTo(next: Vec): boolean {
    const { x } = this;
    let same = 0;
    while (same < x.length && x[same] === next[same]) same++;
    if (same === x.length) return false;
    x.set(next);
    this.evaluate();
    return true;
  }

  /** P, counted. */
  readonly project: Projection = (point, out) => {
    this.evaluations.projection++;
    this.projections.project(point, out);
  };

  /** out = P(x − β∇f) */
  projectedStep(beta: number, out: Vec): void {
    combine(1, this.x, -beta, this.gradient, out);
    this.project(out, out);
    this.stationarity = distance(this.x, out, this.weights) / beta;
  }

  /** f along x + α·direction. */
  along(direction: Vec): Line {
    return this.objective.along(direction);
  }

  /** f along x + α(target − x). */
  towards(target: Vec): Line {
    combine(1, target, -1, this.x, this.scratch);
    return this.along(this.scratch);
  }

  /** ‖x − P(x − ∇f)‖. It is measured for the trace and is no part of a method, so it is not counted. */
  residual(): number {
    const { x, scratch, weights } = this;
    const { project, solvedCopy } = this.projections;
    // ‖x − P(x − t∇f)‖/t never rises with t, so a t < 1 gives a bound from above.
    const reach = solvedCopy ? SOLVED_REACH * this.typicalLength : Infinity;
    const t = reach < this.gradientNorm ? reach / this.gradientNorm : 1;
    combine(1, x, -t, this.gradient, scratch);
    (solvedCopy ?? project)(scratch, scratch);
    return distance(x, scratch, weights) / t;
  }
}
