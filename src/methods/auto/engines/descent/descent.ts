import type { Vec } from '../../../../linalg/types.js';
import { maxAbs } from '../../../../linalg/vector.js';
import { FirstOrder } from './first-order.js';
import type { Goal, Verdict } from './goal.js';
import { Preconditioner } from './preconditioner.js';
import { SecondOrder } from './second-order.js';
import type { Walker } from './walker.js';

/** Work, in dense matrix entries, that is too little to matter: well under a millisecond. */
const NEGLIGIBLE_WORK = 1e6;
/** The vector operations of a first-order step, per variable. */
const STEP_WORK_PER_VARIABLE = 100;
/** What finishing by Newton's method takes: about this many factorisations, and passes over the data. */
const FACTORISATIONS = 3;
const NEWTON_PASSES = 20;

/**
 * Minimises a smooth function plus bounds and kinks. It begins with quasi-Newton steps and turns to
 * Newton's where that is cheap, or promises to cost less than the steps that are still to go.
 */
export class Descent {
  private readonly preconditioner: Preconditioner;
  private firstOrder: FirstOrder | null = null;
  private secondOrder: SecondOrder | null = null;
  private usesNewton = false;
  newtonSteps = 0;
  private work = NEGLIGIBLE_WORK;

  constructor(readonly walker: Walker) {
    this.preconditioner = new Preconditioner(walker.hessian, walker.metric.weights);
  }

  get phase(): 'newton' | 'quasi-newton' {
    return this.usesNewton ? 'newton' : 'quasi-newton';
  }

  get isFactored(): boolean {
    return this.preconditioner.usesFactor;
  }

  get remainingStep(): Vec | null {
    return this.secondOrder?.remainingStep ?? null;
  }

  forgetRemainingStep(): void {
    if (this.secondOrder) this.secondOrder.remainingStep = null;
  }

  /** Counts work done elsewhere on the same problem towards affording a factorisation. */
  credit(work: number): void {
    this.work += work;
  }

  /** Descends from the walker's current point, which must have been refreshed. */
  run(goal: Goal): Verdict {
    const { walker } = this;
    this.usesNewton = false;
    this.firstOrder?.restart();
    this.secondOrder?.restart();
    if (!Number.isFinite(walker.current.value) || !Number.isFinite(maxAbs(walker.cell.slope)))
      return 'stalled';
    for (;;) {
      if (!this.isFactored && this.canAffordFactor()) this.preconditioner.usesFactor = true;
      if (this.isFactored && !this.usesNewton) this.firstOrder?.makeExact();
      this.usesNewton ||= this.isFactored;
      if (this.usesNewton && this.newtonSteps++ >= (goal.maxNewtonSteps ?? Infinity)) return 'stalled';
      const verdict = this.stepper().step(goal);
      if (verdict === 'stalled' && !this.usesNewton) {
        this.credit(30 * this.work);
        this.usesNewton = true;
      } else if (verdict) return verdict;
      if (!(Math.abs(walker.current.value) < 1e200)) return 'stalled';
      this.credit(this.usesNewton ? 30 * this.stepWork : this.stepWork);
      if (goal.isRunaway?.(walker.current.x, walker.d)) return 'ray';
    }
  }

  private get stepWork(): number {
    return this.walker.smooth.passCost + STEP_WORK_PER_VARIABLE * this.walker.problem.dimension;
  }

  private stepper(): FirstOrder | SecondOrder {
    if (this.usesNewton) return (this.secondOrder ??= new SecondOrder(this.walker, this.preconditioner));
    return (this.firstOrder ??= new FirstOrder(this.walker));
  }

  private canAffordFactor(): boolean {
    const { solver } = this.preconditioner;
    const { work, stepWork } = this;
    const toGo = (this.firstOrder?.stepsToGo ?? 0) * stepWork;
    // A forecast counts for at most a few times the work that it is based on.
    const budget = Math.max(
      NEGLIGIBLE_WORK,
      work / 8,
      Math.min((toGo - NEWTON_PASSES * stepWork) / FACTORISATIONS, 4 * work),
    );
    return (
      solver.analysisCost <= Math.min(budget, work) / 2 && solver.cost(this.walker.cell.freeCount) < budget
    );
  }
}
