import type { Barrier } from './barrier.js';
import type { Depth } from './start.js';

const MAX_ITERATIONS = 300;
/** Iterations allowed without progress: far from a solution, and near one. */
const PATIENCE = { far: 25, near: 6 };
export const NEAR = 1e-6;
export const FAR = 1e-3;
/** Iterations allowed past the tolerance, for the sake of the polish. */
const EXTRA_ITERATIONS = 4;
/** Growth of x or y over its start: beyond the first it has run away; the second counts only with a stall. */
const GROWTH = { runaway: 1e15, suspect: 1e5 };

/** By now an embedded iterate is a certificate to within rounding. */
const LEAST_TAU = 1e-24;

const CRAMPED = { length: 0.3, iterations: 4, growth: 1.5, fall: 0.6 };
const MAX_RESTARTS = 4;
const RESTART_DEPTH = 100;

/** Decides when following the central path any further is pointless. */
export class Progress {
  diverged = false;
  private iterations = 0;
  private idle = 0;
  private extra = 0;
  private cramped = 0;
  private restarts = 0;
  /** The primal and dual levels before the steps became short. */
  private roomyLevels = [1, 1];
  private lastMu = Infinity;
  private bestError = Infinity;
  /** The share of the residuals that the steps since the last progress should have left. */
  private remaining = 1;
  private readonly startLevels: [number, number];

  constructor(
    private readonly barrier: Barrier,
    private readonly tolerance: number,
    furthestLimit: number,
  ) {
    const { primalLevel, dualLevel } = barrier.point;
    // x has not run away while it may still be heading for a limit.
    this.startLevels = [
      Math.max(1, primalLevel, (1e3 * furthestLimit) / GROWTH.runaway),
      Math.max(1, dualLevel),
    ];
  }

  /** The embedding's τ, or what stands for it: the reciprocal of how much x or y has grown. */
  get tau(): number {
    const { point, embedding } = this.barrier;
    if (embedding) return embedding.tau;
    return Math.min(this.startLevels[0] / point.primalLevel, this.startLevels[1] / point.dualLevel);
  }

  /** Call once after each iteration. */
  hasEnded(): boolean {
    const { point } = this.barrier;
    this.idle = this.hasImproved() ? 0 : this.idle + 1;
    if (this.extra > 0 || point.error <= this.tolerance) return ++this.extra > EXTRA_ITERATIONS;
    const isNear = this.bestError < NEAR;
    const hasStalled =
      this.idle >= (isNear ? PATIENCE.near : PATIENCE.far) || ++this.iterations >= MAX_ITERATIONS;
    const { embedding } = this.barrier;
    if (embedding) return (this.diverged = embedding.tau < LEAST_TAU) || hasStalled;
    const isLost = hasStalled && this.bestError > FAR;
    this.diverged = !isNear && 1 / this.tau > (isLost ? GROWTH.suspect : GROWTH.runaway);
    return hasStalled || this.diverged;
  }

  /** Calls for a restart when steps have been short and μ has hardly fallen: deep on the side that is growing. */
  takeRestart(): Depth | null {
    const { direction, mu, point, embedding } = this.barrier;
    if (embedding) return null;
    const isCramped =
      Math.min(direction.primalLength, direction.dualLength) < CRAMPED.length &&
      mu > CRAMPED.fall * this.lastMu;
    this.lastMu = mu;
    this.cramped = isCramped ? this.cramped + 1 : 0;
    if (!isCramped) this.roomyLevels = [point.primalLevel, point.dualLevel];
    const primalGrowth = point.primalLevel / this.roomyLevels[0];
    const dualGrowth = point.dualLevel / this.roomyLevels[1];
    if (Math.max(primalGrowth, dualGrowth) < CRAMPED.growth) return null;
    if (this.cramped < CRAMPED.iterations || this.bestError < NEAR || this.restarts === MAX_RESTARTS)
      return null;
    this.restarts++;
    this.cramped = this.idle = 0;
    this.remaining = 1;
    this.bestError = this.lastMu = Infinity;
    return dualGrowth > primalGrowth
      ? { primal: 1, dual: RESTART_DEPTH }
      : { primal: RESTART_DEPTH, dual: 1 };
  }

  /** Relative errors can stay near 1 for long, so far from a solution long steps count as progress too. */
  private hasImproved(): boolean {
    const { point, direction } = this.barrier;
    const length = Math.min(direction.primalLength, direction.dualLength);
    const before = this.remaining;
    this.remaining *= 1 - length;
    if (point.error < 0.7 * this.bestError) {
      this.bestError = point.error;
      return true;
    }
    return this.bestError > FAR && before > (this.barrier.embedding ? LEAST_TAU : 1e-12) && length > 0.1;
  }
}
