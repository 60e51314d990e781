// Where a curved set only touches the other constraints, a projection has no multipliers, and its error is the root
// of theirs. Facial reduction (Borwein and Wolkowicz, 1981) puts the face that is touched in that set's place.
import { fromTriplets, rowOfEachEntry } from '../../../catalog/sparse.js';
import { embed, matrixFrom } from '../../../linalg/matrix.js';
import type { Matrix, Vec } from '../../../linalg/types.js';
import { norm } from '../../../linalg/vector.js';
import { copyOf, vector } from '../../../linalg/workspace.js';
import type { Image, Model } from '../../model/model.js';
import type { Evaluations } from '../../types.js';
import { polish, type Polished } from '../polish/rounds.js';
import { groupsOfImage, imageSizes } from '../polish/units.js';

/** The length of a step into a body, as a share of its rows' size. */
const INWARD = 0.1;

/**
 * Maximises t while each body holds A·u − t·(a step inward), from a point of the set. `normals` are for the
 * bodies, and suggest the steps. If t stays at 0, the multipliers expose faces that hold the whole set.
 */
export function deepestPoint(
  set: Model,
  start: Vec,
  normals: Vec[],
  units: Vec,
  counts: Evaluations,
): Polished & { depth: number } {
  const n = set.dimension;
  const longer = (v: Vec, last: number) => copyOf([...v, last]);
  const model: Model = {
    ...set,
    dimension: n + 1,
    linear: longer(vector(n), -1),
    lower: longer(set.lower, -Infinity),
    upper: longer(set.upper, 1),
    rows: set.rows.map((part) => ({ ...part, A: embed(part.A, null, n + 1) })),
    images: set.images.map((image, i) => ({
      ...image,
      A: withColumn(image.A, stepOutward(image, start, normals[i], units)),
    })),
  };
  const found = polish({
    model,
    start: longer(start, 0),
    kind: 'refinement',
    units: longer(units, 1),
    counts,
  });
  return { ...found, x: found.x.subarray(0, n), depth: found.x[n] };
}

/** The opposite of a projected step against the normal. */
function stepOutward(image: Image, u: Vec, normal: Vec, units: Vec): Vec {
  const [z, inside] = [vector(normal.length), vector(normal.length)];
  image.A.times(u, z);
  const [sizes, groups] = [imageSizes(image, units), groupsOfImage(image)];
  for (let g = 0, from = 0; g < groups.length; from += groups[g++]) {
    const length = norm(normal.subarray(from, from + groups[g])) || 1;
    for (let i = from; i < from + groups[g]; i++) inside[i] = z[i] - (INWARD * sizes[i] * normal[i]) / length;
  }
  image.body.project(inside, inside);
  return z.map((value, i) => value - inside[i]);
}

function withColumn(A: Matrix, column: Vec): Matrix {
  const data = A.toSparse();
  const count = data.indptr[A.rows];
  return matrixFrom(
    fromTriplets(A.rows, A.cols + 1, {
      row: Int32Array.from([...rowOfEachEntry(data), ...column.keys()]),
      col: Int32Array.from([...data.indices.subarray(0, count), ...column.map(() => A.cols)]),
      values: Float64Array.from([...data.values.subarray(0, count), ...column]),
    }),
  );
}
