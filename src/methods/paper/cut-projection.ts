import type { Projection } from '../../catalog/types.js';
import type { Vec } from '../../linalg/types.js';
import { axpy, combine, norm, weightedDot } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import { MultiplierSearch } from '../multiplier-search.js';

/** Where H only touches C, λ runs off. The search ends before P's error there is this share of the problem's size. */
const WORST_ERROR = 1e-6;

/**
 * Projects the anchor a onto C ∩ H ∩ W using only P. With unit normals h and w of the two cuts,
 *
 *     u(λ, μ) = P(a − λ·h − μ·w),
 *
 * and λ, μ >= 0 maximise a concave function whose gradient is the cuts' excesses at u. The search for μ is
 * nested in that for λ, so each is a monotone equation in one unknown, whatever the angle between the cuts.
 */
export class CutProjection {
  private readonly u: Vec;
  private readonly x: Vec;
  private readonly h: Vec;
  private readonly w: Vec;
  private readonly offset: Vec;
  private readonly searchLambda = new MultiplierSearch((lambda) => this.excessOverH(lambda));
  private readonly searchMu = new MultiplierSearch((mu) => this.excessOverW(mu));
  /** ‖a − x‖, and the distance from x to H. */
  private radius = 0;
  private depth = 0;
  private hasW = false;
  private limit = 0;
  private toleranceOfW = 0;
  /** The latest λ, its best μ, and the slope dμ/dλ, which predicts the next. */
  private lambda = 0;
  private mu = 0;
  private muSlope = 0;

  constructor(
    private readonly anchor: Vec,
    private readonly projectOntoC: Projection,
    private readonly weights: Vec | null,
    /** P's relative error. */
    private readonly accuracy = 2 * Number.EPSILON,
  ) {
    [this.u, this.x, this.h, this.w, this.offset] = Array.from({ length: 5 }, () => vector(anchor.length));
  }

  /**
   * The projection for H = { u : ⟨normal, u − x⟩ + depth <= 0 }, with depth > 0, and W if `withW`, in which
   * case x must be the point of C ∩ W nearest a. Null if the sets do not meet. Valid until the next call.
   */
  project(x: Vec, normal: Vec, depth: number, withW: boolean): Vec | null {
    const { h, w, weights } = this;
    const normalLength = norm(normal, weights);
    if (!(normalLength > 0)) return null;
    this.x.set(x);
    combine(1 / normalLength, normal, 0, normal, h);
    this.depth = depth / normalLength;
    combine(1, this.anchor, -1, x, w);
    this.radius = norm(w, weights);
    if (this.radius > 0) combine(1 / this.radius, w, 0, w, w);
    this.hasW = withW && this.radius > 0;
    this.limit = (WORST_ERROR / this.accuracy) * (norm(x, weights) + this.radius + this.depth);
    this.toleranceOfW = this.roundingAlong(w);

    // u(0, ‖a − x‖) = x, which lies `depth` outside H.
    this.lambda = 0;
    this.mu = this.radius;
    this.muSlope = -weightedDot(h, w, weights);
    const guess = this.searchLambda.estimate(this.depth);
    const tolerance = Math.min(this.roundingAlong(h), this.depth / 2);
    return this.searchLambda.find(guess, tolerance, this.limit, withW ? this.depth : NaN) === null
      ? null
      : this.u;
  }

  /** The rounding error of ⟨direction, u − x⟩ for u near x. */
  private roundingAlong(direction: Vec): number {
    const { x, weights } = this;
    let size = this.depth;
    for (let i = 0; i < x.length; i++) size += Math.abs(direction[i] * x[i]) * (weights ? weights[i] : 1);
    return this.accuracy * size;
  }

  /** Sets u to u(λ, μ) with the best μ for this λ. */
  private excessOverH(lambda: number): number {
    const moved = lambda - this.lambda;
    this.lambda = lambda;
    if (this.hasW) {
      const tolerance = this.toleranceOfW + this.accuracy * this.radius;
      const mu = this.searchMu.find(this.mu + this.muSlope * moved, tolerance, this.limit);
      if (mu === null) return NaN;
      if (moved !== 0) this.muSlope = (mu - this.mu) / moved;
      this.mu = mu;
    } else {
      this.excessOverW(0);
    }
    return weightedDot(this.h, this.offset, this.weights) + this.depth;
  }

  /** Sets u to u(λ, μ). */
  private excessOverW(mu: number): number {
    const { u, x, w, offset } = this;
    // a − μ·w, from whichever end is nearer, since the other would cancel.
    if (mu < this.radius / 2) combine(1, this.anchor, -mu, w, u);
    else combine(1, x, this.radius - mu, w, u);
    axpy(-this.lambda, this.h, u);
    this.projectOntoC(u, u);
    combine(1, u, -1, x, offset);
    return weightedDot(w, offset, this.weights);
  }
}
