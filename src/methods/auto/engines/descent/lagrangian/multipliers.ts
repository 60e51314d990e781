import type { Accuracy } from '../../../../model/accuracy.js';
import type { Goal, Verdict } from '../goal.js';
import type { Point } from '../../../../model/smooth.js';
import { kinkValue } from '../../../../model/model.js';
import type { Duals, Observer } from '../../../types.js';
import type { AugmentedLagrangian } from './augmented.js';
import { choosePenalties } from './choose-penalties.js';
import { settlesAtOrigin } from './origin.js';
import { ImagePenalty, RowPenalty } from './penalty.js';
import type { Violation } from './violation.js';

/** Constraints are met to this share of the tolerance, or to the second one once progress has ended. */
const FEASIBILITY = { wanted: 1e-4, accepted: 1e-2 };
const SMALLEST_VIOLATION = 1e-13;
const SLOW_ROUNDS_BEFORE_DOUBT = 3;
const MAX_SLOW_ROUNDS = 25;
/** A round of more Newton steps than this is crawling along a valley that softer penalties would widen. */
const FIRST_PATIENCE = 30;
const LAST_PATIENCE = 5000;
const RETUNED_STRENGTH = 100;
const SOFTENING = 100;
/** Once x has shrunk to this share of its largest size, the origin is tried. */
const COLLAPSE = 1e-6;

export interface MultiplierOptions {
  accuracy: Accuracy;
  observer: Observer;
  /** Gives up after this many Newton steps. */
  newtonSteps?: number;
  isRunaway?: Goal['isRunaway'];
  /** Asked once, when the violation will not fall. True ends the search. */
  showsConflict?(): boolean;
}

export type MultiplierVerdict = 'converged' | 'stalled' | 'conflict' | 'ray';

/**
 * The method of multipliers: descend on the augmented Lagrangian, take its slopes as the next
 * multipliers, and stiffen the penalties of constraints that do not improve. Weak duality bounds the error
 * in f by that of the descent plus Σ|y|·violation.
 */
export const runMultipliers = (
  lagrangian: AugmentedLagrangian,
  options: MultiplierOptions,
): MultiplierVerdict => new Rounds(lagrangian, options).run();

class Rounds implements Goal {
  readonly stepTolerance: number;
  readonly maxNewtonSteps: number;
  readonly isRunaway: Goal['isRunaway'];
  /** The error allowed in the objective, as last worked out. */
  private allowed = 0;
  private isExact = false;
  private previous: Violation[] | null = null;
  private leastViolation = Infinity;
  private slowRounds = 0;
  private hasDoubted = false;
  private largestExtent = 0;
  private patience = FIRST_PATIENCE;
  private stepsBeforeRound = 0;

  constructor(
    private readonly lagrangian: AugmentedLagrangian,
    private readonly options: MultiplierOptions,
  ) {
    this.stepTolerance = options.accuracy.tolerance;
    this.maxNewtonSteps = lagrangian.descent.newtonSteps + (options.newtonSteps ?? Infinity);
    this.isRunaway = options.isRunaway;
  }

  run(): MultiplierVerdict {
    const { lagrangian } = this;
    const { walker, descent } = lagrangian;
    for (;;) {
      walker.refresh();
      this.options.accuracy.noteStart(lagrangian.objective(walker.current));
      this.stepsBeforeRound = descent.newtonSteps;
      const verdict = descent.run(this);
      if (verdict === 'ray') return 'ray';
      const violations = lagrangian.violations();
      if (this.hasConverged(verdict, violations)) return 'converged';
      if (descent.newtonSteps > this.maxNewtonSteps) return 'stalled';
      const isViolated = worstOf(violations) > this.within(FEASIBILITY.accepted);
      if (this.isCrawling || (verdict === 'stalled' && !isViolated && this.slowRounds > 0)) {
        if (isViolated && this.doubts()) return 'conflict';
        if (this.patience > LAST_PATIENCE) return 'stalled';
        lagrangian.soften(SOFTENING);
        this.retune();
        this.patience *= 1.5;
        [this.previous, this.leastViolation] = [null, Infinity];
        continue;
      }
      this.noteProgress(violations);
      if (this.slowRounds >= SLOW_ROUNDS_BEFORE_DOUBT && isViolated && this.doubts()) return 'conflict';
      if (this.slowRounds > MAX_SLOW_ROUNDS) return 'stalled';
      lagrangian.updateMultipliers();
      descent.forgetRemainingStep();
      if (this.hasCollapsed() && settlesAtOrigin(lagrangian)) return 'converged';
      if (!this.previous && this.isCurved) this.retune();
      this.stiffenLagging(violations);
    }
  }

