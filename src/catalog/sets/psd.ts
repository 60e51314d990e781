import { z } from 'zod';
import { coneSet } from '../bodies/cones/index.js';
import { defineSet } from '../definition.js';
import { checkMatrixRows } from '../groups.js';
import { residualFields } from '../shared-fields.js';

/** The size×size work matrices of the body. */
const MATRICES = 11;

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
  build: (values, n) => coneSet(values, n, () => ({ kind: 'semidefinite', size: values.size })),
});
