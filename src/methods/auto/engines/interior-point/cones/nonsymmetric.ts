import type { Vec } from '../../../../../linalg/types.js';
import { vector } from '../../../../../linalg/workspace.js';
import type { Pairs } from '../sides.js';
import type { ConeScales, Family } from './family.js';
import type { Frame, FramePattern } from './frame.js';
import type { Group } from './layout.js';
import { LocalNorm } from './local-norm.js';
import { triangulate } from './triangulate.js';
import { Exponential, Power, type Triple } from './triple.js';

/** Nearer than this to the central path, the second secant is lost in rounding, and is not needed. */
const CENTRAL = 1e-6;
const BISECTIONS = 18;

const dot3 = (u: Vec, v: Vec): number => u[0] * v[0] + u[1] * v[1] + u[2] * v[2];

/**
 * Exponential and power cones, scaled as by Dahl and Andersen (2022). H is μ·∇²F(s), updated so that it takes
 * s to z and the shadow −∇F*(z) to −∇F(s).
 */
export class NonsymmetricCones implements Family {
  private readonly cones: Triple[];
  private readonly norms: LocalNorm[];
  private readonly firstRow: number;
  private readonly firstValue: number;
  private readonly shadow: Vec;
  private readonly curvature: Vec;
  private readonly local = [0, 1, 2, 3].map(() => new Float64Array(3));
  /** Three rows whose outer products sum to H. */
  private readonly root = new Float64Array(9);

  constructor(
    private readonly groups: Group[],
    pattern: FramePattern,
    private readonly frame: () => Frame,
  ) {
    this.cones = groups.map(({ kind, start, alpha }) =>
      kind === 'power' ? new Power(start, alpha) : new Exponential(start),
    );
    this.norms = this.cones.map((cone) => new LocalNorm(cone));
    this.firstRow = pattern.rows;
    this.firstValue = pattern.entries;
    for (const { start } of groups) pattern.addFullRows(3, start, 3);
    this.shadow = vector(groups.at(-1)!.start + 3);
    this.curvature = vector(this.shadow.length);
  }

  scale(pairs: Pairs, { primal }: ConeScales): boolean {
    const { cones, norms, groups, firstRow, firstValue } = this;
    const frame = this.frame();
    for (let k = 0; k < cones.length; k++) {
      if (!cones[k].moveTo(pairs.slack) || !cones[k].conjugate(pairs.multiplier, this.shadow)) return false;
      norms[k].update();
      if (!this.findRoot(norms[k], pairs)) return false;
      triangulate(this.root, primal, groups[k].start, frame, firstRow + 3 * k, firstValue + 9 * k);
    }
    return true;
  }

  /** In local coordinates, where −∇F(s) = s and |s|² = 3. */
  private findRoot(norm: LocalNorm, { slack, multiplier }: Pairs): boolean {
    const { root, local } = this;
    const s = local[0];
    const z = local[1];
    const ds = local[2];
    const dz = local[3];
    norm.fromSlack(slack, s);
    norm.fromMultiplier(multiplier, z);
    norm.fromSlack(this.shadow, ds);
    const mu = dot3(s, z) / 3;
    for (let i = 0; i < 3; i++) {
      ds[i] = s[i] - mu * ds[i];
      dz[i] = z[i] - mu * s[i];
    }
    const secant = dot3(ds, dz);
    const isCentral = !(secant > CENTRAL * mu);
    if (isCentral) for (let i = 0; i < 3; i++) ds[i] = +(i === (Math.abs(s[0]) < 1.2 ? 0 : 1));
    norm.toMultiplier(1 / Math.sqrt(3 * mu), z, root, 0);
    const normal = cross(s, ds, z);
    norm.toMultiplier(Math.sqrt(mu / dot3(normal, normal)), normal, root, 6);
    if (isCentral) cross(s, normal, dz);
    norm.toMultiplier(isCentral ? Math.sqrt(mu / dot3(dz, dz)) : 1 / Math.sqrt(secant), dz, root, 3);
    return mu > 0;
  }

  aim({ slack }: Pairs, target: number, predictor: Pairs, weight: number, wanted: Vec): void {
    const { groups, norms, shadow, curvature } = this;
    const { backwardValues: U, compliance } = this.frame();
    for (let k = 0; k < groups.length; k++) {
      const { start } = groups[k];
      norms[k].writeCurvature(predictor.slack, predictor.multiplier, this.local[0], curvature);
      for (let i = start; i < start + 3; i++) wanted[i] = target * shadow[i] - slack[i];
      for (let row = 0, at = this.firstValue + 9 * k; row < 3; row++, at += 3) {
        let along = 0;
        for (let i = 0; i < 3; i++) along += U[at + i] * curvature[start + i];
        along *= weight * compliance[this.firstRow + 3 * k + row];
        for (let i = 0; i < 3; i++) wanted[start + i] -= along * U[at + i];
      }
    }
  }

  longestStep(pairs: Pairs, step: Pairs, member: keyof Pairs, most: number): number {
    const [v, along, isDual] = [pairs[member], step[member], member === 'multiplier'];
    for (const cone of this.cones) {
      if (isInside(cone, isDual, v, along, most)) continue;
      let inside = most / 2;
      for (; inside > 1e-12 && !isInside(cone, isDual, v, along, inside); inside /= 2) most = inside;
      for (let count = 0; count < BISECTIONS; count++) {
        const middle = (inside + most) / 2;
        if (isInside(cone, isDual, v, along, middle)) inside = middle;
        else most = middle;
      }
      most = inside;
    }
    return most;
  }
}

function isInside(cone: Triple, isDual: boolean, v: Vec, step: Vec, length: number): boolean {
  const a = v[cone.ia] + length * step[cone.ia];
  const b = v[cone.ib] + length * step[cone.ib];
  const f = v[cone.iF] + length * step[cone.iF];
  return (isDual ? cone.dualMargin(a, b, f) : cone.margin(a, b, f)) > 0;
}

function cross(u: Vec, v: Vec, out: Vec): Vec {
  out[0] = u[1] * v[2] - u[2] * v[1];
  out[1] = u[2] * v[0] - u[0] * v[2];
  out[2] = u[0] * v[1] - u[1] * v[0];
  return out;
}
