import type { Vec } from '../../../linalg/types.js';
import { multiply } from '../../../linalg/vector.js';
import { vector } from '../../../linalg/workspace.js';
import { secondOrderOf, type SecondOrder } from './differences.js';
import type { Point, Smooth } from './smooth.js';

/** H = Σ weight·Aᵀ∇²g·A + Σ weight·Q, at the point last given to `update`. */
export class Hessian {
  readonly diagonal: Vec;
  /** Per loss, the diagonal that stands for ∇²g in factorisations. */
  readonly curvatures: Vec[];
  private readonly secondOrder: SecondOrder[];
  private readonly images: Vec[];
  private readonly curved: (Vec | null)[];
  private constantDiagonal: Vec;
  private hasConstantPart = false;

  constructor(readonly smooth: Smooth) {
    const { dimension, losses } = smooth.parts;
    this.diagonal = vector(dimension);
    this.constantDiagonal = smooth.isQuadratic ? this.diagonal : vector(dimension);
    this.curvatures = losses.map(({ A }) => vector(A.rows));
    this.images = losses.map(({ A }) => vector(A.rows));
    this.secondOrder = losses.map(({ A, loss }) => secondOrderOf(loss, A.rows));
    this.curved = losses.map(({ A }, k) => (this.secondOrder[k].hessianTimes ? vector(A.rows) : null));
  }

  update(point: Point): void {
    if (!this.hasConstantPart) {
      for (const { Q, weight } of this.smooth.parts.quadratics) Q.addDiagonal(this.constantDiagonal, weight);
      this.addLosses(point, true, this.constantDiagonal);
      this.hasConstantPart = true;
    }
    if (this.smooth.isQuadratic) return;
    this.diagonal.set(this.constantDiagonal);
    this.addLosses(point, false, this.diagonal);
  }

  /** out = H·v */
  times(v: Vec, out: Vec): void {
    const { losses } = this.smooth.parts;
    out.fill(0);
    this.smooth.addQuadraticTimes(v, out);
    for (let k = 0; k < losses.length; k++) {
      const { A, weight } = losses[k];
      const image = this.images[k];
      const curved = this.curved[k];
      A.times(v, image);
      if (curved) this.secondOrder[k].hessianTimes!(image, curved);
      else multiply(this.curvatures[k], image, image);
      A.addTransposeTimes(curved ?? image, out, weight);
    }
  }

  private addLosses(point: Point, quadratic: boolean, out: Vec): void {
    this.smooth.parts.losses.forEach(({ A, loss, weight }, k) => {
      if (Boolean(loss.isQuadratic) !== quadratic) return;
      this.secondOrder[k].curvature(point.z[k], this.curvatures[k]);
      A.addColumnSquares(this.curvatures[k], out, weight);
    });
  }
}
