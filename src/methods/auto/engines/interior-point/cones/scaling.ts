import type { Vec } from '../../../../../linalg/types.js';
import { combine } from '../../../../../linalg/vector.js';
import type { Pairs } from '../sides.js';
import type { ConeScales, Family } from './family.js';
import { Frame, FramePattern } from './frame.js';
import type { ConeLayout } from './layout.js';
import { NonsymmetricCones } from './nonsymmetric.js';
import { SecondOrderCones } from './second-order.js';
import { SemidefiniteCones } from './semidefinite.js';

/** All of a program's cones, as one family. */
export class ConeScaling implements Family {
  readonly frame: Frame;
  readonly matrices: SemidefiniteCones | null = null;
  private readonly families: Family[] = [];

  constructor(private readonly layout: ConeLayout) {
    const pattern = new FramePattern(layout);
    const frame = (): Frame => this.frame;
    const [round, triples] = [
      layout.ofKind('second-order', 'rotated'),
      layout.ofKind('exponential', 'power'),
    ];
    if (round.length > 0) this.families.push(new SecondOrderCones(round, pattern, frame));
    if (triples.length > 0) this.families.push(new NonsymmetricCones(triples, pattern, frame));
    if (layout.size > layout.vectorSize) this.families.push((this.matrices = new SemidefiniteCones(layout)));
    this.frame = new Frame(pattern, layout);
  }

  scale(pairs: Pairs, scales: ConeScales): boolean {
    return this.families.every((family) => family.scale(pairs, scales));
  }

  /** Writes the `wanted` that changes each product by `share` of itself. */
  aimAtShare({ slack, multiplier }: Pairs, share: number, wanted: Vec): void {
    const { vectorSize } = this.layout;
    combine(share, slack.subarray(0, vectorSize), 0, wanted, wanted);
    const rest = wanted.subarray(vectorSize);
    combine(share, multiplier.subarray(vectorSize), 0, rest, rest);
  }

  aim(pairs: Pairs, target: number, predictor: Pairs, weight: number, wanted: Vec): void {
    for (const family of this.families) family.aim(pairs, target, predictor, weight, wanted);
  }

  longestStep(pairs: Pairs, step: Pairs, member: keyof Pairs, most: number, isRough: boolean): number {
    return this.families.reduce(
      (length, family) => family.longestStep(pairs, step, member, length, isRough),
      most,
    );
  }

  recentre(pairs: Pairs, trial: Pairs, low: number, high: number, wanted: Vec): void {
    for (const family of this.families) family.recentre?.(pairs, trial, low, high, wanted);
  }
}
