import type { Vec } from '../../linalg/types.js';
import { withWorkspace } from '../../linalg/workspace.js';
import { Accuracy, SLOW_ZERO_SHARE } from './accuracy.js';
import { Descent } from './engines/descent/descent.js';
import type { Point } from '../model/smooth.js';
import { Walker } from './engines/descent/walker.js';
import { assess, magnitudeOf } from '../model/assess.js';
import { isBeaten, mayHideSlope, missesLimit } from './judge/doubts.js';
import { findFeasible, type Feasibility } from './judge/infeasible.js';
import { RayWatch } from './judge/ray-search.js';
import { AugmentedLagrangian } from './engines/descent/lagrangian/augmented.js';
import { choosePenalties, STRENGTH } from './engines/descent/lagrangian/choose-penalties.js';
import { dualsOf, runMultipliers } from './engines/descent/lagrangian/multipliers.js';
import { settled } from './engines/descent/lagrangian/settle.js';
import { kinkValue, needsMultipliers, type Model } from '../model/model.js';
import {
  canUseInteriorPoint,
  prefersInteriorPoint,
  solveQuadraticProgram,
} from './engines/interior-point/quadratic-program.js';
import { canUseQuadraticModels, descendByModels } from './sequential-quadratic.js';
import { solveByWorkingSet, suitsWorkingSet } from './engines/descent/working-set.js';
import type { Duals, Observer, Solution } from './types.js';

/** Steps allowed for confirming an interior-point solution that already meets its own test. */
const CONFIRMING_STEPS = 30;
/** Newton steps after which a problem with linear constraints is handed to the interior-point method. */
const PATIENT_NEWTON_STEPS = 150;
/** Settling x that raises f by this share of its size was more than a matter of rounding. */
const GROSS_RISE = 1e-4;

/** Finds a minimiser of a model, or evidence that there is none. */
export class Minimiser {
  private readonly rays: RayWatch;
  private feasibility: Feasibility | null = null;

  constructor(
    private readonly model: Model,
    private readonly accuracy: Accuracy,
    private readonly observer: Observer,
    /** Gives up after this many Newton steps. */
    private readonly patience = Infinity,
  ) {
    this.rays = new RayWatch(model);
  }

  /** `start` lies within the bounds and in the objective's domain. */
  solve(start: Vec): Solution {
    const solution = this.search(start);
    if (solution.outcome !== 'optimal' || !missesLimit(this.model, solution.x)) return solution;
    const feasibility = this.checkFeasibility();
    return feasibility.verdict === 'infeasible'
      ? { outcome: 'infeasible', message: feasibility.message }
      : solution;
  }

  private search(start: Vec): Solution {
    if (prefersInteriorPoint(this.model) || !suitsWorkingSet(this.model)) return this.inFull(start, null);
    const { accuracy, patience } = this;
    const solution = solveByWorkingSet(
      this.model,
      start,
      this.observer,
      (part, x, duals, observer, tolerance) =>
        new Minimiser(part, tolerance ? new Accuracy(part, tolerance) : accuracy, observer, patience).inFull(
          x,
          duals,
        ),
    );
    return solution.outcome === 'stalled' ? this.inFull(solution.x, null) : solution;
  }

  private inFull(start: Vec, duals: Duals | null): Solution {
    const { model } = this;
    if (prefersInteriorPoint(model)) return this.byInteriorPoint(start);
    const isQuadratic = canUseInteriorPoint(model);
    const hasFallback = isQuadratic || (model.rows.length > 0 && canUseQuadraticModels(model));
    const solution = this.byDescent(start, duals, hasFallback ? PATIENT_NEWTON_STEPS : Infinity);
    if (solution.outcome !== 'stalled' || !hasFallback) return solution;
    return isQuadratic ? this.byInteriorPoint(solution.x) : this.byQuadraticModels(solution.x);
  }

  private byQuadraticModels(reached: Vec): Solution {
    const feasibility = this.checkFeasibility();
    if (feasibility.verdict === 'infeasible') return { outcome: 'infeasible', message: feasibility.message };
    if (feasibility.verdict === 'unknown') return this.byDescent(reached, null, Infinity);
    const { x, duals } = descendByModels(this.model, feasibility.x, this.accuracy.tolerance, this.observer);
    return this.byDescent(duals ? x : reached, duals, Infinity);
  }

  private byInteriorPoint(start: Vec): Solution {
    const found = solveQuadraticProgram(this.model, this.accuracy.tolerance, this.observer);
    if (found.quality === 'failed') {
      const feasibility = this.checkFeasibility();
      if (feasibility.verdict === 'infeasible')
        return { outcome: 'infeasible', message: feasibility.message };
      return this.byDescent(feasibility.verdict === 'feasible' ? feasibility.x : start, null, Infinity);
    }
    if (!this.isAboveRounding(found.x)) return this.byDescent(start, null, Infinity);
    const optimal = { outcome: 'optimal', x: found.x, duals: found.duals } as const;
    if (found.quality === 'exact') return optimal;
    const isConverged = found.quality === 'converged';
    const confirmed = this.byDescent(found.x, found.duals, isConverged ? CONFIRMING_STEPS : Infinity);
    if (!isConverged || confirmed.outcome !== 'stalled') return confirmed;
    return isBeaten(this.model, found.x, confirmed.x, this.accuracy, this.observer.counts)
      ? this.byDescent(confirmed.x, null, Infinity)
      : optimal;
  }

