import type { Vec } from '../../linalg/types.js';
import { absDot } from '../../linalg/vector.js';
import { lastingCopy, vector } from '../../linalg/workspace.js';
import type { Evaluations } from '../types.js';
import { Slopes } from './cell.js';
import { dualParts, kinkValue, lastingDuals, priceOf, type Duals, type Model } from './model.js';
import { Point, Smooth } from './smooth.js';

export interface Iterate {
  x: Vec;
  /** Without the constant. */
  objective: number;
  phase: string;
  alpha?: number;
  /** The trace's residual, in the space with these weights. */
  residual(weights: Vec | null): number;
  /** A proven lower bound on the minimum, where the method has one as it goes. */
  lowerBound?: number;
}

/** A model evaluated afresh at a point, from which all that a result reports is measured. */
export interface Assessment {
  model: Model;
  smooth: Smooth;
  /** Its gradient is the Lagrangian's: ∇f + Σ Aᵀy. */
  point: Point;
  cell: Slopes;
  duals: Duals | null;
  /** A·x for each of the model's rows, images and penalties. */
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
  const products = dualParts(model).map((part, k) => {
    const z = vector(part.A.rows);
    part.A.times(point.x, z);
    objective += 'penalty' in part ? part.weight * part.penalty.value(z) : priceOf(part, z);
    if (duals) part.A.addTransposeTimes(duals.multipliers[k], point.gradient);
    return z;
  });
  return { model, smooth, point, cell: cellAt(model, point), duals, products, objective };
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
  if (duals) dualParts(model).forEach(({ A }, k) => A.addAbsTransposeTimes(duals.multipliers[k], size));
  return size;
}

/** Σⱼ|xⱼ| × the size of what the gradient's entry j sums: rounding in the objective is a share of this. */
export const magnitudeOf = (at: Assessment): number => absDot(gradientSizeOf(at), at.point.x);

/** A copy that outlives the workspace of `at`. The function that it returns gives it new working room. */
export function preserve({ model, smooth, point, duals, products, objective }: Assessment): () => Assessment {
  const copies = (vectors: Vec[]) => vectors.map(lastingCopy);
  const [x, gradient, Qx] = copies([point.x, point.gradient, point.Qx]);
  const kept = {
    model,
    objective,
    point: { ...point, x, gradient, Qx, z: copies(point.z), slope: copies(point.slope) },
    duals: duals && lastingDuals(duals),
    products: copies(products),
  };
  const { counts } = smooth;
  return () => ({ ...kept, smooth: new Smooth(model, counts), cell: cellAt(model, kept.point) });
}

function cellAt(model: Model, { x, gradient }: Point): Slopes {
  const cell = new Slopes({ ...model, steep: [] });
  cell.update(x, gradient);
  return cell;
}
