import type { Vec } from '../../linalg/types.js';
import { absDot, multiply, norm } from '../../linalg/vector.js';
import { filled, lastingCopy, vector } from '../../linalg/workspace.js';
import { VANISHED_SHARE } from '../tolerances.js';
import { gradientSizeOf, type Assessment } from './assess.js';
import { hessianDiagonal } from './hessian.js';
import { dualParts, isRows } from './model.js';
import { shareMeans, Units } from './units.js';

/** No variable farther from its bound than this share of its typical size is held by it. */
const NEAR_BOUND = 1e-4;

/** Keeps the weight of a row that vanishes finite. */
const TINY = 1e-200;

/** What errors at a point are measured against. Each takes passes over the data, so it waits until asked for. */
export class Sizes {
  private known: { gradient?: Vec; curvature?: Vec; typical?: Vec } = {};

  constructor(private readonly at: Assessment) {}

  /** The size of what each entry of the Lagrangian's gradient sums. */
  get gradient(): Vec {
    return (this.known.gradient ??= gradientSizeOf(this.at));
  }

  /** Rounding in the objective is a share of this. */
  get magnitude(): number {
    const { gradient } = this;
    const { x, losses } = this.at.point;
    return losses.reduce((sum, value) => sum + Math.abs(value), absDot(gradient, x));
  }

  /** The size of the objective's own terms at a point like x. The constraints' multipliers have no part in it. */
  get objective(): number {
    const { model, smooth, point, duals } = this.at;
    const slopes = vector(model.dimension);
    smooth.gradientSize(point, slopes);
    dualParts(model).forEach((part, k) => {
      if (duals && ('penalty' in part || ('price' in part && part.price)))
        part.A.addAbsTransposeTimes(duals.multipliers[k], slopes);
    });
    const { typical } = this;
    return point.x.reduce(
      (sum, x, j) => sum + (slopes[j] + (model.kinks?.above[j] ?? 0)) * (Math.abs(x) + typical[j]),
      0,
    );
  }

  /** The same for the linear term alone. An added variable's cost counts only at its value. */
  get linear(): number {
    const { typical, at } = this;
    const { linear, firstAdded = Infinity } = at.model;
    const sizeOf = (j: number) => Math.abs(at.point.x[j]) + (j < firstAdded ? typical[j] : 0);
    return linear?.reduce((sum, c, j) => sum + Math.abs(c) * sizeOf(j), 0) ?? 0;
  }

  /** The diagonal of the objective's Hessian. */
  get curvature(): Vec {
    return (this.known.curvature ??= hessianDiagonal(this.at.smooth, this.at.point));
  }

  /** How large each variable would be if it counted as much as the others do, in the objective or the rows. */
  get typical(): Vec {
    return (this.known.typical ??= this.measureTypical());
  }

  /** The least that the objective's curvature gives to any variable of the size that the rows suggest; else 0. */
  get leastCurved(): number {
    const { model, point } = this.at;
    const units = new Units(model.dimension, dualParts(model));
    const extent = units.extent(point.x);
    const least = this.curvature.reduce(
      (least, curvature, j) =>
        Math.min(least, units.isUsed[j] * curvature * (extent * units.variable[j]) ** 2 || Infinity),
      Infinity,
    );
    return least < Infinity ? least : 0;
  }

  /** Carries what is known over to a preserved copy of the assessment. */
  preserve(): (at: Assessment) => Sizes {
    const known = Object.fromEntries(
      Object.entries(this.known).map(([name, size]) => [name, lastingCopy(size)]),
    );
    return (at) => Object.assign(new Sizes(at), { known });
  }

