import { chooseSides, FreeSet, holdSlopes } from '../../linalg/separable.js';
import type { Vec } from '../../linalg/types.js';
import { clamp, combine, distance, divide } from '../../linalg/vector.js';
import { vector, withWorkspace } from '../../linalg/workspace.js';
import type { Separable } from './model.js';

/** A steep variable keeps at least this share of its value in one step. */
const STEEP_SHARE = 1e-3;
const SMALLEST_STEEP = 1e-290;

/** The box around x in which bounds and kinks leave the objective smooth, and the slopes within it. */
export class Slopes {
  readonly lower: Vec;
  readonly upper: Vec;
  /** The smallest subgradient: 0 for a variable that a bound or a kink holds. */
  readonly slope: Vec;

  constructor(private readonly separable: Separable) {
    const { lower, upper, kinks, steep } = separable;
    const n = lower.length;
    this.lower = kinks || steep.length > 0 ? vector(n) : lower;
    this.upper = kinks ? vector(n) : upper;
    this.slope = vector(n);
  }

  update(x: Vec, gradient: Vec): void {
    const { lower, kinks, steep } = this.separable;
    if (kinks) chooseSides(x, gradient, this.separable, kinks, this);
    else if (steep.length > 0) this.lower.set(lower);
    for (const j of steep) {
      this.lower[j] = Math.max(this.lower[j], Math.min(x[j], Math.max(STEEP_SHARE * x[j], SMALLEST_STEEP)));
    }
    this.hold(x, kinks ? this.slope : gradient);
  }

  /** ‖x − prox(x − ∇f)‖ in the space with these weights; without kinks, prox is the projection. */
  residual(x: Vec, weights: Vec | null): number {
    const { lower, upper, slope } = this;
    return withWorkspace(() => {
      const moved = vector(x.length);
      if (weights) divide(slope, weights, moved);
      combine(1, x, -1, weights ? moved : slope, moved);
      clamp(moved, lower, upper, moved);
      return distance(x, moved, weights);
    });
  }

  protected hold(x: Vec, gradient: Vec): void {
    holdSlopes(x, gradient, this, this.slope);
  }
}

/** Slopes that follow a descent, and know which variables are held. */
export class Cell extends Slopes {
  readonly freeSet = new FreeSet(this.slope.length);
  readonly free = this.freeSet.flags;

  get freeCount(): number {
    return this.freeSet.count;
  }

  protected override hold(x: Vec, gradient: Vec): void {
    this.freeSet.update(x, gradient, this, this.slope);
  }
}
