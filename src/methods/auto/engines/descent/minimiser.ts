import type { Vec } from '../../../../linalg/types.js';
import { withWorkspace } from '../../../../linalg/workspace.js';
import { Accuracy } from '../../../model/accuracy.js';
import { ZERO } from '../../../tolerances.js';
import { assess } from '../../../model/assess.js';
import { kinkValue, needsMultipliers, type Model } from '../../../model/model.js';
import type { Point } from '../../../model/smooth.js';
import type { Duals, Observer } from '../../types.js';
import { Descent } from './descent.js';
import type { Goal, Reached } from './goal.js';
import { AugmentedLagrangian } from './lagrangian/augmented.js';
import { choosePenalties, STRENGTH } from './lagrangian/choose-penalties.js';
import { leastDistance } from './lagrangian/least-distance.js';
import { dualsOf, runMultipliers } from './lagrangian/multipliers.js';
import { settled } from './lagrangian/settle.js';
import { Walker } from './walker.js';
import { solveByWorkingSet, suitsWorkingSet } from './working-set.js';

/** Settling x that raises f by this share of its size was more than a matter of rounding. */
const GROSS_RISE = 1e-4;

/** Ends a search that has no minimiser to find. */
export interface Watch {
  isRunaway: Goal['isRunaway'];
  showsConflict(): boolean;
}

/** Descends to a minimiser of a model, on a working set and with multipliers where it calls for them. */
export class Minimiser {
  constructor(
    private readonly model: Model,
    private readonly accuracy: Accuracy,
    private readonly observer: Observer,
    /** Gives up after this many. */
    private readonly newtonSteps: number,
    private readonly watch?: Watch,
  ) {}

  /** `start` lies within the bounds and in the objective's domain. */
  solve(start: Vec, duals: Duals | null): Reached {
    if (!suitsWorkingSet(this.model)) return this.inFull(start, duals);
    const reached = solveByWorkingSet(
      this.model,
      start,
      duals,
      this.observer,
      (part, x, own, observer, tolerance) => {
        const accuracy = tolerance ? new Accuracy(part, tolerance) : this.accuracy;
        return new Minimiser(part, accuracy, observer, this.newtonSteps).inFull(x, own);
      },
    );
    return reached.hasConverged ? reached : this.inFull(reached.x, null);
  }

  private inFull(start: Vec, duals: Duals | null): Reached {
    return needsMultipliers(this.model) ? this.withMultipliers(start, duals) : this.withinBounds(start);
  }

  private withinBounds(start: Vec): Reached {
    const { model, accuracy, observer, newtonSteps } = this;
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
      isRunaway: this.watch?.isRunaway,
      allowedError: (point, magnitude) =>
        accuracy.allowedError(value, point, magnitude) / (magnitude > 0 ? 4 : 1),
      isEnough(_point, _estimate, isSecondOrder) {
        if (accuracy.isNearInfimum(value, ZERO.slow)) stepsToNearZero = Math.min(stepsToNearZero, steps);
        return steps > 3 * stepsToNearZero + 200 || accuracy.isAtInfimum(value, isSecondOrder);
      },
      onStep(alpha) {
        steps++;
        value = objective(walker.current);
        observer.onIterate({ x: walker.current.x, objective: value, phase: descent.phase, alpha, residual });
      },
    });
    const isMet = verdict === 'converged' || verdict === 'enough' || accuracy.isNearInfimum(value, ZERO.slow);
    return { hasConverged: isMet, x: walker.current.x, duals: null };
  }

  private withMultipliers(start: Vec, duals: Duals | null): Reached {
    const { model, accuracy, observer, newtonSteps } = this;
    const lagrangian = new AugmentedLagrangian(model, observer.counts);
    const { walker } = lagrangian;
    choosePenalties(lagrangian, start, duals ? STRENGTH.warm : STRENGTH.cold);
    walker.current.x.set(start);
    if (duals) {
      duals.multipliers.forEach((y, k) => lagrangian.penalties[k].y.set(y));
      lagrangian.descent.credit(Infinity);
    }
    let largestValue = 0;
    const onIterate: Observer['onIterate'] = (iterate) => {
      largestValue = Math.max(largestValue, Math.abs(iterate.objective));
      observer.onIterate(iterate);
    };
    const outcome = runMultipliers(lagrangian, {
      accuracy,
      observer: { counts: observer.counts, onIterate },
      isRunaway: this.watch?.isRunaway,
      showsConflict: () => this.showsConflict(),
      newtonSteps,
    });
    const found = dualsOf(lagrangian);
    const value = lagrangian.objective(walker.current);
    // At the terms' own lower bound no constraint matters, and what is left of a multiplier is noise.
    if (accuracy.isNearInfimum(value)) for (const y of found.multipliers) y.fill(0);
    const { x } = walker.current;
    const hasConverged = outcome === 'converged';
    if (!hasConverged || model.images.length === 0) return { hasConverged, x, duals: found };
    const final = settled(model, x, found);
    const rise = withWorkspace(() => assess(model, final, null, observer.counts).objective) - value;
    const wasRounding = rise <= GROSS_RISE * (Math.abs(value) + accuracy.scale) + 1e-9 * largestValue;
    return { hasConverged: wasRounding, x: wasRounding ? final : x, duals: found };
  }

  private showsConflict(): boolean {
    if (this.watch) return this.watch.showsConflict();
    return withWorkspace(() => leastDistance(this.model, this.observer.counts).multipliers !== null);
  }
}
