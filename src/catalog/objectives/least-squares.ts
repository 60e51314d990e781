import { matrixOrIdentity } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { squaredLoss } from '../losses/squared.js';
import { residualFields, rowWeights } from '../shared-fields.js';

export const leastSquares = defineTerm({
  type: 'least-squares',
  formula: '½Σ rᵢ², where r = Ax − b',
  description: 'The squared error of a linear fit. With no fields it is a ridge penalty.',
  fields: { ...residualFields, rowWeights },
  example: {
    objective: [
      {
        type: 'least-squares',
        A: [
          [1, 0],
          [1, 1],
          [1, 2],
        ],
        b: [3, 2, 2],
      },
    ],
    constraints: [{ type: 'nonnegative' }],
  },
  smoothness: () => 'lipschitz',
  build: ({ A, b, rowWeights }, n) => ({
    smooth: { A: matrixOrIdentity(A, n), loss: squaredLoss(b, rowWeights) },
  }),
});
