import { z } from 'zod';
import { symmetricEigen } from '../../linalg/factor/eigen.js';
import type { Vec } from '../../linalg/types.js';
import { maxAbs } from '../../linalg/vector.js';
import { coneSet } from '../bodies/cones/index.js';
import { Frame } from '../bodies/frame.js';
import { semidefiniteFace } from '../bodies/semidefinite.js';
import { defineSet } from '../definition.js';
import { checkMatrixRows } from '../groups.js';
import { pointSet } from '../linear-sets.js';
import { residualFields } from '../shared-fields.js';
import type { ConvexSet } from '../types.js';

/** The size×size work matrices of the body. */
const MATRICES = 9;

export const psd = defineSet({
  type: 'psd',
  formula: 'R = Rᵀ ⪰ 0, where R holds r = Ax − b row by row',
  description:
    'A matrix of variables is symmetric and positive semidefinite; with A, a linear matrix inequality.',
  fields: {
    ...residualFields,
    size: z.int().positive().describe('The number of rows of R, and of columns.'),
  },
  example: {
    objective: [{ type: 'least-squares', b: [1, 0.9, -0.8, 0.9, 1, 0.7, -0.8, 0.7, 1] }],
    constraints: [
      { type: 'psd', size: 3 },
      { type: 'box', lower: 1, upper: 1, indices: [0, 4, 8] },
    ],
  },
  dimension: ({ A, size }) => (A ? undefined : size * size),
  check: ({ A, size }, findings) => checkMatrixRows(A, size, size, findings),
  extraStorage: ({ A }, n) => MATRICES * (A?.rows ?? n),
  needsEqualWeights: true,
  build(values, n) {
    const { size } = values;
    const set = coneSet(values, n, () => ({ kind: 'semidefinite', size }));
    const { body } = set.image!;
    if (body.isCone) body.face = (point, normal, tolerance) => coneFace(size, point, normal, tolerance);
    return set;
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
