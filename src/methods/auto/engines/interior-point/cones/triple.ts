// The exponential and power cones, in one form. With entries named (a, b, f), both say that a concave φ(a, b)
// is at least f, or |f|. Their barrier is  F = −Σ log(φ ∓ f) − βa·log a − βb·log b.
import type { Vec } from '../../../../../linalg/types.js';

const MAX_NEWTON_STEPS = 30;
/** The next Newton step would be the square of this. */
const NEWTON_ACCURACY = 1e-7;

/** A cone's barrier at a point. Derivatives are by (log a, log b, f), which keeps them of one size. */
export abstract class Triple {
  a = 1;
  b = 1;
  /** ∇φ, and the c for which ∇²φ = −c·(1, −1)(1, −1)ᵀ, with its share of growth by a. */
  slopeA = 0;
  slopeB = 0;
  bend = 0;
  /** 1/(φ − f), and 1/(φ + f) or 0. */
  above = 1;
  below = 0;

  /** The cone's entries are at ia, ib and iF. */
  constructor(
    readonly ia: number,
    readonly ib: number,
    readonly iF: number,
    readonly betaA: number,
    readonly betaB: number,
    readonly bendShare: number,
  ) {}

  /** Positive exactly inside the cone, or inside its dual; possibly NaN outside. */
  abstract margin(a: number, b: number, f: number): number;
  abstract dualMargin(a: number, b: number, f: number): number;
  /** Sets the derivatives at s. False if s is outside. */
  abstract moveTo(s: Vec): boolean;
  /** Writes the point at which −∇F = z. False if z is outside the dual cone. */
  abstract conjugate(z: Vec, out: Vec): boolean;
}

/** φ = a·log(b/a), on the entries (f, a, b). */
export class Exponential extends Triple {
  constructor(start: number) {
    super(start + 1, start + 2, start, 1, 1, 1);
  }

  margin(a: number, b: number, f: number): number {
    return a > 0 ? a * Math.log(b / a) - f : NaN;
  }

  dualMargin(a: number, b: number, f: number): number {
    return f < 0 ? a - f - f * Math.log(-b / f) : NaN;
  }

  moveTo(s: Vec): boolean {
    const a = (this.a = this.slopeB = this.bend = s[this.ia]);
    const phi = a * Math.log((this.b = s[this.ib]) / a);
    this.slopeA = phi - a;
    this.above = 1 / (phi - s[this.iF]);
    return a > 0 && this.above > 0 && this.above < Infinity;
  }

  /** With w = −z's f and q = 1/(a·w), the conditions reduce to q + log(1 + q) = margin/w. */
  conjugate(z: Vec, out: Vec): boolean {
    const { ia, ib, iF } = this;
    const w = -z[iF];
    const logRatio = Math.log(z[ib] / w);
    const margin = z[ia] / w + 1 + logRatio;
    if (!(w > 0 && margin > 0)) return false;
    let q = margin < 4 ? (margin / 2) * (1 + margin / 9) : margin - Math.log(margin);
    for (let step = 0, change = q; step < MAX_NEWTON_STEPS && Math.abs(change) > NEWTON_ACCURACY * q; step++)
      q += change = ((margin - q - Math.log1p(q)) * (1 + q)) / (2 + q);
    out[ia] = 1 / (q * w);
    out[ib] = (1 + 1 / q) / z[ib];
    out[iF] = out[ia] * (margin - q - logRatio) - 1 / w;
    return true;
  }
}

/** φ = a^α·b^(1−α), on the entries (a, b, f). */
export class Power extends Triple {
  constructor(
    start: number,
    private readonly alpha: number,
  ) {
    super(start, start + 1, start + 2, 1 - alpha, alpha, alpha);
  }

  private mean(a: number, b: number): number {
    return a > 0 && b > 0 ? b * Math.exp(this.alpha * Math.log(a / b)) : NaN;
  }

  margin(a: number, b: number, f: number): number {
    return this.mean(a, b) - Math.abs(f);
  }

  dualMargin(a: number, b: number, f: number): number {
    return this.margin(a / this.alpha, b / (1 - this.alpha), f);
  }

  moveTo(s: Vec): boolean {
    const phi = this.mean((this.a = s[this.ia]), (this.b = s[this.ib]));
    this.slopeA = this.alpha * phi;
    this.slopeB = (1 - this.alpha) * phi;
    this.bend = this.alpha * this.slopeB;
    this.above = 1 / (phi - s[this.iF]);
    this.below = 1 / (phi + s[this.iF]);
    return phi > Math.abs(s[this.iF]);
  }

  /**
   * With q = (φ² − f²)/2f², the conditions reduce to (1 + A·q)^2α·(1 + B·q)^(2−2α)/(1 + 2q) = ratio², whose
   * left side is nearly linear in q.
   */
  conjugate(z: Vec, out: Vec): boolean {
    const { ia, ib, iF, alpha } = this;
    const beta = 1 - alpha;
    const mean = this.mean(z[ia] / alpha, z[ib] / beta);
    const ratio = Math.min(mean / Math.abs(z[iF]), 1e100);
    if (!(ratio > 1)) return false;
    const A = (1 + alpha) / alpha;
    const B = (1 + beta) / beta;
    const logGoal = 2 * Math.log(ratio);
    let q = ((ratio - 1) * (ratio + 1)) / 4;
    for (
      let step = 0, change = q;
      step < MAX_NEWTON_STEPS && Math.abs(change) > NEWTON_ACCURACY * q;
      step++
    ) {
      const log = 2 * (alpha * Math.log1p(A * q) + beta * Math.log1p(B * q)) - Math.log1p(2 * q);
      const slope = 2 * ((1 + alpha) / (1 + A * q) + (1 + beta) / (1 + B * q) - 1 / (1 + 2 * q));
      q += change = Math.max(-0.9 * q, Math.expm1(logGoal - log) / slope);
    }
    out[ia] = (alpha / q + 1 + alpha) / z[ia];
    out[ib] = (beta / q + 1 + beta) / z[ib];
    out[iF] = (-Math.sign(z[iF]) * ratio) / (q * mean);
    return true;
  }
}
