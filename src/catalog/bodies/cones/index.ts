import { eigen } from '../../../linalg/square.js';
import type { MatrixData, Vec } from '../../../linalg/types.js';
import { axpy, combine, maxAbs } from '../../../linalg/vector.js';
import { vector } from '../../../linalg/workspace.js';
import { expand, matrixOrIdentity } from '../../arrays.js';
import { pointSet } from '../../linear-sets.js';
import type { Body, Cone, ConvexSet } from '../../types.js';
import { Frame } from '../frame.js';
import { semidefiniteBody, semidefiniteFace, type SmoothBody } from '../semidefinite.js';
import { exponentialCone } from './exponential.js';
import { productFace } from './faces.js';
import { powerCone } from './power.js';
import { secondOrderCones } from './second-order.js';
import { conesInThrees } from './threes.js';

/** { apex + r : r in the cone } */
export function coneBody(cone: Cone, apex: Vec): Body {
  return {
    ...translated(bodyAtOrigin(cone, apex.length), apex),
    conic: { cone, apex },
    isCone: maxAbs(apex) === 0,
    face: cone.kind === 'semidefinite' ? matrixFace(cone.size, apex) : productFace(cone, apex, coneBody),
  };
}

function translated(body: Body, offset: Vec): Body {
  if (maxAbs(offset) === 0) return body;
  return {
    ...body,
    among: undefined,
    project(point, out) {
      combine(1, point, -1, offset, out);
      body.project(out, out);
      axpy(1, offset, out);
    },
    linearise: (point, diagonal) =>
      body.linearise!(
        point.map((value, i) => value - offset[i]),
        diagonal,
      ),
  };
}

/** A normal's symmetric part is negative semidefinite, and the face lies in its null space. */
function matrixFace(size: number, apex: Vec): Body['face'] {
  return (point, normal, tolerance) => {
    const [values, vectors] = [vector(size), vector(size * size)];
    eigen(size, normal, values, vectors);
    const doubt = tolerance * Math.sqrt(size) * maxAbs(normal);
    const first = values.findIndex((value) => value >= -doubt);
    if (first < 0) return pointSet(point);
    const basis = vectors.subarray(first * size);
    return semidefiniteFace(new Frame(size - first, basis, basis), point, { origin: apex });
  };
}

export const projectionOnto = (cone: Cone, rows: number): Body['project'] => bodyAtOrigin(cone, rows).project;

function bodyAtOrigin(cone: Cone, rows: number): SmoothBody {
  switch (cone.kind) {
    case 'second-order':
    case 'rotated':
      return secondOrderCones(cone.sizes, cone.kind === 'rotated');
    case 'exponential':
      return conesInThrees(exponentialCone, rows);
    case 'power':
      return conesInThrees(powerCone(cone.alpha), rows);
    case 'semidefinite':
      return semidefiniteBody(cone.size);
  }
}

/** A·x − b lies in the cone that `coneOf` gives for that many rows. */
export function coneSet(
  { A: data, b }: { A?: MatrixData; b?: Vec },
  n: number,
  coneOf: (rows: number) => Cone,
): ConvexSet {
  const A = matrixOrIdentity(data, n);
  const body = coneBody(coneOf(A.rows), expand(b ?? 0, A.rows));
  return data ? { image: { A, body } } : { image: { A, body }, projection: inEqualWeights(body) };
}

/** A body's own projection holds in a weighted space only if the weights are equal. */
export function inEqualWeights(body: Body): NonNullable<ConvexSet['projection']> {
  return (weights) => (!weights || weights.every((weight) => weight === weights[0]) ? body.project : null);
}
