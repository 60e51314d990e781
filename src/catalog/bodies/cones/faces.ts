// The faces of cones. That of a product is made of each group's own.
import { embed, identity, matrixFrom } from '../../../linalg/matrix.js';
import type { Vec } from '../../../linalg/types.js';
import { maxAbs } from '../../../linalg/vector.js';
import { copyOf, filled, vector } from '../../../linalg/workspace.js';
import { lengthOf } from '../../groups.js';
import { fromTriplets } from '../../sparse.js';
import type { Body, Cone, ConvexSet } from '../../types.js';
import { rotate } from './second-order.js';

export type ProductCone = Exclude<Cone, { kind: 'semidefinite' }>;

/** The rays whose sums make up a face: none for the apex. No two share a nonzero entry. */
type Rays = ArrayLike<number>[];

/** A ray's entry below this share of its largest is noise, which would tie it to an entry that is held. */
const NOISE = 1e-9;

/** A normal on the boundary of the polar cone exposes the ray (‖u‖, u), where u is its tail. */
function secondOrderRays(y: Vec, doubt: number, isRotated: boolean): Rays {
  const ray = y.slice();
  if (isRotated) rotate(ray, 0);
  const length = lengthOf(ray, 1, ray.length);
  if (length === 0 || length < -ray[0] - 2 * doubt) return [];
  ray[0] = length;
  if (!isRotated) return [ray];
  // The smaller of the first two entries comes from the cone's equation, since rotating drowns it.
  rotate(ray, 0);
  const larger = Number(ray[1] > ray[0]);
  ray[1 - larger] = lengthOf(ray, 2, ray.length) ** 2 / (2 * ray[larger]);
  return [ray];
}

/** The normal (1, 1 − ρ, −e^−ρ) exposes the ray (ρ, 1, e^ρ). */
function exponentialRays([r, s, t]: Vec, doubt: number): Rays {
  if (r <= doubt)
    return t < -doubt
      ? [[-1, 0, 0]]
      : [
          [-1, 0, 0],
          [0, 0, 1],
        ];
  const rho = 1 - s / r;
  if (-t - doubt > (r + doubt) * Math.exp((s + doubt) / (r + (s < 0 ? doubt : -doubt)) - 1)) return [];
  const e = Math.exp(-Math.abs(rho));
  return [rho > 0 ? [rho * e, e, 1] : [rho, 1, e]];
}

/** The normal (−α/x, −(1 − α)/y, ±1/z) exposes the ray (x, y, ±z), where z = x^α·y^(1−α). */
function powerRays([u, v, w]: Vec, doubt: number, alpha: number): Rays {
  const mean = (x: number, y: number) => Math.max(x, 0) ** alpha * Math.max(y, 0) ** (1 - alpha);
  if (Math.abs(w) + doubt < mean((-u - doubt) / alpha, (-v - doubt) / (1 - alpha))) return [];
  if (Math.abs(w) <= doubt) return [u > v ? [1, 0, 0] : [0, 1, 0]];
  const [x, y] = [Math.max(-v, 0) * alpha, Math.max(-u, 0) * (1 - alpha)];
  return [[x, y, Math.sign(w) * mean(x, y)]];
}

function raysOf(cone: ProductCone, group: number, y: Vec, doubt: number): Rays {
  if (cone.kind === 'exponential') return exponentialRays(y, doubt);
  if (cone.kind === 'power') return powerRays(y, doubt, cone.alpha[group]);
  return secondOrderRays(y, doubt, cone.kind === 'rotated');
}

function partOf(cone: ProductCone, groups: number[]): ProductCone {
  if (cone.kind === 'exponential') return cone;
  if (cone.kind === 'power') return { ...cone, alpha: copyOf(groups.map((g) => cone.alpha[g])) };
  return { ...cone, sizes: Int32Array.from(groups, (g) => cone.sizes[g]) };
}

/** Groups without a normal stay cones, built by `bodyOf`. The others keep to rays, shifted to hold the point. */
export function productFace(
  cone: ProductCone,
  apex: Vec,
  bodyOf: (cone: Cone, apex: Vec) => Body,
): Body['face'] {
  return (point, normal, tolerance) => {
    const n = point.length;
    const doubt = tolerance * maxAbs(normal);
    const bounds = { lower: filled(n, -Infinity), upper: filled(n, Infinity) };
    const [wholeGroups, wholeEntries, row, col, values]: number[][] = [[], [], [], [], []];
    for (let group = 0, from = 0; from < n; group++) {
      const y = normal.subarray(from, from + ('sizes' in cone ? cone.sizes[group] : 3));
      if (lengthOf(y, 0, y.length) <= doubt) {
        wholeGroups.push(group);
        y.forEach((_, i) => wholeEntries.push(from + i));
      } else {
        y.forEach((_, i) => (bounds.lower[from + i] = bounds.upper[from + i] = point[from + i]));
        for (const ray of raysOf(cone, group, y, doubt)) freeAlong(Array.from(ray), from);
      }
      from += y.length;
    }

    /** The ray's largest entry may move away from the apex, and the others follow it. */
    function freeAlong(ray: number[], from: number): void {
      const lead = ray.reduce((best, entry, i) => (Math.abs(entry) > Math.abs(ray[best]) ? i : best), 0);
      ray.forEach((entry, i) => {
        if (!(Math.abs(entry) > NOISE * Math.abs(ray[lead]))) return;
        const j = from + i;
        bounds.lower[j] = i === lead && entry > 0 ? Math.min(apex[j], point[j]) : -Infinity;
        bounds.upper[j] = i === lead && entry < 0 ? Math.max(apex[j], point[j]) : Infinity;
        if (i === lead) return;
        row.push(row.length / 2, row.length / 2);
        col.push(j, from + lead);
        values.push(1, -entry / ray[lead]);
      });
    }

    const face: ConvexSet = { bounds };
    if (row.length > 0) {
      const entries = {
        row: Int32Array.from(row),
        col: Int32Array.from(col),
        values: Float64Array.from(values),
      };
      const A = matrixFrom(fromTriplets(row.length / 2, n, entries));
      const level = vector(A.rows);
      A.times(point, level);
      face.rows = { A, lower: level, upper: copyOf(level) };
    }
    if (wholeGroups.length > 0) {
      const A = embed(identity(wholeEntries.length), Int32Array.from(wholeEntries), n);
      face.image = { A, body: bodyOf(partOf(cone, wholeGroups), copyOf(wholeEntries.map((j) => apex[j]))) };
    }
    return face;
  };
}
