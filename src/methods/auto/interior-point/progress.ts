import type { Barrier } from './barrier.js';

const MAX_ITERATIONS = 300;
/** Iterations allowed without progress: far from a solution, and near one. */
const PATIENCE = { far: 25, near: 6 };
const [NEAR, FAR] = [1e-6, 1e-3];
/** Iterations allowed past the tolerance, for the sake of the polish. */
const EXTRA_ITERATIONS = 4;
/** Growth of x or y over its start: beyond the first it has run away; the second counts only with a stall. */
const GROWTH = { runaway: 1e15, suspect: 1e5 };

/** Decides when following the central path any further is pointless. */
export class Progress {
  diverged = false;
  private iterations = 0;
  private idle = 0;
  private extra = 0;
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

  /** Call once after each iteration. */
  hasEnded(): boolean {
    const { point } = this.barrier;
    this.idle = this.hasImproved() ? 0 : this.idle + 1;
    if (this.extra > 0 || point.error <= this.tolerance) return ++this.extra > EXTRA_ITERATIONS;
    const isNear = this.bestError < NEAR;
    const hasStalled =
      this.idle >= (isNear ? PATIENCE.near : PATIENCE.far) || ++this.iterations >= MAX_ITERATIONS;
    const growth = Math.max(point.primalLevel / this.startLevels[0], point.dualLevel / this.startLevels[1]);
    const isLost = hasStalled && this.bestError > FAR;
    this.diverged = !isNear && growth > (isLost ? GROWTH.suspect : GROWTH.runaway);
    return hasStalled || this.diverged;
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
    return this.bestError > FAR && before > 1e-12 && length > 0.1;
  }
}
