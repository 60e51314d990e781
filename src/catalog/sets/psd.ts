import { z } from 'zod';
import { symmetricEigen } from '../../linalg/factor/eigen.js';
import type { Vec } from '../../linalg/types.js';
import { maxAbs } from '../../linalg/vector.js';
import { Frame } from '../bodies/frame.js';
import { matrixSet, semidefiniteBody, semidefiniteFace } from '../bodies/semidefinite.js';
import { defineSet } from '../definition.js';
import { pointSet } from '../linear-sets.js';
import type { Body, ConvexSet } from '../types.js';

/** The size×size work matrices of the body. */
const MATRICES = 9;

export const psd = defineSet({
  type: 'psd',
  formula: 'X = Xᵀ ⪰ 0',
  description: 'x, read row by row as a square matrix X, is symmetric and positive semidefinite.',
  fields: { size: z.int().positive().describe('The number of rows of X, and of columns.') },
  example: {
    objective: [{ type: 'least-squares', b: [1, 0.9, -0.8, 0.9, 1, 0.7, -0.8, 0.7, 1] }],
    constraints: [
      { type: 'psd', size: 3 },
      { type: 'box', lower: 1, upper: 1, indices: [0, 4, 8] },
    ],
  },
  dimension: ({ size }) => size * size,
  extraStorage: (_, n) => MATRICES * n,
  needsEqualWeights: true,
  build({ size }, n) {
    const face: Body['face'] = (point, normal, tolerance) => coneFace(size, point, normal, tolerance);
    return matrixSet({ ...semidefiniteBody(size), isCone: true, face }, n);
  },
});

/** A normal's symmetric part is negative semidefinite, and the face lies in its null space. */
function coneFace(size: number, point: Vec, normal: Vec, tolerance: number): ConvexSet {
  const eigen = symmetricEigen(size);
  eigen.decompose(normal);
  const doubt = tolerance * Math.sqrt(size) * maxAbs(normal);
  const first = eigen.values.findIndex((value) => value >= -doubt);
  if (first < 0) return pointSet(point);
  const basis = eigen.vectors.subarray(first * size);
  return semidefiniteFace(new Frame(size - first, basis, basis), point);
}
