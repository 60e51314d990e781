// The engine for smooth losses, kinks and any set that has a projection: the paper's descent, in better metrics.
import type { Vec } from '../../../../linalg/types.js';
import { vector, withWorkspace } from '../../../../linalg/workspace.js';
import { Accuracy } from '../../../model/accuracy.js';
import { assess } from '../../../model/assess.js';
import {
  dualParts,
  hasObjective,
  isCoupled,
  lastingDuals,
  needsMultipliers,
  type Model,
} from '../../../model/model.js';
import type { Engine, Proposal, Task } from '../types.js';
import { solveByCoordinates, suitsCoordinates } from './coordinates/index.js';
import { resumeOnFace, suitsResuming } from './coordinates/resume.js';
import { hasFlatMinimum, settleFlatMinima } from './flat-minima.js';
import type { Reached } from './goal.js';
import { leastDistance } from './lagrangian/least-distance.js';
import { Minimiser, type Watch } from './minimiser.js';
import { RayWatch } from './ray-search.js';
import { soften } from './softened.js';
import { suitsWorkingSet } from './working-set.js';

/** Newton steps after which the next engine is likelier to succeed, without and with multipliers to start from. */
const NEWTON_STEPS = { cold: 150, warm: 40 };
/** After a refusal, the tolerance that the descent works to is multiplied by these in turn. */
const TIGHTENINGS = [1, 1e-3, 1e-6];
const MAX_FLOORS = 15;
const MAX_RESCALINGS = 15;
const USUAL_PASSES = 100;
/** Vectors that a run holds for each variable and for each row. */
const VECTORS = { variable: 60, row: 16 };

export const descent: Engine = {
  name: 'descent',
  estimate(model) {
    if (model.penalties.length + model.caps.length > 0) return null;
    const matrices = [
      ...[...model.losses, ...dualParts(model)].map(({ A }) => A),
      ...model.quadratics.map(({ Q }) => Q),
    ];
    return {
      work: USUAL_PASSES * matrices.reduce((sum, A) => sum + A.nonzeros, model.dimension),
      bytes: 8 * matrices.reduce((sum, A) => sum + VECTORS.row * A.rows, VECTORS.variable * model.dimension),
    };
  },
  run: (task) => new Search(task).run(),
};

/** The parts of the descent that a model calls for, as `plan.steps` names them. */
export const descentSteps = (model: Model): string[] => [
  ...(suitsWorkingSet(model) ? ['working-set'] : []),
  ...(needsMultipliers(model) ? ['multipliers'] : []),
  'descent',
];

class Search implements Watch {
  readonly isRunaway: Watch['isRunaway'];
  private readonly rays: RayWatch | null;
  private readonly x: Vec;
  private isOver = false;
  private hasSoughtConflict: boolean;

  constructor(private readonly task: Task) {
    this.x = vector(task.model.dimension);
    // Multipliers to start from suggest that there is a minimum, and a search for a ray is dear.
    const isBounded = task.duals && !task.isLastResort;
    this.rays = isBounded ? null : new RayWatch(task.model, (ray) => this.propose({ kind: 'ray', ray }));
    this.isRunaway = this.rays?.isRunaway;
    this.hasSoughtConflict = task.feasibleStart !== undefined;
  }

  run(): void {
    const { model, start, duals, tolerance } = this.task;
    if (!hasObjective(model) && isCoupled(model) && this.showsConflict()) return;
    let reached: Reached = { hasConverged: true, x: start, duals };
    const onBlock = this.blockSolver();
    if (onBlock) {
      reached = this.alone(onBlock);
      if (reached.hasConverged && this.propose({ kind: 'point', ...reached })) return;
    }
    for (const share of TIGHTENINGS) {
      reached = this.alone(() => this.minimise(reached, new Accuracy(model, share * tolerance)));
      if (!reached.hasConverged || this.propose({ kind: 'point', ...reached })) break;
    }
    if (!this.isOver && !this.rays?.search(reached.x) && isCoupled(model)) this.showsConflict();
  }

  /** Looks once for the point nearest to all constraints. With nothing to minimise, that may be the answer. */
  showsConflict(): boolean {
    if (this.hasSoughtConflict) return false;
    this.hasSoughtConflict = true;
    const { model, observer } = this.task;
    return withWorkspace(() => {
      const { x, multipliers } = leastDistance(model, observer.counts);
      if (multipliers) return this.propose({ kind: 'farkas', multipliers });
      return !hasObjective(model) && this.propose({ kind: 'point', x, duals: null });
    });
  }

  /** Where the Hessian is constant and few variables move, it is written out among those. */
  private blockSolver(): (() => Reached) | null {
    const { task } = this;
    const { model, duals } = task;
    if (!suitsWorkingSet(model)) return null;
    if (suitsCoordinates(model)) return () => solveByCoordinates(task);
    return duals && suitsResuming(model) ? () => resumeOnFace(task, duals) : null;
  }

  /** Gives a solve's memory back before the judge takes its own. */
  private alone(solve: () => Reached): Reached {
    const { x } = this;
    const { hasConverged, duals } = withWorkspace(() => {
      const reached = solve();
      x.set(reached.x);
      return { ...reached, duals: reached.duals && lastingDuals(reached.duals) };
    });
    return { hasConverged, x, duals };
  }

  private propose(proposal: Proposal): boolean {
    return (this.isOver ||= this.task.propose(proposal));
  }

  /** Follows a solve with what a loss that is flat at its minimum needs. */
  private minimise(from: Reached, accuracy: Accuracy): Reached {
    const { model, observer } = this.task;
    let reached = this.minimiseInDomain(from.x, from.duals, accuracy);
    for (let round = 0; reached.hasConverged && hasFlatMinimum(model); round++) {
      if (round === MAX_RESCALINGS) return { ...reached, hasConverged: false };
      const settled = settleFlatMinima(model, reached, accuracy, observer);
      if (settled) return settled;
      // A high power of a small residual passes for a minimum of 0, which has just been ruled out.
      if (!accuracy.rescaleIfNearInfimum(assess(model, reached.x, null, observer.counts).objective)) break;
      reached = this.minimiseInDomain(reached.x, null, accuracy);
    }
    return reached;
  }

  /** Solves with barriers softened, lowering their floors until the minimiser is clear of them. */
  private minimiseInDomain(start: Vec, duals: Reached['duals'], accuracy: Accuracy): Reached {
    const { observer, isLastResort } = this.task;
    const { model, lowerFloors } = soften(this.task.model);
    const minimiser = new Minimiser(
      model,
      accuracy,
      observer,
      isLastResort ? Infinity : NEWTON_STEPS[this.task.duals ? 'warm' : 'cold'],
      this,
    );
    let reached = minimiser.solve(start, duals);
    for (let round = 1; reached.hasConverged && lowerFloors(reached.x); round++) {
      if (round > MAX_FLOORS) return { ...reached, hasConverged: false };
      reached = minimiser.solve(reached.x, null);
    }
    return reached;
  }
}
