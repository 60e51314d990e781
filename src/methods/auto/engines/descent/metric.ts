import type { Vec } from '../../../../linalg/types.js';
import { maxAbs } from '../../../../linalg/vector.js';
import { vector } from '../../../../linalg/workspace.js';
import type { Hessian } from '../../../model/hessian.js';
import type { Point } from '../../../model/smooth.js';

/** A positive diagonal that stands for the Hessian, so that norms and steps do not depend on units. */
export class Metric {
  readonly weights: Vec;
  readonly inverse: Vec;
  /** Curvature to assume beside the Hessian's, such as that of constraints that are not active just now. */
  floor: Vec | null = null;
  private columnSquares: Vec | null = null;

  constructor(private readonly hessian: Hessian) {
    this.weights = vector(hessian.diagonal.length);
    this.inverse = vector(hessian.diagonal.length);
  }

  /** Whether curvature seen at one point holds at all others. */
  get isSteady(): boolean {
    return this.hessian.smooth.isQuadratic;
  }

  /** A nearly flat variable is weighted so that a step against `slope` moves it at most `stride` × ‖x‖. */
  update(point: Point, slope: Vec, stride: number, withDiagonal = true): void {
    const { weights, inverse, floor, hessian } = this;
    hessian.update(point, withDiagonal);
    const reach = stride * (maxAbs(point.x) || Infinity);
    let hasFlat = false;
    for (let j = 0; j < weights.length; j++) {
      const curvature = hessian.diagonal[j] + (floor ? floor[j] : 0);
      weights[j] = Math.max(curvature, Math.abs(slope[j]) / reach);
      if (!(weights[j] > 1e-290)) hasFlat = true;
    }
    if (hasFlat) this.fillFlat();
    for (let j = 0; j < weights.length; j++) {
      weights[j] = Math.min(weights[j], 1e300);
      inverse[j] = 1 / weights[j];
    }
  }

  /** A variable without curvature gets what the others have, in proportion to its columns' squares. */
  private fillFlat(): void {
    const { weights } = this;
    const squares = (this.columnSquares ??= this.sumColumnSquares());
    let [logRatio, count] = [0, 0];
    for (let j = 0; j < weights.length; j++) {
      if (!(weights[j] > 1e-290)) continue;
      logRatio += Math.log(weights[j] / (squares[j] || 1));
      count++;
    }
    const ratio = count > 0 ? Math.exp(logRatio / count) : 1;
    for (let j = 0; j < weights.length; j++) {
      if (!(weights[j] > 1e-290)) weights[j] = Math.max(ratio * (squares[j] || 1), 1e-290);
    }
  }

  private sumColumnSquares(): Vec {
    const squares = new Float64Array(this.weights.length);
    for (const { A } of this.hessian.smooth.parts.losses) A.addColumnSquares(null, squares);
    return squares;
  }
}
