import type { Vec } from '../../../../../linalg/types.js';
import type { Triple } from './triple.js';

/**
 * Coordinates in which a triple's barrier has the identity as its Hessian: R with RᵀR = ∇²F. It is found
 * without forming the Hessian, as the three rows  rf·(f − fa·a − fb·b),  ra·(a − ab·b)  and  rb·b.
 * Local vectors have three entries; the others span all cones.
 */
export class LocalNorm {
  private rf = 1;
  private fa = 0;
  private fb = 0;
  private ra = 1;
  private ab = 0;
  private rb = 1;

  constructor(private readonly cone: Triple) {}

  /** For the point that the cone was last moved to. */
  update(): void {
    const { slopeA, slopeB, bend, above, below, betaA, betaB } = this.cone;
    const stiffness = above * above + below * below;
    const lean = ((above - below) * (above + below)) / stiffness;
    this.rf = Math.sqrt(stiffness);
    this.fa = lean * slopeA;
    this.fb = lean * slopeB;
    // What is left is  width·(dφ)² + curve·(da − db)² + βa·da² + βb·db².
    const width = (4 * (above * below) ** 2) / stiffness;
    const curve = bend * (above + below);
    const first = width * slopeA * slopeA + curve + betaA;
    const crossed = curve * (slopeA + slopeB) ** 2 + betaA * slopeB * slopeB + betaB * slopeA * slopeA;
    this.ra = Math.sqrt(first);
    this.ab = (curve - width * slopeA * slopeB) / first;
    this.rb = Math.sqrt((width * crossed + curve * (betaA + betaB) + betaA * betaB) / first);
  }

  /** out = R·s */
  fromSlack(s: Vec, out: Vec): void {
    const { cone } = this;
    const a = s[cone.ia] / cone.a;
    const b = s[cone.ib] / cone.b;
    out[0] = this.rf * (s[cone.iF] - this.fa * a - this.fb * b);
    out[1] = this.ra * (a - this.ab * b);
    out[2] = this.rb * b;
  }

  /** out = R⁻ᵀ·z */
  fromMultiplier(z: Vec, out: Vec): void {
    const { cone } = this;
    const f = z[cone.iF];
    const a = z[cone.ia] * cone.a + this.fa * f;
    out[0] = f / this.rf;
    out[1] = a / this.ra;
    out[2] = (z[cone.ib] * cone.b + this.fb * f + this.ab * a) / this.rb;
  }

  /** Writes factor·Rᵀ·v as if the cone's first entry were out[at]. */
  toMultiplier(factor: number, v: Vec, out: Vec, at: number): void {
    const { cone } = this;
    const shift = at - Math.min(cone.ia, cone.iF);
    const f = factor * this.rf * v[0];
    const a = factor * this.ra * v[1];
    out[shift + cone.iF] = f;
    out[shift + cone.ia] = (a - this.fa * f) / cone.a;
    out[shift + cone.ib] = (factor * this.rb * v[2] - this.fb * f - this.ab * a) / cone.b;
  }

  /** Dahl and Andersen's corrector −½·∇³F[Δs, ∇²F⁻¹·Δz], on the cone's entries of `out`. */
  writeCurvature(ds: Vec, dz: Vec, work: Vec, out: Vec): void {
    const { a, b, ia, ib, iF, slopeA, slopeB, bend, bendShare, betaA, betaB, above, below } = this.cone;
    this.fromMultiplier(dz, work);
    const vb = work[2] / this.rb;
    const va = work[1] / this.ra + this.ab * vb;
    const vf = work[0] / this.rf + this.fa * va + this.fb * vb;
    const ua = ds[ia] / a;
    const ub = ds[ib] / b;
    const uTwist = ua - ub;
    const vTwist = va - vb;
    const twists = uTwist * vTwist;
    const curve = (bend * (above + below)) / 2;
    let byA = betaA * ua * va - curve * (bendShare * twists - ua * vTwist - va * uTwist);
    let byB = betaB * ub * vb - curve * ((1 - bendShare) * twists + ub * vTwist + vb * uTwist);
    let byF = 0;
    for (let sign = -1; sign <= 1; sign += 2) {
      const inverse = sign < 0 ? above : below;
      const u = inverse * (slopeA * ua + slopeB * ub + sign * ds[iF]);
      const v = inverse * (slopeA * va + slopeB * vb + sign * vf);
      const across = (inverse * bend * (uTwist * v + vTwist * u)) / 2;
      const along = inverse * ((inverse * bend * twists) / 2 + u * v);
      byA += along * slopeA + across;
      byB += along * slopeB - across;
      byF += along * sign;
    }
    out[ia] = byA / a;
    out[ib] = byB / b;
    out[iF] = byF;
  }
}
