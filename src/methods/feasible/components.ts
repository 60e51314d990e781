import type { Interval } from '../../catalog/types.js';
import { isConstant } from '../../linalg/separable.js';
import type { Vec } from '../../linalg/types.js';
import { gather } from '../../linalg/vector.js';
import { indexVector, vector } from '../../linalg/workspace.js';
import type { Constraint } from '../../problem/types.js';
import { mergedBounds } from '../model/model.js';

/** A projection problem on variables of its own, numbered from 0. */
export interface Region {
  dimension: number;
  weights: Vec | null;
  /** Every set's bounds, merged. */
  bounds: Interval;
  /** The sets that are more than bounds. */
  coupling: Constraint[];
}

/** Variables that no set links to the others. Null indices are all of them, in order. */
export interface Component extends Region {
  indices: Int32Array | null;
}

function isCoupling({ set }: Constraint): boolean {
  return Boolean(set.rows ?? set.image ?? (!set.bounds && set.projection));
}

export function regionOf(
  constraints: Constraint[],
  dimension: number,
  weights: Vec | null,
  bounds = mergedBounds(constraints, dimension),
): Region {
  return { dimension, weights, bounds, coupling: constraints.filter(isCoupling) };
}

/** The connected components of the coupling sets. Variables with bounds alone are in none. */
export function componentsOf(region: Region): Component[] {
  const { coupling, dimension } = region;
  if (coupling.some(({ indices }) => indices === null)) return [{ ...region, indices: null }];
  const parent = Int32Array.from({ length: dimension }, (_, j) => j);
  const root = (j: number): number => {
    while (parent[j] !== j) j = parent[j] = parent[parent[j]];
    return j;
  };
  const listed = coupling.flatMap((set) => (set.indices?.length ? [{ ...set, indices: set.indices }] : []));
  for (const { indices } of listed) for (const j of indices) parent[root(j)] = root(indices[0]);
  const groups = new Map<number, Listed[]>();
  for (const constraint of listed) {
    const key = root(constraint.indices[0]);
    const group = groups.get(key);
    if (group) group.push(constraint);
    else groups.set(key, [constraint]);
  }
  const position = new Int32Array(dimension).fill(-1);
  return [...groups.values()].map((group) => localise(region, group, position));
}

type Listed = Constraint & { indices: Int32Array };

/** Numbers a group's variables in the order of its largest set, which then needs no indices. */
function localise(region: Region, group: Listed[], position: Int32Array): Component {
  const members: number[] = [];
  for (const { indices } of group.toSorted((a, b) => b.indices.length - a.indices.length)) {
    for (const j of indices) if (position[j] < 0) position[j] = members.push(j) - 1;
  }
  const indices = toIndices(members);
  const coupling = group.map((constraint) => {
    const local = constraint.indices.map((j) => position[j]);
    const isWhole = local.length === members.length && local.every((j, k) => j === k);
    return { ...constraint, indices: isWhole ? null : toIndices(local) };
  });
  return { ...restrict(region, indices), coupling, indices };
}

/** The region's bounds and weights on some of its variables. */
export function restrict({ bounds, weights }: Region, indices: Int32Array): Region {
  const part = (whole: Vec): Vec => {
    const out = vector(indices.length);
    gather(whole, indices, out);
    return out;
  };
  return {
    dimension: indices.length,
    weights: weights && part(weights),
    bounds: { lower: part(bounds.lower), upper: part(bounds.upper) },
    coupling: [],
  };
}

export function toIndices(list: ArrayLike<number>): Int32Array {
  const indices = indexVector(list.length);
  indices.set(list);
  return indices;
}

export function hasBounds({ lower, upper }: Interval): boolean {
  return !isConstant(lower, -Infinity) || !isConstant(upper, Infinity);
}