  private byDescent(start: Vec, duals: Duals | null, wantedSteps: number): Solution {
    const newtonSteps = Math.min(wantedSteps, this.patience);
    const {
      outcome,
      x,
      duals: found,
    } = needsMultipliers(this.model)
      ? this.withMultipliers(start, duals, newtonSteps)
      : this.withinBounds(start, newtonSteps);
    if (outcome === 'optimal' && !this.hidesRay(x)) return { outcome, x, duals: found };
    if (outcome === 'stalled' && !this.rays.search(x)) return { outcome, x, duals: found };
    const feasibility = this.checkFeasibility();
    if (feasibility.verdict === 'infeasible') return { outcome: 'infeasible', message: feasibility.message };
    if (feasibility.verdict === 'feasible' && this.rays.message)
      return { outcome: 'unbounded', message: this.rays.message };
    return { outcome: 'stalled', x: start, duals: null };
  }

  private withinBounds(start: Vec, newtonSteps: number) {
    const { model, accuracy, observer } = this;
    const walker = new Walker(model, observer.counts);
    const descent = new Descent(walker);
    const objective = (point: Point) => point.value + kinkValue(model.kinks, point.x);
    const residual = (weights: Vec | null) => walker.cell.residual(walker.current.x, weights);
    walker.current.x.set(start);
    walker.refresh();
    let value = objective(walker.current);
    accuracy.noteStart(value);
    observer.onStart?.({ x: start, objective: value, phase: 'start', residual });
    let [steps, stepsToNearZero] = [0, Infinity];
    const verdict = descent.run({
      stepTolerance: accuracy.tolerance,
      maxNewtonSteps: newtonSteps,
      isRunaway: this.rays.isRunaway,
      allowedError: (point, magnitude) =>
        accuracy.allowedError(value, point, magnitude) / (magnitude > 0 ? 4 : 1),
      isEnough(_point, _estimate, isSecondOrder) {
        if (accuracy.isNearInfimum(value, SLOW_ZERO_SHARE))
          stepsToNearZero = Math.min(stepsToNearZero, steps);
        return steps > 3 * stepsToNearZero + 200 || accuracy.isAtInfimum(value, isSecondOrder);
      },
      onStep(alpha) {
        steps++;
        value = objective(walker.current);
        observer.onIterate({ x: walker.current.x, objective: value, phase: descent.phase, alpha, residual });
      },
    });
    accuracy.noteEnd(value);
    const isMet =
      verdict === 'converged' || verdict === 'enough' || accuracy.isNearInfimum(value, SLOW_ZERO_SHARE);
    return { outcome: isMet ? 'optimal' : verdict, x: walker.current.x, duals: null } as const;
  }

  private withMultipliers(start: Vec, duals: Duals | null, newtonSteps: number) {
    const { model, accuracy, observer } = this;
    const lagrangian = new AugmentedLagrangian(model, observer.counts);
    const { walker } = lagrangian;
    choosePenalties(lagrangian, start, duals ? STRENGTH.warm : STRENGTH.cold);
    walker.current.x.set(start);
    if (duals) {
      duals.multipliers.forEach((y, k) => lagrangian.penalties[k].y.set(y));
      lagrangian.descent.credit(Infinity);
    }
    const isInfeasible = () => this.checkFeasibility().verdict === 'infeasible';
    let largestValue = 0;
    const onIterate: Observer['onIterate'] = (iterate) => {
      largestValue = Math.max(largestValue, Math.abs(iterate.objective));
      observer.onIterate(iterate);
    };
    const outcome = runMultipliers(lagrangian, {
      accuracy,
      observer: { counts: observer.counts, onIterate },
      isRunaway: this.rays.isRunaway,
      isInfeasible,
      newtonSteps,
    });
    const found = dualsOf(lagrangian);
    const value = lagrangian.objective(walker.current);
    accuracy.noteEnd(value);
    // At the terms' own lower bound no constraint matters, and what is left of a multiplier is noise.
    if (accuracy.isNearInfimum(value)) for (const y of found.multipliers) y.fill(0);
    const { x } = walker.current;
    if (outcome !== 'optimal' || model.images.length === 0) return { outcome, x, duals: found };
    const final = settled(model, x, found);
    const rise = withWorkspace(() => assess(model, final, null, observer.counts).objective) - value;
    const wasRounding = rise <= GROSS_RISE * (Math.abs(value) + accuracy.scale) + 1e-9 * largestValue;
    return wasRounding
      ? { outcome, x: final, duals: found }
      : { outcome: 'stalled' as const, x, duals: found };
  }

  /** Far along a ray, errors relative to x's own terms are small whatever the slope. */
  private isAboveRounding(x: Vec): boolean {
    return withWorkspace(() => {
      const at = assess(this.model, x, null, this.observer.counts);
      return this.accuracy.allowedError(at.objective, at.point, magnitudeOf(at)) >= 0;
    });
  }

  private hidesRay(x: Vec): boolean {
    const { model, rays, observer } = this;
    return rays.isRunaway !== undefined && mayHideSlope(model, x, observer.counts) && rays.search(x);
  }

  private checkFeasibility(): Feasibility {
    const { dimension, constraints } = this.model;
    return (this.feasibility ??= findFeasible(dimension, constraints, this.observer.counts));
  }
}
