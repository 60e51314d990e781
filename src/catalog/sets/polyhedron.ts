import { matrixFrom } from '../../linalg/matrix.js';
import { expand } from '../arrays.js';
import { defineSet } from '../definition.js';
import { field } from '../fields.js';
import { checkBoundOrder, checkNames, names } from '../shared-fields.js';

export const polyhedron = defineSet({
  type: 'polyhedron',
  formula: 'lower ≤ Ax ≤ upper',
  description: 'Linear inequalities. A row with equal limits is an equation.',
  fields: {
    A: field.matrix('The coefficients, with a row per inequality.'),
    lower: field.lowerBound('The least value of each row. Default: none.', { per: 'row' }),
    upper: field.upperBound('The greatest value of each row. Default: none.', { per: 'row' }),
    names,
  },
  example: {
    objective: [{ type: 'least-squares', b: [3, 1] }],
    constraints: [
      {
        type: 'polyhedron',
        A: [
          [1, 1],
          [1, -1],
        ],
        lower: [null, -1],
        upper: [2, 1],
      },
    ],
  },
  check(values, findings) {
    checkBoundOrder(values, findings);
    checkNames(values, findings);
  },
  build: ({ A, lower = -Infinity, upper = Infinity, names }) => ({
    rows: { A: matrixFrom(A), lower: expand(lower, A.rows), upper: expand(upper, A.rows) },
    rowNames: names,
  }),
});
