import type { Vec } from '../../../../linalg/types.js';
import { maxAbs, norm, scale } from '../../../../linalg/vector.js';
import { vector } from '../../../../linalg/workspace.js';
import { kinkValue } from '../../../model/model.js';
import type { Goal, Verdict } from './goal.js';
import { VALUE_NOISE } from './line.js';
import { Newton, type NewtonEvidence } from './newton.js';
import type { Preconditioner } from './preconditioner.js';
import { slopeShortfall } from './slope-test.js';
import type { Walker } from './walker.js';
import { ROUNDING } from '../../../tolerances.js';

/** A slope that Newton's model cannot explain must be harmless over this many times ‖x‖. */
const LEFTOVER_REACH = 1e8;
/** Where there may be a ray, x grows gradually, so that it is recognised before rounding takes over. */
const MAX_GROWTH = 1e3;
/** The metric only scales damping here, so it may allow a very long step. */
const STRIDE = 1e6;
/** Where f is so flat that steps stay long, this share of the allowed error ends them. */
const NEGLIGIBLE_SHARE = 1e-17;
const MAX_IDLE_STEPS = 12;

/** Projected Newton steps. Their decrement measures the error in f whatever the units and conditioning. */
export class SecondOrder {
  /** After convergence, the Newton step that was too small to take, if one was worked out. */
  remainingStep: Vec | null = null;
  private readonly newton: Newton;
  private readonly gradientSize: Vec;
  private rounding = { noise: 0, magnitude: 0 };
  private isGoingWell = false;
  private passes = 0;
  private idleSteps = 0;
  private lowestValue = Infinity;
  private smallestDecrement = Infinity;

  constructor(
    private readonly walker: Walker,
    private readonly preconditioner: Preconditioner,
  ) {
    const { hessian, cell, metric, problem } = walker;
    this.newton = new Newton(hessian, preconditioner, cell, metric.weights, metric.inverse);
    this.gradientSize = vector(problem.dimension);
  }

  restart(): void {
    this.newton.reset();
    this.remainingStep = null;
    this.isGoingWell = this.walker.hessian.isRough = false;
    this.passes = this.idleSteps = 0;
    this.lowestValue = this.smallestDecrement = Infinity;
  }

  /** Takes one step, unless there is a verdict. */
  step(goal: Goal): Verdict | null {
    const { walker, newton } = this;
    const { isCostly } = walker.smooth;
    // On a costly problem, sizes that only scale the tests are kept while the steps go well.
    const mayKeepSizes = isCostly && this.isGoingWell && walker.problem.steep.length === 0;
    walker.metric.update(walker.current, walker.cell.slope, STRIDE, !mayKeepSizes);
    const { slopeNorm, size } = walker;
    if (mayKeepSizes && slopeShortfall(walker, goal, slopeNorm, size) <= 1) return 'converged';
    if (!mayKeepSizes || this.passes > 0) this.rounding = this.measureRounding();
    const { noise, magnitude } = this.rounding;
    const allowed = goal.allowedError(walker.current, magnitude);
    const hidden = walker.hiddenDecrease();
    if (this.isSlopeRounding() && hidden <= Math.max(allowed, 0))
      return allowed >= 0 ? 'converged' : 'stalled';

    const harmless = Math.max(
      noise,
      (allowed || 0) / (LEFTOVER_REACH * size || Infinity),
      newton.roundingDamping * size,
    );
    const isNear = this.passes > 0 || (!mayKeepSizes && this.smallestDecrement <= 1e3 * allowed);
    const forcing = this.preconditioner.usesFactor && !this.preconditioner.isFrozen ? 1e-4 : 1e-2;
    // An old factor needs several products a step, and while steps go well rough ones will do.
    const isRough = mayKeepSizes && !isNear && this.preconditioner.isFrozen && walker.smooth.prepareRough();
    walker.hessian.isRough = isRough;
    const evidence = newton.examine(
      walker.current.x,
      Math.max(harmless / 2, isNear ? 0 : forcing * slopeNorm),
    );
    const decrement = evidence.decrement + hidden;
    if (goal.isEnough(walker.current, decrement, true)) return 'enough';
    const isSmall = decrement <= allowed && !(goal.isRunaway && this.isUnbalanced(magnitude));
    const isSettled = evidence.relativeStep <= goal.stepTolerance || decrement <= NEGLIGIBLE_SHARE * allowed;
    const isExplained = evidence.leftover <= harmless && !isRough;
    // A step can free a variable or a row, so the evidence has to hold before and after one.
    this.passes = isSmall && isSettled && isExplained ? this.passes + 1 : 0;
    if (this.passes >= 2) {
      this.remainingStep = newton.fullStep;
      return 'converged';
    }

    const isIdle = this.isIdle(decrement);
    const alpha = isIdle ? 0 : this.move(evidence, harmless, goal);
    walker.hessian.isRough = false;
    this.isGoingWell = alpha > 0.5 && alpha < 2 && evidence.dampedShare < 1e-3;
    if (alpha > 0) {
      goal.onStep(alpha);
      return null;
    }
    // Heavy damping shrinks the decrement, so the last word goes to a lightly damped one.
    if (isSmall && newton.reset() && !(newton.examine(walker.current.x, harmless).decrement <= allowed))
      return 'stalled';
    const isAtRounding = slopeNorm <= 100 * (noise + ROUNDING * size);
    return isSmall && (isExplained || isAtRounding) ? 'converged' : 'stalled';
  }

