import type { Accuracy } from '../accuracy.js';
import type { Goal } from '../descent/goal.js';
import type { Duals, Observer } from '../types.js';
import type { AugmentedLagrangian } from './augmented.js';
import { ImagePenalty } from './penalty.js';
import type { Violation } from './violation.js';

/** Constraints are met to this share of the tolerance, or to the second one once progress has ended. */
const FEASIBILITY = { wanted: 1e-4, accepted: 1e-2 };
const SMALLEST_VIOLATION = 1e-13;
const SLOW_ROUNDS_BEFORE_DOUBT = 3;
const MAX_SLOW_ROUNDS = 25;

export interface MultiplierOptions {
  accuracy: Accuracy;
  observer: Observer;
  /** Gives up after this many Newton steps. */
  newtonSteps?: number;
  isRunaway?: Goal['isRunaway'];
  /** Asked once, when the violation will not fall. True ends the search. */
  isInfeasible?(): boolean;
}

export type MultiplierVerdict = 'optimal' | 'stalled' | 'infeasible' | 'ray';

/**
 * The method of multipliers: descend on the augmented Lagrangian, take its slopes as the next
 * multipliers, and stiffen the penalties of constraints that do not improve. Weak duality bounds the error
 * in f by that of the descent plus Σ|y|·violation.
 */
export function runMultipliers(
  lagrangian: AugmentedLagrangian,
  options: MultiplierOptions,
): MultiplierVerdict {
  const { walker, descent } = lagrangian;
  const { accuracy } = options;
  const within = (share: number) => Math.max(share * Math.min(accuracy.tolerance, 1e-4), SMALLEST_VIOLATION);
  const round = { isExact: false, allowed: 0 };
  const goal = roundGoal(lagrangian, options, round);
  let previous: Violation[] | null = null;
  let [slowRounds, least, hasDoubted] = [0, Infinity, false];
  for (;;) {
    walker.refresh();
    if (!previous) accuracy.noteStart(lagrangian.objective(walker.current));
    const verdict = descent.run(goal);
    if (verdict === 'ray') return 'ray';
    const violations = lagrangian.violations();
    const worst = violations.reduce((most, { relative }) => Math.max(most, relative), 0);
    const cost = violations.reduce((sum, violation) => sum + violation.cost, 0);
    const isLowest = (verdict !== 'enough' || accuracy.scale === 0) && accuracy.isNearInfimum(lagrangian.objective(walker.current));
    const isAccurate = isLowest || (verdict === 'converged' && cost <= round.allowed / 4);
    if (isAccurate && worst <= within(slowRounds > 1 ? FEASIBILITY.accepted : FEASIBILITY.wanted))
      return 'optimal';

    const total = violations.reduce((sum, { absolute }) => sum + absolute, 0);
    slowRounds = total < least / 2 ? 0 : slowRounds + 1;
    least = Math.min(least, total);
    if (slowRounds >= SLOW_ROUNDS_BEFORE_DOUBT && worst > within(FEASIBILITY.accepted) && !hasDoubted) {
      hasDoubted = true;
      if (options.isInfeasible?.()) return 'infeasible';
    }
    const isOutOfSteps = descent.newtonSteps > (options.newtonSteps ?? Infinity);
    if (isOutOfSteps || slowRounds > MAX_SLOW_ROUNDS || !Number.isFinite(total)) return 'stalled';

    round.isExact = worst <= within(1) || slowRounds > 2 * SLOW_ROUNDS_BEFORE_DOUBT;
    const wantedRate = descent.isFactored ? 0.03 : 0.3;
    const isLagging = ({ relative, absolute, cost: own }: Violation, k: number) =>
      previous !== null &&
      absolute > wantedRate * previous[k].absolute &&
      (relative > within(FEASIBILITY.wanted) || own > round.allowed / (4 * violations.length));
    const growth = descent.isFactored ? 10 : 4;
    const factors = violations.map((violation, k) => (isLagging(violation, k) ? growth : 1));
    lagrangian.updateMultipliers();
    lagrangian.stiffen(factors, violations);
    previous = violations;
  }
}

function roundGoal(
  lagrangian: AugmentedLagrangian,
  { accuracy, observer, isRunaway, newtonSteps }: MultiplierOptions,
  round: { isExact: boolean; allowed: number },
): Goal {
  const { walker, descent } = lagrangian;
  const residual = (weights: Float64Array | null) => walker.cell.residual(walker.current.x, weights);
  return {
    stepTolerance: accuracy.tolerance,
    maxNewtonSteps: newtonSteps,
    isRunaway,
    allowedError(point, magnitude) {
      round.allowed = accuracy.allowedError(lagrangian.objective(point), point, magnitude);
      return round.allowed / 4;
    },
    // Early rounds need no more accuracy than the multipliers have.
    isEnough: (point, estimate, isSecondOrder) =>
      !round.isExact && estimate < (isSecondOrder ? 1e-3 : 1e-4) * lagrangian.dualGain(point),
    onStep(alpha) {
      const { current } = walker;
      const phase = `multipliers, ${descent.phase}`;
      observer.onIterate({ x: current.x, objective: lagrangian.objective(current), phase, alpha, residual });
    },
  };
}

/** The multipliers at the current point. They are views, valid until the Lagrangian is used again. */
export function dualsOf(lagrangian: AugmentedLagrangian): Duals {
  lagrangian.walker.refresh();
  const contacts = lagrangian.penalties.flatMap((p) => (p instanceof ImagePenalty ? [p.contact] : []));
  return { multipliers: lagrangian.slopes(), contacts };
}
