import type { MatrixData, Vec } from '../../../linalg/types.js';
import { axpy, combine, maxAbs } from '../../../linalg/vector.js';
import { expand, matrixOrIdentity } from '../../arrays.js';
import type { Body, Cone, ConvexSet } from '../../types.js';
import { semidefiniteBody, type SmoothBody } from '../semidefinite.js';
import { exponentialCone } from './exponential.js';
import { powerCone } from './power.js';
import { secondOrderCones } from './second-order.js';
import { conesInThrees } from './threes.js';

/** { apex + r : r in the cone } */
export function coneBody(cone: Cone, apex: Vec): Body {
  const atOrigin = bodyAtOrigin(cone, apex.length);
  const conic = { cone, apex };
  if (maxAbs(apex) === 0) return { ...atOrigin, conic, isCone: true };
  return {
    ...atOrigin,
    conic,
    project(point, out) {
      combine(1, point, -1, apex, out);
      atOrigin.project(out, out);
      axpy(1, apex, out);
    },
    linearise: (point, diagonal) =>
      atOrigin.linearise(
        point.map((value, i) => value - apex[i]),
        diagonal,
      ),
  };
}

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
