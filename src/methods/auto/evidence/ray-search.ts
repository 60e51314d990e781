import type { ConvexSet } from '../../../catalog/types.js';
import type { Matrix, Vec } from '../../../linalg/types.js';
import { dot, maxAbs } from '../../../linalg/vector.js';
import { filled, vector, withWorkspace } from '../../../linalg/workspace.js';
import type { Constraint } from '../../../problem/types.js';
import { infimumOf } from '../accuracy.js';
import { Units } from '../lagrangian/units.js';
import type { Model } from '../model.js';
import { solvedProjection } from '../projection.js';
import { imageOf, isRay, rayMessage } from './unbounded.js';

/** Iterates are looked at each time they have grown by this factor. */
const GROWTH = 3;
/** Most problems are solved in fewer steps than this, and never pay for a search. */
const STEPS_BEFORE_SEARCH = 8;
/** Growth by this factor in one step is searched at once. */
const LEAP = 1e4;
const SEARCH_NEWTON_STEPS = 60;
/** In a rough direction, a row that cancels to this share of its terms is taken to be exactly 0. */
const ROUGHLY_CANCELLED = 1e-2;

/** Watches the iterates for a direction along which f is unbounded. Only `isRay`'s exact test decides. */
export class RayWatch {
  message: string | null = null;
  private readonly isPossible: boolean;
  private steps = 0;
  private seenExtent = 0;
  private searchedExtent = 0;

  constructor(private readonly model: Model) {
    const isOpen = model.lower.includes(-Infinity) || model.upper.includes(Infinity);
    this.isPossible = isOpen && infimumOf(model) === -Infinity;
  }

  readonly isRunaway = (x: Vec, step: Vec): boolean => {
    if (!this.isPossible) return false;
    const extent = maxAbs(x);
    const hasGrown = extent > GROWTH * this.seenExtent;
    const isLeap = this.seenExtent > 0 && extent > LEAP * this.seenExtent;
    const isDue = (++this.steps >= STEPS_BEFORE_SEARCH || isLeap) && extent > GROWTH * this.searchedExtent;
    if (hasGrown) this.seenExtent = extent;
    if (isDue) this.searchedExtent = extent;
    return (hasGrown && withWorkspace(() => this.accepts(step))) || (isDue && this.search(x));
  };

  /** Looks for a ray near the direction of x. */
  search(x: Vec): boolean {
    if (!this.isPossible) return false;
    return withWorkspace(() => {
      const d = nearestRecession(this.model, x);
      return d !== null && this.accepts(d);
    });
  }

  private accepts(d: Vec): boolean {
    if (!isRay(this.model, d)) return false;
    this.message = rayMessage(d);
    return true;
  }
}

/** Projects x onto the directions that every set allows and along which no term grows faster than linearly. */
function nearestRecession(model: Model, x: Vec): Vec | null {
  const { dimension, linear, lower, upper } = model;
  if (linear && !(dot(linear, x) < 0) && model.losses.every(({ loss }) => loss.infimum !== undefined))
    return null;
  const matrices = [...model.losses, ...model.rows, ...model.images].map(({ A }) => A);
  matrices.push(...model.quadratics.map(({ Q }) => Q));
  const units = new Units(
    dimension,
    matrices.map((A) => ({ ...zeroRows(A), price: null, source: null })),
  );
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
    ...model.images.map((image) => (image.body.isCone ? { image } : { rows: zeroRows(image.A) })),
    ...model.losses.flatMap((part) => lossRecession(part, rough)),
  ];
  const constraints = sets.map((set): Constraint => ({ set, indices: null, name: 'a recession cone' }));
  const d = vector(dimension);
  solvedProjection(
    constraints,
    dimension,
    units.variable.map((unit) => unit ** -2),
    SEARCH_NEWTON_STEPS,
  )(rough, d);
  const kept = units.extent(d);
  return kept > 1e-3
    ? d.map((value, j) => (Math.abs(value) > 1e-10 * kept * units.variable[j] ? value : 0))
    : null;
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

/** Keeps the rows of a loss that have clearly run off in a direction that it allows, and holds the others. */
function lossRecession({ A, loss }: Model['losses'][number], rough: Vec): ConvexSet[] {
  const allows = (sign: number) => (loss.recession?.(filled(A.rows, sign)) ?? Infinity) < Infinity;
  const [canFall, canRise] = [allows(-1), allows(1)];
  if (canFall && canRise) return [];
  if (canFall || canRise) {
    return [
      {
        rows: {
          A,
          lower: filled(A.rows, canFall ? -Infinity : 0),
          upper: filled(A.rows, canRise ? Infinity : 0),
        },
      },
    ];
  }
  const moving = imageOf(A, rough, ROUGHLY_CANCELLED);
  const open = (limit: number) => moving.map((value) => (value === 0 ? 0 : limit));
  const mayMove = (loss.recession?.(moving) ?? Infinity) < Infinity;
  return [{ rows: mayMove ? { A, lower: open(-Infinity), upper: open(Infinity) } : zeroRows(A) }];
}

const receded = (limit: number) => (Number.isFinite(limit) ? 0 : limit);

const zeroRows = (A: Matrix) => ({ A, lower: vector(A.rows), upper: vector(A.rows) });
