import type { Vec } from '../../../../linalg/types.js';
import { combine, dot } from '../../../../linalg/vector.js';
import { vector } from '../../../../linalg/workspace.js';
import { sufficientDecrease, type Line as ArmijoLine } from '../../../line-search.js';
import type { Point, Smooth } from '../../../model/smooth.js';

/** The δ of Armijo's test. */
export const SUFFICIENT_DECREASE = 1e-4;
/** Differences of f below this share of its terms are rounding. */
export const VALUE_NOISE = 1e-14;
const MAX_TRIALS = 80;
const MAX_EXTENSION = 1e6;

/** φ(α) = f(x + α·d) − f(x). Since A(x + α·d) = Ax + α·Ad, no trial touches a matrix. */
export class Line implements ArmijoLine {
  initialSlope = 0;
  slope = 0;
  rounding = 0;
  private readonly dz: Vec[];
  private readonly z: Vec[];
  private readonly slopes: Vec[];
  private readonly Qd: Vec;
  private from!: Point;
  private dQd = 0;

  constructor(private readonly smooth: Smooth) {
    const { losses, quadratics, dimension } = smooth.parts;
    const perLoss = () => losses.map(({ A }) => vector(A.rows));
    [this.dz, this.z, this.slopes] = [perLoss(), perLoss(), perLoss()];
    this.Qd = vector(quadratics.length > 0 ? dimension : 0);
  }

  /** Starts at `from` along d, where φ′(0) = initialSlope < 0. `end` is the evaluated x + d, if at hand. */
  aim(from: Point, d: Vec, initialSlope: number, end?: Point): void {
    this.from = from;
    this.initialSlope = initialSlope;
    this.smooth.parts.losses.forEach(({ A }, k) => {
      if (end) combine(1, end.z[k], -1, from.z[k], this.dz[k]);
      else A.times(d, this.dz[k]);
    });
    if (this.Qd.length === 0) return;
    if (end) combine(1, end.Qx, -1, from.Qx, this.Qd);
    else this.smooth.addQuadraticTimes(d, this.Qd.fill(0));
    this.dQd = Math.max(0, dot(d, this.Qd));
  }

  /**
   * An α <= longest that passes Armijo's test with |φ′(α)| <= flatness·|φ′(0)|, or the best one found;
   * 0 if none passes.
   */
  minimise(longest: number, flatness: number): number {
    let [low, lowSlope, high, highSlope] = [0, this.initialSlope, Infinity, Infinity];
    let alpha = Math.min(1, longest);
    let shrink = 0.1;
    for (let trial = 0; trial < MAX_TRIALS; trial++) {
      const passes = sufficientDecrease(this, alpha, SUFFICIENT_DECREASE) !== null;
      const { slope } = this;
      if (Math.abs(slope) <= -flatness * this.initialSlope && (passes || slope <= 0)) return alpha;
      if (slope < 0) [low, lowSlope] = [alpha, slope];
      else [high, highSlope] = [alpha, slope];
      if (high === Infinity) {
        if (alpha >= longest) return longest;
        // Perhaps a ray: a step of ordinary length keeps the next direction accurate enough to tell.
        if (alpha >= MAX_EXTENSION) return 1;
        alpha = Math.min(4 * alpha, longest);
        continue;
      }
      if (high - low <= 1e-12 * high) break;
      const secant = low + ((high - low) * lowSlope) / (lowSlope - highSlope);
      if (trial % 2 === 0 && secant > low + 1e-6 * (high - low) && secant < high) alpha = secant;
      else if (low > 0) alpha = Math.sqrt(low) * Math.sqrt(high);
      else [alpha, shrink] = [shrink * high, Math.max(shrink * shrink, 1e-20)];
    }
    return low;
  }

  /** The slope is summed from changes in slope, so that the terms that cancel at a minimum never meet. */
  changeAt(alpha: number): number {
    const { from, smooth, dz, z, slopes } = this;
    smooth.counts.objective++;
    let slope = this.initialSlope + alpha * this.dQd;
    let change = alpha * (this.initialSlope + (alpha * this.dQd) / 2);
    this.rounding = 0;
    for (let k = 0; k < dz.length; k++) {
      const { loss, weight } = smooth.parts.losses[k];
      combine(1, from.z[k], alpha, dz[k], z[k]);
      const value = weight * loss.evaluate(z[k], slopes[k]);
      combine(1, slopes[k], -1, from.slope[k], slopes[k]);
      slope += weight * dot(slopes[k], dz[k]);
      change += value - from.losses[k] - alpha * weight * dot(from.slope[k], dz[k]);
      this.rounding += VALUE_NOISE * Math.abs(from.losses[k]);
    }
    const isFinite = Number.isFinite(change) && !Number.isNaN(slope);
    this.slope = isFinite ? slope : Infinity;
    return isFinite ? change : Infinity;
  }
}
