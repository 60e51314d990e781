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
/** Up to this many entries a step costs next to nothing. So this share of the tolerance is sought, and x is settled. */
const SMALL = { size: 1000, share: 0.1 };
/** The way left, as a share of x. Where cones stand for terms, their curvature magnifies it in the multipliers. */
const WAY = { posed: SETTLED, lifted: 1e-7 };

/** Decides when a conic program's iterate is worth proposing, and first brings it into shape. */
export class Finish {
  private readonly rebalance: (() => Rebalance) | null;
  private readonly isSmall: boolean;
  private lastError = Infinity;
  private slowSteps = 0;
  private centrings = 0;

  constructor(
    program: Program,
    units: Units,
    private readonly system: NewtonSystem,
    private readonly barrier: Barrier,
    private readonly task: { tolerance: number; isLifted?: boolean; report(iterate: Point): void },
  ) {
    this.isSmall = program.size + program.cones!.size <= SMALL.size;
    const isRebalanced = program.isLinear && system.cones?.scaling.matrices;
    this.rebalance = isRebalanced ? once(() => new Rebalance(program, units, system, barrier.sides)) : null;
  }

  /** Call after each step, with the best point so far. Returns whether an offer was accepted. */
  consider(best: Point, offer: (point: Point, isSettled?: boolean) => boolean): boolean {
    const { barrier, rebalance, isSmall } = this;
    const { tolerance, isLifted } = this.task;
    this.slowSteps = SLOW * best.error > this.lastError ? this.slowSteps + 1 : 0;
    this.lastError = best.error;
    const isHeldBack = this.slowSteps >= (this.system.isStrained ? 1 : 3);
    if (best.error <= tolerance * (isHeldBack ? NEARLY : isSmall ? SMALL.share : 1)) {
      const isCentred = barrier.point.error === best.error && this.centre(best);
      const isSettled = !isSmall || (isCentred && barrier.wayLeft <= WAY[isLifted ? 'lifted' : 'posed']);
      if (!isSettled && !isHeldBack) this.centrings = 0;
      else if (offer(best, isSettled)) return true;
    }
    if (!rebalance || !isHeldBack || barrier.point.slackness > NEARLY * tolerance) return false;
    const rebalanced = rebalance().from(barrier.point, barrier.pairs);
    return !!rebalanced && rebalanced.error <= NEARLY * tolerance && offer(rebalanced, !isSmall);
  }

  /** Along a cone's curved boundary, x and y are off by √μ where long steps leave them, and by μ on the central path. */
  private centre(best: Point): boolean {
    const { barrier, system } = this;
    const hasMoved = () =>
      barrier.lastMove() > SETTLED ||
      (this.isSmall && this.task.isLifted && barrier.lastDualMove() > SETTLED);
    for (let isDue = this.isSmall; isDue || hasMoved(); isDue = false) {
      if (this.centrings === MAX_CENTRINGS || system.isStrained) return false;
      this.centrings++;
      if (!barrier.centre(this.isSmall) || !(barrier.point.error <= SLOW * this.lastError)) return false;
      this.task.report(barrier.point);
      best.copy(barrier.point);
    }
    return true;
  }
}