  private move(evidence: NewtonEvidence, harmless: number, goal: Goal): number {
    const { walker, newton } = this;
    const isHeldBack =
      evidence.leftover > harmless &&
      (evidence.dampedShare > 0.03 || evidence.leftover > 1e-3 * walker.slopeNorm);
    newton.direction(walker.current.x, walker.d);
    const reach = goal.isRunaway
      ? (MAX_GROWTH * maxAbs(walker.current.x)) / maxAbs(walker.d) || Infinity
      : Infinity;
    if (reach < 1) scale(reach, walker.d);
    const alpha =
      walker.smooth.isCostly && this.isGoingWell
        ? walker.tryWholeStep(Math.max(reach, 1))
        : walker.search(0.01, undefined, Math.max(reach, 1));
    newton.adapt(alpha, isHeldBack);
    return alpha > 0 ? alpha : walker.gradientStep();
  }

  /** The rounding error of the scaled slope, and the size of the terms of f. */
  private measureRounding(): { noise: number; magnitude: number } {
    const { gradientSize, walker } = this;
    const { current, cell, metric, problem } = walker;
    walker.smooth.gradientSize(current, gradientSize);
    let magnitude = Math.abs(kinkValue(problem.kinks, current.x));
    for (let j = 0; j < gradientSize.length; j++) {
      magnitude += gradientSize[j] * Math.abs(current.x[j]);
      gradientSize[j] *= cell.free[j];
    }
    return { noise: ROUNDING * norm(gradientSize, metric.inverse), magnitude };
  }

  /** Far along a curved ray the decrement is small beside f, but the slope is as large as its terms. */
  private isUnbalanced(magnitude: number): boolean {
    const { cell, current } = this.walker;
    const { linear, kinks } = this.walker.problem;
    let size = current.losses.reduce(
      (sum, value) => sum + Math.abs(value),
      Math.abs(current.polynomial) + kinkValue(kinks, current.x),
    );
    let imbalance = 0;
    current.x.forEach((value, j) => {
      size += linear ? Math.abs(linear[j] * value) : 0;
      imbalance += Math.abs(cell.slope[j] * value);
    });
    return imbalance > 1e-3 * size + 10 * ROUNDING * magnitude;
  }

  private isSlopeRounding(): boolean {
    return this.walker.cell.slope.every((slope, j) => Math.abs(slope) <= ROUNDING * this.gradientSize[j]);
  }

  private isIdle(decrement: number): boolean {
    const { current, problem } = this.walker;
    const value = current.value + kinkValue(problem.kinks, current.x);
    const isLower = !(value >= this.lowestValue - 100 * VALUE_NOISE * Math.abs(value));
    this.idleSteps = isLower || decrement < this.smallestDecrement / 2 ? 0 : this.idleSteps + 1;
    this.lowestValue = Math.min(this.lowestValue, value);
    this.smallestDecrement = Math.min(this.smallestDecrement, decrement);
    return this.idleSteps > MAX_IDLE_STEPS;
  }
}