  private measureTypical(): Vec {
    const { model, point } = this.at;
    const { x } = point;
    const typical = filled(x.length, Infinity);
    /** `weights` are 1/unit², and 0 for a variable that has no unit here. */
    const extentIn = (weights: Vec, energy: number, end = x.length) => {
      let count = 0;
      for (let j = 0; j < end; j++) count += +(weights[j] > 0);
      const length = norm(x.subarray(0, end), weights.subarray(0, end));
      return Math.hypot(length, Math.sqrt(energy)) / Math.sqrt(count || 1);
    };
    if (model.losses.length + model.quadratics.length > 0) {
      const { curvature } = this;
      const extent = extentIn(curvature, Math.abs(this.at.objective)) || 1;
      for (let j = 0; j < x.length; j++) typical[j] = extent / Math.sqrt(curvature[j]);
    }
    const parts = dualParts(model);
    if (parts.length > 0) {
      const units = new Units(x.length, parts);
      const { variable, isUsed } = units;
      // Where all that the rows use vanishes, the data's smallest size stands in.
      let least = units.leastLimit(model);
      const { gradient } = this;
      const value = Math.abs(this.at.objective) || Infinity;
      for (let j = 0; j < x.length; j++)
        if (isUsed[j])
          least = Math.min(least, (typical[j] < Infinity ? typical[j] : value / gradient[j]) / variable[j]);
      for (let j = 0; j < x.length; j++) variable[j] = isUsed[j] / (variable[j] * variable[j]);
      // An added variable may be a power of the others, or slack, so it counts for no more than that size.
      const floor = Math.min(least, Math.max(VANISHED_SHARE * least, extentIn(variable, 0)));
      const extent = Math.max(extentIn(variable, 0, model.firstAdded), floor < Infinity ? floor : 0) || 1;
      const unnoticed = this.unnoticed();
      for (let j = 0; j < x.length; j++)
        typical[j] = Math.min(typical[j], Math.max(extent / Math.sqrt(variable[j]), unnoticed[j]));
    }
    for (let j = 0; j < x.length; j++) {
      if (typical[j] < Infinity) continue;
      const slope = this.gradient[j] + (model.kinks?.above[j] ?? 0);
      typical[j] = Math.max(Math.abs(x[j]), slope && Math.abs(this.at.objective) / slope) || 1;
    }
    if (model.firstAdded !== undefined) this.limitAdded(typical, model.firstAdded);
    return typical;
  }

  /** How far each variable can move before it counts in some row, beside that row's terms and nearest limit. */
  private unnoticed(): Vec {
    const { model, point } = this.at;
    const [squares, weights] = [vector(model.dimension), vector(model.dimension)];
    multiply(point.x, point.x, squares);
    for (const part of dualParts(model)) {
      const sizes = vector(part.A.rows);
      part.A.rowSquares(squares, sizes);
      const center = 'penalty' in part ? part.penalty.offset : 'body' in part ? part.body.conic?.apex : null;
      const [lower, upper] = isRows(part) ? [part.lower, part.upper] : [center, center];
      for (let i = 0; i < sizes.length; i++) {
        const limit = lower && upper ? Math.min(Math.abs(lower[i]), Math.abs(upper[i])) : 0;
        sizes[i] = 1 / (sizes[i] + limit * limit + TINY);
      }
      part.A.addColumnSquares(sizes, weights);
    }
    for (let j = 0; j < weights.length; j++) weights[j] = weights[j] > 0 ? 1 / Math.sqrt(weights[j]) : 0;
    return weights;
  }

  /** An added variable only follows the others, so its own rows give its size. A limit's may rise to that limit. */
  private limitAdded(typical: Vec, first: number): void {
    const { model, point } = this.at;
    const [squares, weights] = [point.x.map((value) => value * value), vector(typical.length)];
    for (const part of [...model.rows, ...model.images]) {
      const terms = vector(part.A.rows);
      part.A.rowSquares(squares, terms);
      if (!isRows(part)) part.body.conic?.apex.forEach((entry, i) => (terms[i] += entry * entry));
      shareMeans(part, terms);
      part.A.addColumnSquares(
        terms.map((size) => (size > 0 ? 1 / size : 0)),
        weights,
      );
    }
    for (let j = first; j < typical.length; j++)
      typical[j] = Math.min(typical[j], Math.max(1 / Math.sqrt(weights[j]), VANISHED_SHARE * typical[j]));
    for (const { A, upper, role } of model.rows) {
      if (role !== 'limit') continue;
      const { indices, values } = A.toSparse();
      indices.forEach(
        (j, k) => j >= first && (typical[j] = Math.max(typical[j], Math.abs(upper[0] / values[k]))),
      );
    }
  }
}

/**
 * Whether a slope in xⱼ is one that a bound holds. A barrier leaves x just inside, with a product of room and
 * slope that is tiny: the bound holds where the room is the smaller of the two, each in its own terms.
 */
export function isPressed(
  { model, point: { x } }: Assessment,
  sizes: () => Sizes,
  j: number,
  slope: number,
): boolean {
  const room = slope > 0 ? x[j] - model.lower[j] : model.upper[j] - x[j];
  if (slope === 0 || room === Infinity) return false;
  if (room === 0) return true;
  const { gradient, typical } = sizes();
  return room / typical[j] < Math.min(NEAR_BOUND, Math.abs(slope) / gradient[j]);
}
