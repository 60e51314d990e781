import { lengthOf } from '../../../catalog/groups.js';
import type { Vec } from '../../../linalg/types.js';
import { norm } from '../../../linalg/vector.js';
import { copyOf } from '../../../linalg/workspace.js';
import { Hessian } from '../../model/hessian.js';
import { gradientSizeOf, type Assessment } from '../../model/assess.js';
import { Units } from '../../model/units.js';
import { type Image, needsMultipliers } from '../../model/model.js';
import { groupsOf } from '../../model/violation.js';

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
    // The groups of a product of cones may differ in size by any factor, so each row is balanced on its own.
    const none = new Float64Array(0);
    const parts = [...model.rows, ...model.images].map(({ A }) => ({
      A,
      lower: none,
      upper: none,
      price: null,
      source: null,
    }));
    this.units = needsMultipliers(model) ? new Units(model.dimension, parts) : null;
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

  /** The multipliers of an image, each group's divided by its noise. That leaves the face that they expose. */
  overNoise(k: number, { body }: Image, y: Vec): Vec {
    const groups = groupsOf(body.conic?.cone, y.length);
    const scaled = copyOf(y);
    for (let g = 0, from = 0; g < groups.length; from += groups[g++]) {
      const to = from + groups[g];
      const unit = lengthOf(this.units!.row[k], from, to) / Math.sqrt(groups[g]);
      for (let i = from; i < to; i++) scaled[i] *= unit / (this.largest || Number.EPSILON ** 2);
    }
    return scaled;
  }
}
