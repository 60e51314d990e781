// The projection onto an intersection of sets: exact wherever its structure allows, else solved for.
import type { Interval, Projection } from '../../catalog/types.js';
import { hasCrossed } from '../../linalg/separable.js';
import type { Vec } from '../../linalg/types.js';
import { withWorkspace } from '../../linalg/workspace.js';
import type { Constraint } from '../../problem/types.js';
import { componentsOf, hasBounds, regionOf, restrict, toIndices } from './components.js';
import type { Component, Region } from './components.js';
import { directProjection } from './direct.js';
import { productProjection } from './product.js';

/** Builds the projection onto any intersection, whose indices count from 0 within `dimension`. */
export type ProjectionSolver = (
  constraints: Constraint[],
  dimension: number,
  weights: Vec | null,
) => Projection;

export interface FeasibleSet {
  project: Projection;
  /** The projection is exact to rounding error, and the set is not empty. */
  isDirect: boolean;
}

/** Parts that have no exact projection, or may be empty, go to `solveProjection`. */
export function feasibleSet(
  constraints: Constraint[],
  dimension: number,
  weights: Vec | null,
  solveProjection: ProjectionSolver,
  mergedBounds?: Interval,
): FeasibleSet {
  const region = regionOf(constraints, dimension, weights, mergedBounds);
  let isDirect = true;
  const factors = partsOf(region).map((part) => {
    const direct = directProjection(part);
    isDirect &&= direct !== null;
    const project = direct ?? solveProjection(constraintsOf(part), part.dimension, part.weights);
    return { indices: part.indices, project };
  });
  return { project: productProjection(region.bounds, factors), isDirect };
}

/** Whether `feasibleSet` would be direct. It keeps no memory. */
export function hasDirectProjection(
  constraints: Constraint[],
  dimension: number,
  weights: Vec | null,
): boolean {
  return withWorkspace(() =>
    partsOf(regionOf(constraints, dimension, weights)).every((part) => directProjection(part) !== null),
  );
}

/** The components, and one more for the variables outside them whose bounds cross. */
function partsOf(region: Region): Component[] {
  const components = componentsOf(region);
  if (!hasCrossed(region.bounds)) return components;
  const { lower, upper } = region.bounds;
  const crossed = new Set<number>();
  lower.forEach((limit, j) => limit > upper[j] && crossed.add(j));
  for (const { indices } of components) {
    if (indices) indices.forEach((j) => crossed.delete(j));
    else crossed.clear();
  }
  if (crossed.size === 0) return components;
  const indices = toIndices([...crossed]);
  return [...components, { ...restrict(region, indices), indices }];
}

function constraintsOf({ coupling, bounds }: Region): Constraint[] {
  return hasBounds(bounds) ? [...coupling, { set: { bounds }, indices: null, name: 'the bounds' }] : coupling;
}
