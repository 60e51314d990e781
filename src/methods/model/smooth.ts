import { roughGram, type RoughGram } from '../../linalg/rough.js';
import type { Vec } from '../../linalg/types.js';
import { abs, areEqual, axpy, combine, dot } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import type { Evaluations } from '../types.js';
import type { SmoothParts } from './model.js';
import { remembered } from './remembered.js';

/** A point, and all that one pass over the data tells about it. */
export class Point {
  readonly x: Vec;
  readonly gradient: Vec;
  /** Σ weight·Q·x; empty without a quadratic. */
  readonly Qx: Vec;
  /** Per loss: z = A·x, ∇g(z) and weight·g(z). */
  readonly z: Vec[];
  readonly slope: Vec[];
  readonly losses: number[];
  /** ½xᵀQx + c·x */
  polynomial = 0;
  value = 0;

  constructor({ dimension, losses, quadratics }: SmoothParts) {
    this.x = vector(dimension);
    this.gradient = vector(dimension);
    this.Qx = vector(quadratics.length > 0 ? dimension : 0);
    this.z = losses.map(({ A }) => vector(A.rows));
    this.slope = losses.map(({ A }) => vector(A.rows));
    this.losses = losses.map(() => 0);
  }
}

function copyPoint(from: Point, to: Point): void {
  to.x.set(from.x);
  to.gradient.set(from.gradient);
  to.Qx.set(from.Qx);
  for (let k = 0; k < from.z.length; k++) {
    to.z[k].set(from.z[k]);
    to.slope[k].set(from.slope[k]);
    to.losses[k] = from.losses[k];
  }
  to.polynomial = from.polynomial;
  to.value = from.value;
}

/** A pass is worth remembering from this many multiplications for each number that it gives. */
const WORTH_REMEMBERING = 25;

/** For a model whose terms never change. Call it in the workspace that holds the model. */
export function rememberPasses(parts: SmoothParts): void {
  const matrices = matricesOf(parts);
  const spare = matrices.reduce((sum, A) => sum + A.nonzeros - WORTH_REMEMBERING * A.rows, 0);
  if (spare < WORTH_REMEMBERING * parts.dimension) return;
  const point = new Point(parts);
  point.x.fill(NaN);
  remembered.set(parts, { point, diagonal: vector(parts.dimension), hasDiagonal: false });
}

const matricesOf = ({ losses, quadratics }: SmoothParts) => [
  ...losses.map(({ A }) => A),
  ...quadratics.map(({ Q }) => Q),
];

/** Evaluates f(x) = Σ weight·g(A·x) + ½xᵀQx + c·x and its partial derivatives. */
export class Smooth {
  readonly isQuadratic: boolean;
  /** The work of one evaluation, in dense matrix entries. */
  readonly passCost: number;
  /** Passes over the data outweigh all else, so they are worth saving. */
  readonly isCostly: boolean;
  /** Per loss, a faster AᵀWA·v that is good to six digits; null until `prepareRough`. */
  rough: (RoughGram | null)[] | null = null;
  private readonly product: Vec;

  constructor(
    readonly parts: SmoothParts,
    readonly counts: Evaluations,
  ) {
    const matrices = matricesOf(parts);
    this.isQuadratic = parts.losses.every(({ loss }) => loss.isQuadratic);
    this.passCost = matrices.reduce((sum, A) => sum + A.nonzeros * (A.dense ? 1.5 : 8) + 20 * A.rows, 0);
    this.isCostly = this.passCost > 1e5;
    this.product = vector(parts.quadratics.length > 0 ? parts.dimension : 0);
  }

  evaluate(point: Point): void {
    const last = remembered.get(this.parts)?.point;
    if (last && areEqual(last.x, point.x)) return copyPoint(last, point);
    this.pass(point);
    if (last) copyPoint(point, last);
  }

  private pass(point: Point): void {
    const { x, gradient, z, slope } = point;
    const { linear, losses, quadratics } = this.parts;
    this.counts.objective++;
    this.counts.gradient++;
    if (linear) gradient.set(linear);
    else gradient.fill(0);
    if (quadratics.length > 0) {
      point.Qx.fill(0);
      this.addQuadraticTimes(x, point.Qx);
      axpy(1, point.Qx, gradient);
    }
    for (let k = 0; k < losses.length; k++) {
      const { A, loss, weight } = losses[k];
      if (loss.rowwise && !A.selection) {
        point.losses[k] = weight * A.addLossGradient(loss.rowwise, x, z[k], slope[k], gradient, weight);
      } else {
        A.times(x, z[k]);
        point.losses[k] = weight * loss.evaluate(z[k], slope[k]);
        A.addTransposeTimes(slope[k], gradient, weight);
      }
    }
    this.total(point);
  }

  /** Has the products read single-precision copies of the large dense matrices. Returns whether there are any. */
  prepareRough(): boolean {
    this.rough ??= this.parts.losses.map(({ A }) => roughGram(A));
    return this.rough.some(Boolean);
  }

  /** Moves `to` to from + α(to − from). A quadratic's gradient is affine, so this needs no product. */
  interpolate(from: Point, to: Point, alpha: number): void {
    const blend = (a: Vec, b: Vec) => combine(1 - alpha, a, alpha, b, b);
    blend(from.gradient, to.gradient);
    blend(from.Qx, to.Qx);
    from.z.forEach((z, k) => blend(z, to.z[k]));
    this.complete(to);
  }

  /** Works out a point's values from its products. */
  complete(point: Point): void {
    this.parts.losses.forEach(
      ({ loss, weight }, k) => (point.losses[k] = weight * loss.evaluate(point.z[k], point.slope[k])),
    );
    this.total(point);
  }

  /** out += Σ weight·Q·v */
  addQuadraticTimes(v: Vec, out: Vec): void {
    for (const { Q, weight } of this.parts.quadratics) {
      Q.times(v, this.product);
      axpy(weight, this.product, out);
    }
  }

  /** out = |c| + |Q||x| + |A|ᵀ|∇g|: the size of what each partial derivative sums. */
  gradientSize({ x, slope }: Point, out: Vec): void {
    const { linear, losses, quadratics } = this.parts;
    if (linear) abs(linear, out);
    else out.fill(0);
    for (const { Q, weight } of quadratics) Q.addAbsTransposeTimes(x, out, weight);
    losses.forEach(({ A, weight }, k) => A.addAbsTransposeTimes(slope[k], out, weight));
  }

  private total(point: Point): void {
    const { linear, quadratics } = this.parts;
    point.polynomial = linear ? dot(linear, point.x) : 0;
    if (quadratics.length > 0) point.polynomial += dot(point.Qx, point.x) / 2;
    point.value = point.losses.reduce((sum, value) => sum + value, point.polynomial);
  }
}
