import type { Vec } from '../../../linalg/types.js';
import { norm } from '../../../linalg/vector.js';
import { Hessian } from '../../model/hessian.js';
import { gradientSizeOf, type Assessment } from '../../model/assess.js';
import { Units } from '../../model/units.js';
import { needsMultipliers } from '../../model/model.js';

/**
 * The sizes below which a multiplier cannot be told from 0. They err on the large side: a face that is
 * missed shows as a rise in the objective, while one that is imagined would go unnoticed.
 */
export class Significance {
  /** For each variable's bound or kink. */
  readonly variable: Vec;
  private readonly units: Units | null;
  private largest = 0;

  constructor(at: Assessment, threshold: number) {
    const { model, smooth, point } = at;
    const hessian = new Hessian(smooth);
    hessian.update(point);
    const { diagonal } = hessian;
    const size = norm(point.x, diagonal);
    // An error in x of the threshold's size moves the gradient by √Hⱼⱼ·‖x‖ times as much.
    this.variable = gradientSizeOf(at).map(
      (terms, j) => threshold * (terms + 0.1 * Math.sqrt(diagonal[j]) * size),
    );
    this.units = needsMultipliers(model)
      ? new Units(model.dimension, [...model.rows, ...model.images])
      : null;
    if (!this.units) return;
    const unit = this.units.variable;
    this.largest = this.variable.reduce((most, noise, j) => Math.max(most, noise * unit[j]), 0);
    model.rows.forEach(({ price }, k) =>
      price?.forEach(
        (p, i) => (this.largest = Math.max(this.largest, threshold * p * this.units!.row[k][i])),
      ),
    );
    unit.forEach((size, j) => (this.variable[j] = this.largest / size));
  }

  /** For each row of part k, in the order of `Duals.multipliers`. */
  row(k: number): Vec {
    return this.units!.row[k].map((unit) => (unit > 0 ? this.largest / unit : Infinity));
  }
}
