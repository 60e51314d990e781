import { vector } from '../../linalg/workspace.js';
import { nuclearBody } from '../bodies/nuclear.js';
import { matrixSet } from '../bodies/semidefinite.js';
import { defineSet } from '../definition.js';
import { pointSet } from '../linear-sets.js';
import { radius, shape } from '../shared-fields.js';

/** The work matrices of the body, none larger than X. */
const MATRICES = 20;

export const nuclearBall = defineSet({
  type: 'nuclear-ball',
  formula: 'Σ σₖ(X) ≤ radius',
  description: 'A cap on the singular values of x, read row by row as a matrix X. It favours a low rank.',
  fields: { shape, radius },
  example: {
    objective: [{ type: 'least-squares', b: [1, 2, 3, 2, 4, 5] }],
    constraints: [{ type: 'nuclear-ball', shape: [2, 3], radius: 5 }],
  },
  dimension: ({ shape: [height, width] }) => height * width,
  extraStorage: (_, n) => MATRICES * n,
  needsEqualWeights: true,
  build: ({ shape: [height, width], radius }, n) =>
    radius === 0 ? pointSet(vector(n)) : matrixSet(nuclearBody(height, width, radius), n),
});
