import { findRoot } from '../../root.js';
import type { ConeOfThree } from './threes.js';

/** Past this, a ray of the cone is an edge to rounding. Its square is still in range. */
const FARTHEST = 1e30;

/**
 * (r, s, t) = a·(ρ, 1, e^ρ) + b·(1, 1 − ρ, −e^−ρ) splits into a ray of the cone and its normal. The first two
 * entries give a and b, and the third is an equation in ρ with one root where a, b > 0 (Friberg, 2023).
 * It is multiplied by (ρ² − ρ + 1)·e^−|ρ|, which keeps it in range.
 */
const mismatch = {
  r: 0,
  s: 0,
  t: 0,
  slope: 0,
  at(rho: number): number {
    const { r, s, t } = this;
    const a = (rho - 1) * r + s;
    const b = r - rho * s;
    const c = t * (rho * rho - rho + 1);
    const dc = t * (2 * rho - 1);
    const e = Math.exp(-Math.abs(rho));
    this.slope = rho > 0 ? r + e * (e * (s + 2 * b) + c - dc) : s + e * (e * (r + 2 * a) - c - dc);
    return rho > 0 ? a - e * (e * b + c) : e * (e * a - c) - b;
  },
};

function rayThrough(r: number, s: number, t: number): number {
  const within = (rho: number) => Math.max(-FARTHEST, Math.min(FARTHEST, rho));
  let low = within(r > 0 ? 1 - s / r : -Infinity);
  let high = within(s > 0 ? r / s : Infinity);
  mismatch.r = r;
  mismatch.s = s;
  mismatch.t = t;
  // The root is near 0 or near the end of the bracket that is closest to 0, so the search widens from there.
  const near = Math.max(low, Math.min(high, 0));
  const direction = mismatch.at(near) < 0 ? 1 : -1;
  for (let step = 1 + 1e-9 * Math.abs(near), rho = near; rho >= low && rho <= high; step *= 4) {
    if (mismatch.at(rho) < 0) low = rho;
    else high = rho;
    rho = near + direction * step;
  }
  return findRoot(mismatch, low, high);
}

/** s·exp(r/s) <= t with s > 0, and the closure: s = 0, r <= 0, t >= 0. */
export const exponentialCone: ConeOfThree = {
  project(v, p) {
    const r = v[0];
    const s = v[1];
    const t = v[2];
    p.set(v);
    if (s > 0 && r <= s * (Math.log(t) - Math.log(s))) return false;
    if (r > 0 && s - r <= r * (Math.log(-t) - Math.log(r))) {
      p.fill(0);
      return false;
    }
    if (r <= 0 && s <= 0) {
      p[1] = 0;
      p[2] = Math.max(t, 0);
      return false;
    }
    const rho = rayThrough(r, s, t);
    const e = Math.exp(-Math.abs(rho));
    p[1] = rho > 0 ? e : 1;
    p[0] = rho * p[1];
    p[2] = rho > 0 ? 1 : e;
    const along = Math.max(0, r * p[0] + s * p[1] + t * p[2]) / (p[0] * p[0] + p[1] * p[1] + p[2] * p[2]);
    for (let i = 0; i < 3; i++) p[i] *= along;
    return true;
  },
  bend: (p, d, w) => (Math.max(d[0], 0) / p[1]) * (w[0] - (p[0] / p[1]) * w[1]) ** 2,
};
