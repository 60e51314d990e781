import { z } from 'zod';
import { checkSemidefinite } from '../../linalg/factor/semidefinite.js';
import { matrixFrom } from '../../linalg/matrix.js';
import { defineTerm } from '../definition.js';
import { field } from '../fields.js';
import { symmetrise } from '../symmetry.js';

export const quadratic = defineTerm({
  type: 'quadratic',
  formula: '½xᵀQx + c·x + constant',
  description: 'A convex quadratic, such as the variance of a portfolio.',
  fields: {
    Q: field.matrix(
      'Both triangles of a matrix that is symmetric and positive semidefinite, up to rounding.',
    ),
    c: field.vector('The linear part. Default: 0.', { per: 'variable' }).optional(),
    constant: z.number().optional().describe('Added to the value. Default: 0.'),
  },
  example: {
    objective: [
      {
        type: 'quadratic',
        Q: [
          [4, 1],
          [1, 2],
        ],
        c: [-1, -1],
      },
    ],
    constraints: [{ type: 'simplex' }],
  },
  dimension: ({ Q }) => Q.cols,
  check(values, findings) {
    const { rows, cols } = values.Q;
    if (rows !== cols) return findings.error('Q', `must be square, but is ${rows}×${cols}`);
    const result = symmetrise(values.Q);
    if ('format' in result) {
      values.Q = result;
      return;
    }
    const { row, col, value, mirrored } = result;
    const hint = value === 0 || mirrored === 0 ? '; give both triangles' : '';
    findings.error(
      'Q',
      `is not symmetric: Q[${row}][${col}] is ${value} but Q[${col}][${row}] is ${mirrored}${hint}`,
    );
  },
  convexity: {
    field: 'Q',
    failure: 'is not positive semidefinite, so the objective is not convex',
    test: ({ Q }, budget) => checkSemidefinite(Q, budget),
  },
  smoothness: () => 'lipschitz',
  build: ({ Q, c, constant }) => ({ Q: matrixFrom(Q), c, constant }),
});