  allowedError(point: Point, magnitude: number): number {
    this.allowed = this.options.accuracy.allowedError(this.lagrangian.objective(point), point, magnitude);
    return this.allowed / 4;
  }

  /** Early rounds need no more accuracy than the multipliers have. */
  isEnough(point: Point, estimate: number, isSecondOrder: boolean): boolean {
    if (this.isCrawling) return true;
    const { lagrangian, options } = this;
    const value = Math.max(
      point.value + kinkValue(lagrangian.model.kinks, point.x),
      lagrangian.objective(point),
    );
    if (this.slowRounds === 0 && options.accuracy.isAtInfimum(value, isSecondOrder)) return true;
    return !this.isExact && estimate < (isSecondOrder ? 1e-3 : 1e-4) * this.lagrangian.dualGain(point);
  }

  onStep(alpha: number): void {
    const { lagrangian } = this;
    const { current, cell } = lagrangian.walker;
    this.options.observer.onIterate({
      x: current.x,
      objective: lagrangian.objective(current),
      phase: `multipliers, ${lagrangian.descent.phase}`,
      alpha,
      residual: (weights) => cell.residual(current.x, weights),
    });
  }

  private get isCurved(): boolean {
    return this.lagrangian.model.losses.some(({ loss }) => !loss.isQuadratic);
  }

  /** The curvature at the start can be far above that near the minimiser. */
  private retune(): void {
    choosePenalties(this.lagrangian, this.lagrangian.walker.current.x, RETUNED_STRENGTH, false);
  }

  private get isCrawling(): boolean {
    return this.lagrangian.descent.newtonSteps - this.stepsBeforeRound > this.patience;
  }

  private within(share: number): number {
    return Math.max(share * Math.min(this.stepTolerance, 1e-4), SMALLEST_VIOLATION);
  }

  private hasConverged(verdict: Verdict, violations: Violation[]): boolean {
    const { accuracy } = this.options;
    if (!(worstOf(violations) <= this.within(FEASIBILITY[this.slowRounds > 1 ? 'accepted' : 'wanted'])))
      return false;
    if (verdict === 'converged' && violations.reduce((sum, { cost }) => sum + cost, 0) <= this.allowed / 4)
      return true;
    const objective = this.lagrangian.objective(this.lagrangian.walker.current);
    return accuracy.isAtInfimum(objective, verdict === 'enough' && this.lagrangian.descent.isFactored);
  }

  private noteProgress(violations: Violation[]): void {
    const total = violations.reduce((sum, { absolute }) => sum + absolute, 0);
    this.slowRounds = total < this.leastViolation / 2 ? 0 : this.slowRounds + 1;
    this.leastViolation = Math.min(this.leastViolation, total);
    this.isExact = worstOf(violations) <= this.within(1) || this.slowRounds > 2 * SLOW_ROUNDS_BEFORE_DOUBT;
  }

  private doubts(): boolean {
    if (this.hasDoubted) return false;
    this.hasDoubted = true;
    return this.options.showsConflict?.() ?? false;
  }

  private hasCollapsed(): boolean {
    const extent = this.lagrangian.units.extent(this.lagrangian.walker.current.x);
    this.largestExtent = Math.max(this.largestExtent, extent);
    return extent < COLLAPSE * this.largestExtent;
  }

  /** With a factorisation stiffness costs little, so a faster fall is asked for. */
  private stiffenLagging(violations: Violation[]): void {
    const { previous, lagrangian } = this;
    const [wantedRate, growth] = lagrangian.descent.isFactored ? [0.03, 10] : [0.3, 4];
    const factors = violations.map(({ relative, absolute, cost }, k) => {
      const matters =
        relative > this.within(FEASIBILITY.wanted) || cost > this.allowed / (4 * violations.length);
      return previous && matters && absolute > wantedRate * previous[k].absolute ? growth : 1;
    });
    lagrangian.stiffen(factors);
    this.previous = violations;
  }
}

export const worstOf = (violations: Violation[]): number =>
  violations.reduce((most, { relative }) => Math.max(most, relative), 0);

/** The multipliers at the current point. They are views, valid until the Lagrangian is used again. */
export function dualsOf(lagrangian: AugmentedLagrangian): Duals {
  lagrangian.walker.refresh();
  const contacts = lagrangian.penalties.flatMap((p) => (p instanceof ImagePenalty ? [p.contact] : []));
  const multipliers = lagrangian.slopes();
  const step = lagrangian.descent.remainingStep;
  lagrangian.penalties.forEach(
    (penalty, k) => step && penalty instanceof RowPenalty && penalty.refine(step, multipliers[k]),
  );
  return { multipliers, contacts };
}
