import type { Vec } from '../../linalg/types.js';
import { distance, maxAbs, norm } from '../../linalg/vector.js';
import { filled, vector } from '../../linalg/workspace.js';
import type { Evaluations } from '../types.js';
import { Cell } from './cell.js';
import { Point, Smooth } from './smooth.js';
import { isImage, priceOf } from '../auto/engines/descent/lagrangian/penalty.js';
import { kinkValue, type Model } from './model.js';
import type { Duals, Iterate } from '../auto/types.js';

/** A model evaluated afresh at a point, from which all that a result reports is measured. */
export interface Assessment {
  model: Model;
  smooth: Smooth;
  /** Its gradient is the Lagrangian's: ∇f + Σ Aᵀy. */
  point: Point;
  cell: Cell;
  duals: Duals | null;
  /** A·x for each of the model's rows, then each of its images. */
  products: Vec[];
  /** Without the constant. */
  objective: number;
}

export function assess(model: Model, x: Vec, duals: Duals | null, counts: Evaluations): Assessment {
  const smooth = new Smooth(model, counts);
  const point = new Point(model);
  point.x.set(x);
  smooth.evaluate(point);
  let objective = point.value + kinkValue(model.kinks, x);
  const products = [...model.rows, ...model.images].map((part, k) => {
    const z = vector(part.A.rows);
    part.A.times(point.x, z);
    objective += priceOf(part, z);
    if (duals) part.A.addTransposeTimes(duals.multipliers[k], point.gradient);
    return z;
  });
  const cell = new Cell({ ...model, steep: [] });
  cell.update(point.x, point.gradient);
  return { model, smooth, point, cell, duals, products, objective };
}

export const iterateOf = ({ point: { x }, objective, cell }: Assessment, phase: string): Iterate => ({
  x,
  objective,
  phase,
  residual: (weights) => cell.residual(x, weights),
});

/** The size of what each entry of the Lagrangian's gradient sums. */
export function gradientSizeOf({ model, smooth, point, duals }: Assessment): Vec {
  const size = vector(model.dimension);
  smooth.gradientSize(point, size);
  if (duals)
    [...model.rows, ...model.images].forEach(({ A }, k) =>
      A.addAbsTransposeTimes(duals.multipliers[k], size),
    );
  return size;
}

/** Σⱼ|xⱼ| × the size of what the gradient's entry j sums: rounding in the objective is a share of this. */
export const magnitudeOf = (at: Assessment): number =>
  gradientSizeOf(at).reduce((sum, size, j) => sum + size * Math.abs(at.point.x[j]), 0);

/** The largest violation of any constraint: in its own units, and as a share of its own terms. */
export function infeasibilityOf({ model, point, products }: Assessment): {
  absolute: number;
  relative: number;
} {
  let [absolute, relative] = [0, 0];
  const rounding = filled(products.length > 0 ? point.x.length : 0, 1e-13 * maxAbs(point.x));
  const note = (violation: number, size: number, noise = 0) => {
    if (!(violation > 0)) return;
    absolute = Math.max(absolute, violation);
    if (violation > noise) relative = Math.max(relative, violation / (size + violation));
  };
  [...model.rows, ...model.images].forEach((part, k) => {
    if (!isImage(part) && part.price) return;
    const z = products[k];
    const work = vector(z.length);
    // A limit of 0 gives its row no size, so there the rounding of x as a whole counts.
    const noise = vector(z.length);
    part.A.absTimes(rounding, noise);
    if (isImage(part)) {
      part.body.project(z, work);
      note(distance(z, work), norm(work), part.body.isCone ? norm(noise) : 0);
    } else {
      part.A.absTimes(point.x, work);
      z.forEach((value, i) => {
        note(part.lower[i] - value, work[i], part.lower[i] === 0 ? noise[i] : 0);
        note(value - part.upper[i], work[i], part.upper[i] === 0 ? noise[i] : 0);
      });
    }
  });
  return { absolute, relative };
}
