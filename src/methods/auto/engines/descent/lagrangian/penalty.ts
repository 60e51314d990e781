import type { Loss } from '../../../../../catalog/types.js';
import type { Matrix, RowLoss, Vec } from '../../../../../linalg/types.js';
import { combine, dot, scale } from '../../../../../linalg/vector.js';
import { filled, vector } from '../../../../../linalg/workspace.js';
import { jacobianOf, type Jacobian } from '../../../../model/differences.js';
import type { Image, Model, Rows } from '../../../../model/model.js';

/**
 * The augmented Lagrangian's term for a constraint A·x ∈ K: (σ/2)·dist²(A·x + y/σ, K).
 * Its slope is the next multiplier, and (slope − y)/σ is how far A·x is from the point of K that it holds.
 */
export interface Penalty extends Loss {
  readonly A: Matrix;
  readonly y: Vec;
  readonly sigma: Vec;
  readonly part: Rows | Image;
}

export class RowPenalty implements Penalty, RowLoss {
  readonly A: Matrix;
  readonly y: Vec;
  readonly sigma: Vec;
  readonly rowwise = this;

  constructor(readonly part: Rows) {
    this.A = part.A;
    this.y = vector(part.A.rows);
    this.sigma = filled(part.A.rows, 1);
  }

  evaluate(z: Vec, slope: Vec): number {
    return this.evaluateRows(z, slope, 0, z.length);
  }

  /** A finite price caps the slope, which turns the square into Huber's function. */
  evaluateRows(z: Vec, slope: Vec, from: number, to: number): number {
    const { sigma } = this;
    const { price } = this.part;
    let value = 0;
    for (let i = from; i < to; i++) {
      const pull = this.pull(z, i);
      slope[i] = price ? Math.min(Math.max(pull, -price[i]), price[i]) : pull;
      value += (slope[i] * (pull - slope[i] / 2)) / sigma[i];
    }
    return value;
  }

  curvature(z: Vec, diagonal: Vec): void {
    const { lower, upper, price } = this.part;
    for (let i = 0; i < z.length; i++) {
      const pull = Math.abs(this.pull(z, i));
      const isCurved = (pull > 0 || lower[i] === upper[i]) && !(price && pull >= price[i]);
      diagonal[i] = isCurved ? this.sigma[i] : 0;
    }
  }

  /** A stiff penalty magnifies the rounding of x in its slope. Newton's next step says by how much. */
  refine(step: Vec, slope: Vec): void {
    const { lower, upper, price } = this.part;
    const change = vector(slope.length);
    this.A.times(step, change);
    slope.forEach((value, i) => {
      const most = price ? price[i] : Infinity;
      if (value === 0 || Math.abs(value) >= most) return;
      const refined = Math.min(Math.max(value + this.sigma[i] * change[i], -most), most);
      slope[i] = lower[i] === upper[i] || refined * value > 0 ? refined : 0;
    });
  }

  private pull(z: Vec, i: number): number {
    const { y, sigma, part } = this;
    const up = y[i] + sigma[i] * (z[i] - part.upper[i]);
    return up > 0 ? up : Math.min(0, y[i] + sigma[i] * (z[i] - part.lower[i]));
  }
}

/** All rows of an image share one σ, so that the body's Euclidean projection applies. */
export class ImagePenalty implements Penalty {
  readonly A: Matrix;
  readonly y: Vec;
  readonly sigma: Vec;
  /** The point of the body at which the last slope is an outward normal. */
  readonly contact: Vec;
  private readonly shifted: Vec;
  private readonly jacobian: Jacobian;

  constructor(readonly part: Image) {
    const { rows } = (this.A = part.A);
    [this.y, this.contact, this.shifted] = [vector(rows), vector(rows), vector(rows)];
    this.sigma = filled(rows, 1);
    this.jacobian = jacobianOf(part.body, rows);
  }

  evaluate(z: Vec, slope: Vec): number {
    const sigma = this.sigma[0];
    combine(1, z, 1 / sigma, this.y, this.shifted);
    this.part.body.project(this.shifted, this.contact);
    combine(1, this.shifted, -1, this.contact, slope);
    scale(sigma, slope);
    return dot(slope, slope) / (2 * sigma);
  }

  curvature(z: Vec, diagonal: Vec): void {
    const sigma = this.sigma[0];
    combine(1, z, 1 / sigma, this.y, this.shifted);
    this.jacobian.linearise(this.shifted, diagonal);
    for (let i = 0; i < z.length; i++) diagonal[i] = sigma * Math.max(0, 1 - diagonal[i]);
  }

  hessianTimes(v: Vec, out: Vec): void {
    this.jacobian.jacobianTimes(v, out);
    combine(1, v, -1, out, out);
    scale(this.sigma[0], out);
  }
}

/** Rows first, then images: the order of `Duals.multipliers`. */
export const penaltiesOf = ({ rows, images }: Model): Penalty[] => [
  ...rows.map((part) => new RowPenalty(part)),
  ...images.map((part) => new ImagePenalty(part)),
];
