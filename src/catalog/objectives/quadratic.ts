import { z } from 'zod';
import { checkSemidefinite, COARSE_ROUNDING, leastDiagonalShare } from '../../linalg/factor/semidefinite.js';
import { matrixFrom } from '../../linalg/matrix.js';
import type { MatrixData } from '../../linalg/types.js';
import { defineTerm } from '../definition.js';
import { field } from '../fields.js';
import { rowOfEachEntry } from '../sparse.js';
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
    failure: 'is not positive semidefinite, so the term is not convex',
    test({ Q }, budget) {
      const verdict = checkSemidefinite(Q, budget);
      return verdict === 'no' && checkSemidefinite(Q, budget, COARSE_ROUNDING) !== 'no' ? 'nearly' : verdict;
    },
    repair(values, budget) {
      const share = leastDiagonalShare(values.Q, budget);
      const warning =
        'is not quite positive semidefinite, as if it had been rounded to six digits or to single precision; ' +
        `the result is for its diagonal raised by ${share.toExponential(1)} of itself`;
      return { values: { ...values, Q: withRaisedDiagonal(values.Q, share) }, warning };
    },
  },
  smoothness: () => 'lipschitz',
  build: ({ Q, c, constant }) => ({ Q: matrixFrom(Q), c, constant }),
});

function withRaisedDiagonal(Q: MatrixData, share: number): MatrixData {
  const values = Q.values.slice();
  if (Q.format === 'dense') for (let p = 0; p < values.length; p += Q.cols + 1) values[p] *= 1 + share;
  else rowOfEachEntry(Q).forEach((i, p) => Q.indices[p] === i && (values[p] *= 1 + share));
  return { ...Q, values };
}
