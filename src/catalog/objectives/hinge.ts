import { matrixFrom } from '../../linalg/matrix.js';
import { copyOf } from '../../linalg/workspace.js';
import { expand } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { checkBinaryLabels, classifierFields } from '../shared-fields.js';

export const hinge = defineTerm({
  type: 'hinge',
  formula: 'Σ max(0, 1 − yᵢzᵢ), where z = Ax',
  description: 'The loss of a linear support vector machine.',
  fields: classifierFields,
  example: {
    objective: [
      {
        type: 'hinge',
        A: [
          [2, 1],
          [1, 3],
          [-1, -1],
          [0, -2],
        ],
        labels: [1, 1, -1, -1],
      },
      { type: 'least-squares', weight: 0.1 },
    ],
  },
  check: checkBinaryLabels,
  smoothness: () => 'nonsmooth',
  needsAuto: () => true,
  build: ({ A, labels, rowWeights }) => ({
    priced: {
      A: matrixFrom(A),
      lower: copyOf(labels.map((y) => (y > 0 ? 1 : -Infinity))),
      upper: copyOf(labels.map((y) => (y > 0 ? Infinity : -1))),
      price: expand(rowWeights ?? 1, A.rows),
    },
  }),
});
