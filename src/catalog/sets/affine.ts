import { matrixFrom } from '../../linalg/matrix.js';
import { copyOf } from '../../linalg/workspace.js';
import { defineSet } from '../definition.js';
import { field } from '../fields.js';
import { checkNames, names } from '../shared-fields.js';

export const affine = defineSet({
  type: 'affine',
  formula: 'Ax = b',
  description: 'Linear equations. Redundant ones do no harm.',
  fields: {
    A: field.matrix('The coefficients, with a row per equation.'),
    b: field.vector('The right-hand sides.', { per: 'row' }),
    names,
  },
  example: {
    objective: [{ type: 'least-squares' }],
    constraints: [
      {
        type: 'affine',
        A: [
          [1, 1, 0],
          [0, 1, 1],
        ],
        b: [1, 2],
      },
    ],
  },
  check: checkNames,
  build: ({ A, b, names }) => ({
    rows: { A: matrixFrom(A), lower: copyOf(b), upper: copyOf(b) },
    rowNames: names,
  }),
});
