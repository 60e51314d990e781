import type { RowLoss, Vec } from '../../linalg/types.js';
import { axpy, combine } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import { isQuadraticLoss, quadraticDiagonal } from './curvature.js';
import { squaresLoss } from './squares.js';
import { secondOrderOf, type SecondOrder } from './differences.js';
import type { Point, Smooth } from './smooth.js';

/** H = Σ weight·Aᵀ∇²g·A + Σ weight·Q, at the point last given to `update`. */
export class Hessian {
  readonly diagonal: Vec;
  /** Per loss, the diagonal that stands for ∇²g in factorisations. */
  readonly curvatures: Vec[];
  /** Whether products may be good to only six digits. Needs `smooth.prepareRough`. */
  isRough = false;
  private readonly parts: { secondOrder: SecondOrder; squares: RowLoss; image: Vec; curved: Vec }[];
  private constantDiagonal: Vec;
  private hasConstantPart = false;

  constructor(readonly smooth: Smooth) {
    const { dimension, losses } = smooth.parts;
    this.diagonal = vector(dimension);
    this.constantDiagonal = smooth.isQuadratic ? this.diagonal : vector(dimension);
    this.curvatures = losses.map(({ A }) => vector(A.rows));
    this.parts = losses.map(({ A, loss }, k) => ({
      secondOrder: secondOrderOf(loss, A.rows),
      squares: squaresLoss(null, this.curvatures[k]).rowwise,
      image: vector(A.rows),
      curved: vector(A.rows),
    }));
  }

  /** The diagonal takes a pass over the data, and may be left as it was. */
  update(point: Point, withDiagonal = true): void {
    if (!this.hasConstantPart) {
      quadraticDiagonal(this.smooth.parts, this.constantDiagonal);
      this.addLosses(point, true, this.constantDiagonal);
      this.hasConstantPart = true;
    }
    if (this.smooth.isQuadratic) return;
    if (withDiagonal) this.diagonal.set(this.constantDiagonal);
    this.addLosses(point, false, withDiagonal ? this.diagonal : null);
  }

  /** Whether `curvatures` is all there is to the losses' Hessians. */
  get isRowwise(): boolean {
    return this.parts.every(({ secondOrder }) => !secondOrder.hessianTimes);
  }

  /** out = H·v */
  times(v: Vec, out: Vec): void {
    const { losses } = this.smooth.parts;
    out.fill(0);
    this.smooth.addQuadraticTimes(v, out);
    for (let k = 0; k < losses.length; k++) {
      const { A, weight } = losses[k];
      const { image, curved, squares, secondOrder } = this.parts[k];
      const rough = this.isRough ? this.smooth.rough?.[k] : null;
      if (secondOrder.hessianTimes) {
        A.times(v, image);
        secondOrder.hessianTimes(image, curved);
        A.addTransposeTimes(curved, out, weight);
      } else if (rough) {
        rough(this.curvatures[k], v, image, out, weight);
      } else {
        // The gradient of ½Σ curvature·z² through A is AᵀWA·v, in one pass.
        A.addLossGradient(squares, v, image, curved, out, weight);
      }
    }
  }

  /** Evaluates `to`, at from + d, from one rough product. Only for a sum of squares with no Q. */
  advance(from: Point, d: Vec, to: Point): void {
    this.smooth.counts.objective++;
    this.smooth.counts.gradient++;
    this.isRough = true;
    this.times(d, to.gradient);
    this.isRough = false;
    axpy(1, from.gradient, to.gradient);
    this.parts.forEach(({ image }, k) => combine(1, from.z[k], 1, image, to.z[k]));
    this.smooth.complete(to);
  }

  private addLosses(point: Point, quadratic: boolean, out: Vec | null): void {
    this.smooth.parts.losses.forEach((part, k) => {
      const { A, loss, weight } = part;
      if (Boolean(loss.isQuadratic) !== quadratic) return;
      this.parts[k].secondOrder.curvature(point.z[k], this.curvatures[k]);
      if (out && !isQuadraticLoss(part)) A.addColumnSquares(this.curvatures[k], out, weight);
    });
  }
}

/** The Hessian's diagonal alone, in a new vector. */
export function hessianDiagonal(smooth: Smooth, point: Point): Vec {
  if (smooth.parts.losses.every(isQuadraticLoss)) return quadraticDiagonal(smooth.parts);
  const hessian = new Hessian(smooth);
  hessian.update(point);
  return hessian.diagonal;
}
