import { expand, matrixOrIdentity } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { residualFields, rowWeights } from '../shared-fields.js';

export const l1 = defineTerm({
  type: 'l1',
  formula: 'Σ |rᵢ|, where r = Ax − b',
  description:
    'The lasso penalty or, with data, a fit by least absolute deviations. It has kinks, so only the methods ' +
    'auto and diminishing-step accept it.',
  fields: { ...residualFields, rowWeights },
  example: {
    objective: [
      {
        type: 'least-squares',
        A: [
          [1, 0.5, 0],
          [0, 1, 0.5],
          [0.5, 0, 1],
        ],
        b: [3, 0.2, 1.5],
      },
      { type: 'l1', weight: 0.5 },
    ],
  },
  smoothness: () => 'nonsmooth',
  build({ A: data, b, rowWeights }, n) {
    const A = matrixOrIdentity(data, n);
    return { absolute: { A, b: expand(b ?? 0, A.rows), weights: expand(rowWeights ?? 1, A.rows) } };
  },
});
