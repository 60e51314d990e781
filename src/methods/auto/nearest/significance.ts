import { lengthOf } from '../../../catalog/groups.js';
import type { Vec } from '../../../linalg/types.js';
import { norm } from '../../../linalg/vector.js';
import { copyOf } from '../../../linalg/workspace.js';
import { Hessian } from '../../model/hessian.js';
import { gradientSizeOf, type Assessment } from '../../model/assess.js';
import { Units } from '../../model/units.js';
import { type Image, needsMultipliers } from '../../model/model.js';
import { groupsOf } from '../../model/groups.js';

/** Thresholds for multipliers, tried in turn until the projection is still a minimiser. */
export const THRESHOLDS = [1e-7, 1e-10, 1e-13];

/**
 * The sizes below which a multiplier cannot be told from 0. They err on the large side: a face that is
 * missed shows as a rise in the objective, while one that is imagined would go unnoticed.
 */
export class Significance {
  constructor(
    /** For each variable's bound or kink. */
    readonly variable: Vec,
    /** The sizes of the variables and of each part's rows; null for a model without such parts. */
    readonly units: Pick<Units, 'variable' | 'row'> | null,
    /** The noise in a multiplier times the size of its row. */
    private readonly largest: number,
  ) {}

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

/** For a point that an engine found, from the terms of its gradient. */
export function significanceAt(at: Assessment, threshold: number): Significance {
  const { model, smooth, point } = at;
  const hessian = new Hessian(smooth);
  hessian.update(point);
  const { diagonal } = hessian;
  const size = norm(point.x, diagonal);
  // An error in x of the threshold's size moves the gradient by √Hⱼⱼ·‖x‖ times as much.
  const variable = gradientSizeOf(at).map(
    (terms, j) => threshold * (terms + 0.1 * Math.sqrt(diagonal[j]) * size),
  );
  if (!needsMultipliers(model)) return new Significance(variable, null, 0);
  // The groups of a product of cones may differ in size by any factor, so each row is balanced on its own.
  const none = new Float64Array(0);
  const parts = [...model.rows, ...model.images].map(({ A }) => ({
    A,
    lower: none,
    upper: none,
    price: null,
    source: null,
  }));
  const units = new Units(model.dimension, parts);
  let largest = variable.reduce((most, noise, j) => Math.max(most, noise * units.variable[j]), 0);
  model.rows.forEach(({ price }, k) =>
    price?.forEach((p, i) => (largest = Math.max(largest, threshold * p * units.row[k][i]))),
  );
  return inUnits(units, largest);
}

export const inUnits = (units: Pick<Units, 'variable' | 'row'>, noise: number): Significance =>
  new Significance(
    units.variable.map((unit) => noise / unit),
    units,
    noise,
  );
