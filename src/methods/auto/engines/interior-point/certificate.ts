import type { Vec } from '../../../../linalg/types.js';
import { abs, axpy, divide, dot, maxAbs } from '../../../../linalg/vector.js';
import { vector, withWorkspace } from '../../../../linalg/workspace.js';
import { Point } from './point.js';
import type { Program } from './program.js';
import type { Units } from './units.js';

/** A later or sharpened certificate has less noise, and is preferred unless its flaw is this many times larger. */
const PREFERENCE = 100;

/**
 * The best certificate of one kind that the iterates have given. Its flaw is what it leaves unbalanced, in
 * natural units, over what it proves: no solution lies within 1/flaw natural units.
 */
export abstract class Certificate {
  abstract readonly kind: 'farkas' | 'ray';
  readonly best: Point;
  flaw = Infinity;
  proposedFlaw = Infinity;
  private leastFlaw = Infinity;
  protected readonly trial: Point;

  constructor(
    protected readonly program: Program,
    protected readonly units: Units,
  ) {
    this.best = new Point(program, units);
    this.trial = new Point(program, units);
  }

  /**
   * As τ → 0 the certificate grows as 1/τ and the rest of the iterate stays as it is, so the iterate is tried
   * without its entries below √τ of the largest, and then whole.
   */
  consider(iterate: Point, tau: number): void {
    const flawAt = (cut: number): number => {
      this.trial.copy(iterate);
      return withWorkspace(() => this.sharpen(cut));
    };
    const [whole, sharpened] = [flawAt(0), flawAt(Math.sqrt(tau))];
    const flaw = !(whole >= 0) || sharpened <= PREFERENCE * whole ? sharpened : flawAt(0);
    if (!(flaw <= PREFERENCE * this.leastFlaw)) return;
    this.leastFlaw = Math.min(this.leastFlaw, (this.flaw = flaw));
    this.best.copy(this.trial);
  }

  /** Works on `trial`, and returns its flaw: negative or NaN if it proves nothing. */
  protected abstract sharpen(cut: number): number;
}

function inUnits(values: Vec, units: Vec): Vec {
  const sizes = vector(values.length);
  divide(values, units, sizes);
  abs(sizes, sizes);
  return sizes;
}

export class Farkas extends Certificate {
  readonly kind = 'farkas';

  protected sharpen(cut: number): number {
    const { program, units, trial } = this;
    const { dimension, limitedCount, lower, upper, price, cones } = program;
    const y = trial.y.all.fill(0, 0, dimension).fill(0, limitedCount);
    const z = trial.cones?.pairs.multiplier ?? vector(0);
    const [rowSizes, coneSizes] = [
      inUnits(y.subarray(0, limitedCount), units.dual),
      inUnits(z, units.cones.dual),
    ];
    const least = cut * Math.max(maxAbs(rowSizes), maxAbs(coneSizes));
    const slope = vector(dimension);
    let proven = 0;
    for (let k = dimension; k < limitedCount; k++) {
      if (price[k] < Infinity || rowSizes[k] <= least) y[k] = 0;
      else proven -= y[k] * (y[k] > 0 ? upper[k] : lower[k]);
    }
    program.addRowCombination(trial.y, slope);
    if (cones) {
      for (const { start, length } of cones.groups)
        if (maxAbs(coneSizes.subarray(start, start + length)) <= least) z.fill(0, start, start + length);
      cones.forEachMatrix(z, (A, part) => A.addTransposeTimes(part, slope, -1));
      proven += dot(z, cones.apex);
    }
    let unbalanced = 0;
    for (let j = 0; j < dimension; j++) {
      const bound = slope[j] > 0 ? lower[j] : upper[j];
      if (Number.isFinite(bound)) proven += slope[j] * bound;
      else unbalanced += Math.abs(slope[j]) * units.primal[j];
    }
    return proven > 0 ? unbalanced / proven : NaN;
  }
}

export class Ray extends Certificate {
  readonly kind = 'ray';

  protected sharpen(cut: number): number {
    const { program, units, trial } = this;
    const { dimension, limitedCount, lower, upper, price, cones, squareWeights } = program;
    const { all: v, variables: x } = trial.v;
    const excessOf = (k: number) =>
      (v[k] > 0 ? upper[k] < Infinity : lower[k] > -Infinity) ? Math.abs(v[k]) : 0;
    const sizes = inUnits(x, units.primal);
    const least = cut * maxAbs(sizes);
    for (let j = 0; j < dimension; j++) if (sizes[j] <= least || excessOf(j) > 0) x[j] = 0;
    program.multiplyRows(x, trial.v);
    let proven = -dot(x, program.qp.linear);
    let unbalanced = 0;
    for (let k = dimension; k < limitedCount; k++) {
      if (price[k] < Infinity) proven -= price[k] * excessOf(k);
      else unbalanced += excessOf(k) * units.dual[k];
    }
    squareWeights.forEach(
      (weight, i) => (unbalanced += Math.sqrt(weight * units.objective) * Math.abs(v[limitedCount + i])),
    );
    const curvature = vector(dimension);
    program.addCurvature(x, curvature);
    abs(curvature, curvature);
    unbalanced += dot(curvature, units.primal);
    if (cones && trial.cones) {
      const outside = vector(cones.size);
      cones.forEachMatrix(outside, (A, part) => A.times(x, part));
      axpy(-1, trial.cones.pairs.slack, outside);
      abs(outside, outside);
      unbalanced += dot(outside, units.cones.dual);
    }
    return proven > 0 ? unbalanced / proven : NaN;
  }
}
