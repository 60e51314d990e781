import { once } from '../../../../once.js';
import type { Barrier } from './barrier.js';
import type { NewtonSystem } from './newton-system.js';
import type { Point } from './point.js';
import type { Program } from './program.js';
import { Rebalance } from './rebalance.js';
import type { Units } from './units.js';

/** Once rounding holds the steps back, a point within this factor of the tolerance is proposed. */
const NEARLY = 100;
/** A step is slow if it lowers the least error by less than this factor. */
const SLOW = 3;
/** Centring ends when a step has moved no variable by more than this share of its size. */
const SETTLED = 3e-5;
const MAX_CENTRINGS = 3;
/** Up to this many entries a step costs next to nothing, and this share of the tolerance is sought. */
const SMALL = { size: 1000, share: 0.1 };

/** Decides when a conic program's iterate is worth proposing, and first brings it into shape. */
export class Finish {
  private readonly rebalance: (() => Rebalance) | null;
  private readonly share: number;
  private lastError = Infinity;
  private slowSteps = 0;
  private centrings = 0;

  constructor(
    program: Program,
    units: Units,
    private readonly system: NewtonSystem,
    private readonly barrier: Barrier,
    private readonly task: { tolerance: number; report(iterate: Point): void },
  ) {
    this.share = program.size + program.cones!.size <= SMALL.size ? SMALL.share : 1;
    const isRebalanced = program.isLinear && system.cones?.scaling.matrices;
    this.rebalance = isRebalanced ? once(() => new Rebalance(program, units, system, barrier.sides)) : null;
  }

  /** Call after each step, with the best point so far. Returns whether an offer was accepted. */
  consider(best: Point, offer: (point: Point) => boolean): boolean {
    const { barrier, rebalance } = this;
    const { tolerance } = this.task;
    this.slowSteps = SLOW * best.error > this.lastError ? this.slowSteps + 1 : 0;
    this.lastError = best.error;
    const isHeldBack = this.slowSteps >= (this.system.isStrained ? 1 : 3);
    if (best.error <= tolerance * (isHeldBack ? NEARLY : this.share)) {
      if (barrier.point.error === best.error) this.centre(best);
      if (offer(best)) return true;
    }
    if (!rebalance || !isHeldBack || barrier.point.slackness > NEARLY * tolerance) return false;
    const rebalanced = rebalance().from(barrier.point, barrier.pairs);
    return !!rebalanced && rebalanced.error <= NEARLY * tolerance && offer(rebalanced);
  }

  /** Along a cone's curved boundary, x is off by √μ where long steps leave it, and by μ on the central path. */
  private centre(best: Point): void {
    const { barrier, system } = this;
    while (this.centrings < MAX_CENTRINGS && !system.isStrained && barrier.lastMove() > SETTLED) {
      this.centrings++;
      if (!barrier.centre() || !(barrier.point.error <= SLOW * this.lastError)) return;
      this.task.report(barrier.point);
      best.copy(barrier.point);
    }
  }
}
