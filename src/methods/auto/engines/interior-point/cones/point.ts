import type { Vec } from '../../../../../linalg/types.js';
import { abs, addAbs, axpy, combine, divide, dot, maxAbs } from '../../../../../linalg/vector.js';
import { vector } from '../../../../../linalg/workspace.js';
import type { Pairs } from '../sides.js';
import type { ConeScales } from './family.js';
import { sideOf, type ConeLayout } from './layout.js';

/** The cones' part of a `Point`. The gradient takes −Aᵀ·multiplier. */
export class ConePoint {
  /** A·x − apex − slack */
  readonly residual: Vec;
  /** How large each entry is, or could be beside the others of its cone. */
  readonly sizes: ConeScales;
  private readonly scratch: Vec;

  constructor(
    private readonly layout: ConeLayout,
    private readonly units: ConeScales,
    readonly pairs: Pairs = { slack: vector(layout.size), multiplier: vector(layout.size) },
  ) {
    this.residual = vector(layout.size);
    this.sizes = { primal: vector(layout.size), dual: vector(layout.size) };
    this.scratch = layout.scratch;
  }

  copy({ pairs }: ConePoint): void {
    this.pairs.slack.set(pairs.slack);
    this.pairs.multiplier.set(pairs.multiplier);
  }

  evaluate(x: Vec, gradient: Vec): void {
    const { layout, residual, pairs } = this;
    layout.forEachMatrix(residual, (A, part) => A.times(x, part));
    axpy(-1, layout.apex, residual);
    axpy(-1, pairs.slack, residual);
    layout.forEachMatrix(pairs.multiplier, (A, part) => A.addTransposeTimes(part, gradient, -1));
  }

  measureSizes(x: Vec, gradientSize: Vec): void {
    const { layout } = this;
    const { primal, dual } = this.sizes;
    layout.forEachMatrix(primal, (A, part) => A.absTimes(x, part));
    addAbs(layout.apex, 1, primal, primal);
    abs(this.pairs.multiplier, dual);
    spread(layout, primal);
    spread(layout, dual);
    layout.forEachMatrix(dual, (A, part) => A.addAbsTransposeTimes(part, gradientSize));
  }

  /** The worst entry's, where no size is below `floor` natural units. */
  relativeResidual(floor: number): number {
    const { scratch } = this;
    combine(1, this.sizes.primal, floor, this.units.primal, scratch);
    divide(this.residual, scratch, scratch);
    return maxAbs(scratch);
  }

  slackness(): number {
    return Math.abs(dot(this.pairs.slack, this.pairs.multiplier));
  }

  residualWorth(): number {
    return Math.abs(dot(this.residual, this.pairs.multiplier));
  }

  /** How far from 0 the point is, in natural units. */
  reach(side: keyof ConeScales): number {
    divide(this.sizes[side], this.units[side], this.scratch);
    return maxAbs(this.scratch);
  }
}

/** Raises each size to what the diagonal of its matrix, or the leading entries of its cone, allow. */
function spread(layout: ConeLayout, sizes: Vec): void {
  const { groups, scratch: roots } = layout;
  for (let g = 0; g < groups.length; g++) {
    const group = groups[g];
    const { kind, start, length, alpha } = group;
    if (kind === 'semidefinite') {
      const n = sideOf(group);
      for (let i = 0; i < n; i++) roots[i] = Math.sqrt(sizes[start + i * (n + 1)]);
      for (let i = 0, k = start; i < n; i++) {
        const root = roots[i];
        for (let j = 0; j < n; j++, k++) {
          const most = root * roots[j];
          if (sizes[k] < most) sizes[k] = most;
        }
      }
    } else if (kind === 'exponential') {
      if (sizes[start] < sizes[start + 1]) sizes[start] = sizes[start + 1];
    } else {
      const head = sizes[start];
      const next = sizes[start + 1];
      const most =
        kind === 'second-order'
          ? head
          : kind === 'rotated'
            ? Math.sqrt(head * next)
            : head ** alpha * next ** (1 - alpha);
      for (let k = start + (kind === 'second-order' ? 1 : 2); k < start + length; k++)
        if (sizes[k] < most) sizes[k] = most;
    }
  }
}
