// A cone can be mapped onto itself so that its entries differ in size by any factor. This undoes such a map.
import { coneBody } from '../../../catalog/bodies/cones/index.js';
import { fromTriplets } from '../../../catalog/sparse.js';
import type { Cone } from '../../../catalog/types.js';
import { matrixFrom, product } from '../../../linalg/matrix.js';
import type { Matrix, Vec } from '../../../linalg/types.js';
import { maxAbs } from '../../../linalg/vector.js';
import { vector } from '../../../linalg/workspace.js';
import type { Image, Model } from '../../model/model.js';
import { groupsOfImage, rowSizes } from './units.js';

/** A smaller factor is not worth the loss of an image's structure. */
const UNEVEN = 8;

/** A linear map as [row, column, value]. A row without entries stays as it is. */
type Entries = number[][];

export interface Evened {
  model: Model;
  /** For the images as they were. */
  multipliersOf(own: Vec[]): Vec[];
  /** The other way. */
  multipliersFor(given: Vec[]): Vec[];
}

/** The same model with the entries of each cone alike in size. Null if they are so already. */
export function withEvenCones(model: Model, units: Vec): Evened | null {
  const maps = model.images.map((image) => mapsOf(image, units, 1));
  if (maps.every(({ length }) => length === 0)) return null;
  const back = (y: Vec, map: Matrix) => {
    const before = vector(y.length);
    map.addTransposeTimes(y, before);
    return before;
  };
  const through = (all: Matrix[][], multipliers: Vec[]) =>
    multipliers.map((y, k) => (all[k - model.rows.length] ?? []).reduceRight(back, y));
  return {
    model: { ...model, images: model.images.map((image, i) => maps[i].reduce(mapped, image)) },
    multipliersOf: (own) => through(maps, own),
    multipliersFor: (given) =>
      through(
        model.images.map((image) => mapsOf(image, units, -1)),
        given,
      ),
  };
}

/** To be applied in turn. A `power` of −1 gives the inverse. */
function mapsOf(image: Image, units: Vec, power: number): Matrix[] {
  const { A, body } = image;
  if (!body.conic) return [];
  const { cone } = body.conic;
  const groups = groupsOfImage(image);
  const starts = [0];
  for (let g = 1; g < groups.length; g++) starts.push(starts[g - 1] + groups[g - 1]);
  const sizesOf = ({ A, body }: Image) =>
    rowSizes(A, units).map((size, i) => Math.hypot(size, body.conic!.apex[i]));
  const sizes = sizesOf(image);
  if (cone.kind !== 'second-order') {
    const entries = starts.flatMap((from, g) =>
      evening(cone, g, sizes.subarray(from, from + groups[g]), power).map(([i, j, value]) => [
        from + i,
        from + j,
        value,
      ]),
    );
    return entries.every(([i, j, value]) => value === +(i === j)) ? [] : [matrixOf(A.rows, entries)];
  }
  // ‖(u − v, w)‖ <= u + v hides the sizes of u and v, so those are worked out first, before anything rounds.
  const pairs = starts.flatMap((from, g) =>
    groups[g] > 1 ? [[from, axisOf(sizes, from, groups[g]), groups[g]]] : [],
  );
  const apart = matrixOf(
    A.rows,
    pairs.flatMap(([i, j]) => sumAndDifference(i, j, 1, 1)),
  );
  const hidden = sizesOf(mapped(image, apart));
  const factors = pairs.map(([i, j, length]) => {
    const tail = hidden.subarray(i, i + length).filter((_, k) => k !== 0 && k !== j - i);
    return boostOf(hidden[i], hidden[j], maxAbs(tail)) ** power;
  });
  if (factors.every((factor) => factor === 1)) return [];
  const together = pairs.flatMap(([i, j], p) => sumAndDifference(i, j, factors[p] / 2, 0.5 / factors[p]));
  return [apart, matrixOf(A.rows, together)];
}

/** The largest entry of a second-order cone's tail. */
function axisOf(sizes: Vec, from: number, length: number): number {
  let axis = from + 1;
  for (let i = axis; i < from + length; i++) if (sizes[i] > sizes[axis]) axis = i;
  return axis;
}

const sumAndDifference = (i: number, j: number, first: number, second: number): Entries => [
  [i, i, first],
  [i, j, second],
  [j, i, first],
  [j, j, -second],
];

/** The nearest power of 16, which multiplies without rounding, as do its fourth roots. */
function factorOf(ratio: number): number {
  const isUneven = ratio > 0 && ratio < Infinity && Math.max(ratio, 1 / ratio) > UNEVEN;
  return isUneven ? 16 ** Math.round(Math.log2(ratio) / 4) : 1;
}

function evening(cone: Cone, group: number, sizes: Vec, power: number): Entries {
  const diagonal = (factors: number[]): Entries => factors.map((factor, i) => [i, i, factor ** power]);
  if (cone.kind === 'semidefinite') {
    const { size } = cone;
    const own = Array.from({ length: size }, (_, i) => sizes[i * (size + 1)]);
    const sides = own.map((entry) => Math.sqrt(factorOf(Math.max(...own) / entry)));
    return diagonal(Array.from(sizes, (_, p) => sides[Math.floor(p / size)] * sides[p % size]));
  }
  if (cone.kind === 'exponential') {
    const factor = factorOf(sizes[1] / sizes[2]);
    return [...diagonal([1, 1, factor]), [0, 1, power * Math.log(factor)]];
  }
  const [u, v, w] = sizes;
  if (cone.kind === 'power') {
    const alpha = cone.alpha[group];
    const factor = factorOf(
      u === 0 ? (v / w) ** (1 / alpha) : v === 0 ? (w / u) ** (1 / (1 - alpha)) : v / u,
    );
    return diagonal([factor, 1, factor ** alpha]);
  }
  const factor = boostOf(u, v, maxAbs(sizes.subarray(2)));
  return diagonal([factor, 1 / factor]);
}

/** For u·v >= w²: the factor of u, and divisor of v. Beside an entry that is always 0, the other is made like w. */
const boostOf = (u: number, v: number, w: number) =>
  factorOf(u === 0 ? v / w : v === 0 ? w / u : Math.sqrt(v / u));

function matrixOf(size: number, entries: Entries): Matrix {
  const changed = new Set(entries.map(([i]) => i));
  const all = [...entries];
  for (let i = 0; i < size; i++) if (!changed.has(i)) all.push([i, i, 1]);
  const [row, col] = [0, 1].map((k) => Int32Array.from(all, (entry) => entry[k]));
  const values = Float64Array.from(all, (entry) => entry[2]);
  return matrixFrom(fromTriplets(size, size, { row, col, values }));
}

function mapped(image: Image, map: Matrix): Image {
  const { cone, apex } = image.body.conic!;
  const moved = vector(apex.length);
  map.times(apex, moved);
  return { ...image, A: product(map, image.A), body: coneBody(cone, moved) };
}
