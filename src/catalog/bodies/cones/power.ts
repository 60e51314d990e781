import type { Vec } from '../../../linalg/types.js';
import { findRoot } from '../../root.js';
import type { ConeOfThree } from './threes.js';

/** exp of this is still in range. */
const FARTHEST = 600;

/** The positive root of u·(u − from) = push. */
function raised(from: number, push: number): number {
  const root = Math.sqrt(from * from + 4 * push);
  return from >= 0 ? (from + root) / 2 : (2 * push) / (root - from);
}

/**
 * If the projection keeps a height h of |z| and drops the rest μ, its x solves x·(x − x₀) = α·h·μ, and y
 * likewise (Hien, 2015). The curve is log(h/(x^α·y^(1−α))) in θ = log(h/μ), which resolves both small parts.
 */
const mismatch = {
  x0: 0,
  y0: 0,
  z: 0,
  alpha: 0,
  x: 0,
  y: 0,
  height: 0,
  slope: 0,
  at(theta: number): number {
    const { x0, y0, z, alpha } = this;
    const kept = 1 / (1 + Math.exp(-theta));
    const dropped = 1 / (1 + Math.exp(theta));
    const push = z * kept * z * dropped;
    const x = (this.x = raised(x0, alpha * push));
    const y = (this.y = raised(y0, (1 - alpha) * push));
    this.height = z * kept;
    const elasticity = (alpha * (x - x0)) / (2 * x - x0) + ((1 - alpha) * (y - y0)) / (2 * y - y0);
    this.slope = dropped - (dropped - kept) * elasticity;
    // Where the push underflows, θ is far out, and its sign is the curve's.
    if (x === 0 || y === 0) return theta || 1;
    return Math.log(this.height) - alpha * Math.log(x) - (1 - alpha) * Math.log(y);
  },
};

/** |z| <= x^α·y^(1−α) with x, y >= 0. */
export function powerCone(alphas: Vec): ConeOfThree {
  return {
    project(v, p, group) {
      const alpha = alphas[group];
      const mean = (x: number, y: number) => (x >= 0 && y >= 0 ? x ** alpha * y ** (1 - alpha) : -1);
      const z = Math.abs(v[2]);
      p.set(v);
      if (z <= mean(v[0], v[1])) return false;
      if (z <= Number.EPSILON ** 2 || z <= mean(-v[0] / alpha, -v[1] / (1 - alpha))) {
        p[0] = Math.max(v[0], 0);
        p[1] = Math.max(v[1], 0);
        p[2] = 0;
        return false;
      }
      mismatch.x0 = v[0];
      mismatch.y0 = v[1];
      mismatch.z = z;
      mismatch.alpha = alpha;
      mismatch.at(findRoot(mismatch, -FARTHEST, FARTHEST));
      // An entry that is too small to hold is rounded up, since a small α makes much of it.
      p[0] = mismatch.x || Number.MIN_VALUE;
      p[1] = mismatch.y || Number.MIN_VALUE;
      p[2] = Math.sign(v[2]) * mismatch.height;
      return true;
    },
    bend(p, d, w, group) {
      const alpha = alphas[group];
      return alpha * (1 - alpha) * Math.abs(d[2] * p[2]) * (w[0] / p[0] - w[1] / p[1]) ** 2;
    },
  };
}
