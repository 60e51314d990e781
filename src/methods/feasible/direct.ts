// Picks an exact projection for one connected component, by the traits of its sets.
import { boxRowProjection } from '../../catalog/projections/box-row.js';
import type { Interval, Projection } from '../../catalog/types.js';
import { hasCrossed, isConstant } from '../../linalg/separable.js';
import type { Vec } from '../../linalg/types.js';
import { areEqual, clamp, scatter } from '../../linalg/vector.js';
import { filled, vector } from '../../linalg/workspace.js';
import type { Constraint } from '../../problem/types.js';
import { componentsOf, hasBounds, type Region } from './components.js';
import { boxWithL1Ball, withBall, withRow, type Row } from './one-multiplier.js';
import { productProjection, type Factor } from './product.js';

/** How many of a component's sets are tried as the one that gets a multiplier. */
const MAX_CANDIDATES = 3;

/** Null if there is no exact projection, or if the component may be empty. */
export function directProjection(component: Region): Projection | null {
  if (hasCrossed(component.bounds)) return null;
  if (component.coupling.length === 1) return singleSet(component);
  const candidates = component.coupling
    .filter((constraint) => isRow(constraint) || isRoundBall(constraint, component.weights))
    .toSorted((a, b) => sizeOf(b, component) - sizeOf(a, component));
  for (const candidate of candidates.slice(0, MAX_CANDIDATES)) {
    const projection = withMultiplier(component, candidate);
    if (projection) return projection;
  }
  return null;
}

/** One set on the whole component, within the merged bounds. */
function singleSet({ coupling: [constraint], bounds, dimension, weights }: Region): Projection | null {
  const { set } = constraint;
  if (isRow(constraint)) {
    const row = rowOf(constraint, dimension);
    if (!reaches(bounds, row)) return null;
    if (!set.projection || !hasOnly(set.bounds, bounds))
      return boxRowProjection(bounds, row.a, row.lower, row.upper, weights);
  }
  if (hasOnly(set.bounds, bounds)) return set.projection?.(weights) ?? null;
  const clampToBounds: Projection = (point, out) => clamp(point, bounds.lower, bounds.upper, out);
  if (set.ball?.norm === 2) return withBall(clampToBounds, set.ball, dimension, weights);
  if (set.ball?.norm === 1) return boxWithL1Ball(bounds, set.ball, weights);
  const order =
    set.isOrder && isConstant(bounds.lower) && isConstant(bounds.upper) && set.projection?.(weights);
  if (!order) return null;
  return (point, out) => {
    order(point, out);
    clampToBounds(out, out);
  };
}

/** Gives one row or ball a multiplier, if the other sets then fall apart into single ones. */
function withMultiplier(component: Region, chosen: Constraint): Projection | null {
  const { dimension, weights, bounds } = component;
  const coupling = component.coupling.filter((constraint) => constraint !== chosen);
  const factors: Factor[] = [];
  for (const part of componentsOf({ ...component, coupling })) {
    const project = part.coupling.length === 1 && singleSet(part);
    if (!project) return null;
    factors.push({ indices: part.indices, project });
  }
  const others = productProjection(bounds, factors);
  if (chosen.set.ball) return withBall(others, chosen.set.ball, dimension, weights);
  return withRow(others, rowOf(chosen, dimension), weights);
}

function isRow({ set }: Constraint): boolean {
  return set.rows?.A.rows === 1 && !set.image;
}

/** A Euclidean ball on the whole component that is also a ball of the space. */
function isRoundBall({ set, indices }: Constraint, weights: Vec | null): boolean {
  return set.ball?.norm === 2 && indices === null && (weights === null || isConstant(weights));
}

function sizeOf({ indices }: Constraint, { dimension }: Region): number {
  return indices?.length ?? dimension;
}

function rowOf({ set, indices }: Constraint, dimension: number): Row {
  const { A, lower, upper } = set.rows!;
  const own = vector(A.cols);
  A.addTransposeTimes(filled(1, 1), own);
  const a = indices ? vector(dimension) : own;
  if (indices) scatter(own, indices, a);
  return { a, lower: lower[0], upper: upper[0] };
}

/** Some point of the box satisfies the row, up to rounding. */
function reaches({ lower, upper }: Interval, row: Row): boolean {
  const slack = 4 * Number.EPSILON * row.a.length;
  let least = 0;
  let most = 0;
  row.a.forEach((a, j) => {
    if (a === 0) return;
    const low = a * (a > 0 ? lower[j] : upper[j]);
    const high = a * (a > 0 ? upper[j] : lower[j]);
    least += low - slack * Math.abs(low);
    most += high + slack * Math.abs(high);
  });
  return least <= row.upper && most >= row.lower && row.lower <= row.upper;
}

/** The merged bounds add nothing to a set's own. */
function hasOnly(own: Interval | undefined, merged: Interval): boolean {
  if (!own) return !hasBounds(merged);
  return areEqual(merged.lower, own.lower) && areEqual(merged.upper, own.upper);
}
