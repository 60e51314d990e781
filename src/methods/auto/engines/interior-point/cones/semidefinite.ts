import { checkInterrupt } from '../../../../../linalg/interrupt.js';
import {
  factorCholesky,
  gramOfLower,
  invertLower,
  multiply,
  multiplySparse,
  multiplySymmetric,
  smallestEigenvalue,
  symmetrise,
} from '../../../../../linalg/square.js';
import type { Vec } from '../../../../../linalg/types.js';
import { combine } from '../../../../../linalg/vector.js';
import { vector } from '../../../../../linalg/workspace.js';
import type { Pairs } from '../sides.js';
import type { Family } from './family.js';
import { estimateExitRate } from './lanczos.js';
import { sideOf, type ConeLayout } from './layout.js';

/** From this size on, a step's length is first estimated. This share of the estimate is then tried. */
const LANCZOS_SIZE = 60;
const LANCZOS_SHARE = 0.997;

/** One n×n cone, whose entries begin at `start` among those of all matrices. */
export interface Block {
  n: number;
  start: number;
  Z: Vec;
  /** S⁻¹ */
  inverse: Vec;
  /** The inverses of the Cholesky factors of S and Z. */
  whitening: Pairs;
}

/** Semidefinite cones, with the scaling H·V = sym(Z·V·S⁻¹) of Helmberg, Kojima, Monteiro and others. */
export class SemidefiniteCones implements Family {
  readonly blocks: Block[];
  private readonly offset: number;
  private readonly work: Vec;
  private readonly result: Vec;
  /** For each long vector, each block's view of it. */
  private readonly views = new WeakMap<Vec, Vec[]>();

  constructor(layout: ConeLayout) {
    this.offset = layout.vectorSize;
    this.blocks = layout.ofKind('semidefinite').map((group) => {
      const [Z, inverse, slack, multiplier] = [0, 1, 2, 3].map(() => vector(group.length));
      return {
        n: sideOf(group),
        start: group.start - this.offset,
        Z,
        inverse,
        whitening: { slack, multiplier },
      };
    });
    const largest = this.blocks.reduce((most, { n }) => Math.max(most, n * n), 0);
    this.work = vector(largest);
    this.result = vector(largest);
  }

  /** The matrices are the last entries of v. */
  private split(v: Vec): Vec[] {
    let parts = this.views.get(v);
    if (parts) return parts;
    const last = this.blocks.at(-1)!;
    const first = v.length - last.start - last.n ** 2;
    parts = this.blocks.map(({ n, start }) => v.subarray(first + start, first + start + n * n));
    this.views.set(v, parts);
    return parts;
  }

  scale({ slack, multiplier }: Pairs): boolean {
    const [S, Z, { work }] = [this.split(slack), this.split(multiplier), this];
    return this.blocks.every((block, k) => {
      const { n, whitening } = block;
      block.Z.set(Z[k]);
      if (!factorCholesky(n, Z[k], work)) return false;
      invertLower(n, work, whitening.multiplier);
      if (!factorCholesky(n, S[k], work)) return false;
      invertLower(n, work, whitening.slack);
      gramOfLower(n, whitening.slack, block.inverse);
      return true;
    });
  }

  /** out = H·v, on the last entries of each. */
  stiffen(v: Vec, out: Vec): void {
    const [V, result] = [this.split(v), this.split(out)];
    this.blocks.forEach((block, k) => this.sandwich(block, block.Z, V[k], result[k]));
  }

  /** out = sym(left·middle·S⁻¹) */
  private sandwich({ n, inverse }: Block, left: Vec, middle: Vec, out: Vec): void {
    multiplySparse(n, middle, inverse, this.work);
    multiply('AB', n, n, n, left, this.work, out);
    symmetrise(n, out);
  }

  aim(_: Pairs, target: number, predictor: Pairs, weight: number, wanted: Vec): void {
    const [dS, dZ, parts] = [predictor.slack, predictor.multiplier, wanted].map((v) => this.split(v));
    this.blocks.forEach((block, k) => {
      this.sandwich(block, dZ[k], dS[k], parts[k]);
      combine(target, block.inverse, -weight, parts[k], parts[k]);
      combine(-1, block.Z, 1, parts[k], parts[k]);
    });
  }

  longestStep(pairs: Pairs, step: Pairs, member: keyof Pairs, most: number, isRough: boolean): number {
    const { work, result } = this;
    const [from, along] = [this.split(pairs[member]), this.split(step[member])];
    this.blocks.forEach(({ n, whitening }, k) => {
      if (n >= LANCZOS_SIZE) {
        const rate = estimateExitRate(n, whitening[member], along[k], 1 / most, isRough);
        if (rate > 1 / most && rate < Infinity) most = LANCZOS_SHARE / rate;
        if (isRough && rate < Infinity) return;
      }
      combine(most, along[k], 1, from[k], work);
      if (factorCholesky(n, work, work)) return;
      checkInterrupt();
      multiply('AB', n, n, n, whitening[member], along[k], work);
      multiplySymmetric('ABt', n, n, work, whitening[member], result);
      most = 1 / Math.max(1 / most, -smallestEigenvalue(n, result));
    });
    return most;
  }
}
