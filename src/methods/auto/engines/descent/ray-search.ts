import { coneBody } from '../../../../catalog/bodies/cones/index.js';
import type { ConvexSet } from '../../../../catalog/types.js';
import type { Matrix, Vec } from '../../../../linalg/types.js';
import { dot, maxAbs } from '../../../../linalg/vector.js';
import { filled, vector, withWorkspace } from '../../../../linalg/workspace.js';
import type { Constraint } from '../../../../problem/types.js';
import { infimumOf } from '../../../model/accuracy.js';
import type { Goal } from './goal.js';
import { unitsOfAll, type Units } from '../../../model/units.js';
import type { Image, Model } from '../../../model/model.js';
import { solvedProjection } from './projection.js';

/** Iterates are looked at each time they have grown by this factor. */
const GROWTH = 3;
/** Most problems are solved in fewer steps than this, and never pay for a search. */
const STEPS_BEFORE_SEARCH = 8;
/** Growth by this factor in one step is searched at once. */
const LEAP = 300;
const SEARCH_NEWTON_STEPS = 60;
/** In a rough direction, a row that cancels to this share of its terms is taken to be exactly 0. */
const ROUGHLY_CANCELLED = 1e-2;

/** Watches the iterates for a direction along which f is unbounded. Only the judge decides. */
export class RayWatch {
  private readonly isPossible: boolean;
  private steps = 0;
  private seenExtent = 0;
  private searchedExtent = 0;

  constructor(
    private readonly model: Model,
    private readonly accepts: (ray: Vec) => boolean,
  ) {
    const isOpen = model.lower.includes(-Infinity) || model.upper.includes(Infinity);
    this.isPossible = isOpen && infimumOf(model) === -Infinity;
  }

  /** Absent where the terms or the bounds rule out a ray. */
  get isRunaway(): Goal['isRunaway'] {
    return this.isPossible ? this.watch : undefined;
  }

  private readonly watch = (x: Vec, step: Vec): boolean => {
    const extent = maxAbs(x);
    const hasGrown = extent > GROWTH * this.seenExtent;
    const isLeap = this.seenExtent > 0 && extent > LEAP * this.seenExtent;
    const isDue = (++this.steps >= STEPS_BEFORE_SEARCH || isLeap) && extent > GROWTH * this.searchedExtent;
    if (hasGrown) this.seenExtent = extent;
    if (isDue) this.searchedExtent = extent;
    return (hasGrown && this.accepts(step)) || (isDue && this.search(x));
  };

  /** Looks for a ray near the direction of x. */
  search(x: Vec): boolean {
    if (!this.isPossible) return false;
    return withWorkspace(() => {
      const ray = nearestRecession(this.model, x);
      return ray !== null && this.accepts(ray);
    });
  }
}

/** Projects x onto the directions that every set allows and along which no term grows faster than linearly. */
function nearestRecession(model: Model, x: Vec): Vec | null {
  const { dimension, linear, lower, upper } = model;
  if (linear && !(dot(linear, x) < 0) && model.losses.every(({ loss }) => loss.infimum !== undefined))
    return null;
  const units = unitsOfAll(model);
  const extent = units.extent(x);
  const isOpen = (j: number) => (x[j] > 0 ? upper[j] === Infinity : lower[j] === -Infinity);
  const rough = x.map((value, j) => (isOpen(j) ? value / extent : 0));
  if (!(units.extent(rough) > 1e-3) || !looksFlat(model, rough, units)) return null;
  const sets: ConvexSet[] = [
    { bounds: { lower: lower.map(receded), upper: upper.map(receded) } },
    ...model.quadratics.map(({ Q }) => ({ rows: zeroRows(Q) })),
    ...model.rows.flatMap(({ A, price, ...limits }) =>
      price ? [] : [{ rows: { A, lower: limits.lower.map(receded), upper: limits.upper.map(receded) } }],
    ),
    ...model.images.map(imageRecession),
    ...model.losses.map(lossRecession),
  ];
  const constraints = sets.map((set): Constraint => ({ set, indices: null, name: 'a recession cone' }));
  const d = vector(dimension);
  solvedProjection(
    constraints,
    dimension,
    units.variable.map((unit) => unit ** -2),
    SEARCH_NEWTON_STEPS,
  )(rough, d);
  return units.extent(d) > 1e-3 ? d : null;
}

/** A cheap filter: along a ray, each Q nearly cancels. */
function looksFlat({ quadratics }: Model, d: Vec, units: Units): boolean {
  return quadratics.every(({ Q }) => {
    const [image, size] = [vector(d.length), vector(d.length)];
    Q.times(d, image);
    Q.addColumnSquares(
      units.variable.map((unit) => unit ** 2),
      size,
    );
    return image.every((value, j) => Math.abs(value) <= ROUGHLY_CANCELLED * Math.sqrt(size[j]));
  });
}

/** A cone allows its own directions, and any other body none. */
function imageRecession({ A, body }: Image): ConvexSet {
  if (body.isCone) return { image: { A, body } };
  return body.conic
    ? { image: { A, body: coneBody(body.conic.cone, vector(A.rows)) } }
    : { rows: zeroRows(A) };
}

/** The rows of a loss may run off on the sides where its slope levels out. */
function lossRecession({ A, loss }: Model['losses'][number]): ConvexSet {
  const limit = (sign: number) => {
    if (!loss.rowwise)
      return filled(
        A.rows,
        (loss.recession?.(filled(A.rows, 1)) ?? Infinity) < Infinity ? sign * Infinity : 0,
      );
    const [far, farther] = [vector(A.rows), vector(A.rows)];
    loss.evaluate(filled(A.rows, sign * 1e60), far);
    loss.evaluate(filled(A.rows, sign * 2e60), farther);
    return far.map((slope, i) => (slope === farther[i] && Math.abs(slope) < 1e50 ? sign * Infinity : 0));
  };
  return { rows: { A, lower: limit(-1), upper: limit(1) } };
}

const receded = (limit: number) => (Number.isFinite(limit) ? 0 : limit);

const zeroRows = (A: Matrix) => ({ A, lower: vector(A.rows), upper: vector(A.rows) });
