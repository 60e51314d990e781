import { matrixFrom } from '../../linalg/matrix.js';
import type { Vec } from '../../linalg/types.js';
import { maxAbs } from '../../linalg/vector.js';
import { expand } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { rowLoss, signsOf } from '../losses/row-loss.js';
import { checkBinaryLabels, classifierFields } from '../shared-fields.js';
import type { Loss } from '../types.js';

export const squaredHinge = defineTerm({
  type: 'squared-hinge',
  formula: '½Σ max(0, 1 − yᵢzᵢ)², where z = Ax',
  description: 'The smooth loss of a linear support vector machine.',
  fields: classifierFields,
  example: {
    objective: [
      {
        type: 'squared-hinge',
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
  smoothness: () => 'lipschitz',
  build: ({ A, labels, rowWeights }) => ({
    smooth: { A: matrixFrom(A), loss: hingeRows(signsOf(labels), expand(rowWeights ?? 1, A.rows)) },
  }),
});

function hingeRows(signs: Vec, weights: Vec): Loss {
  return rowLoss({
    weights,
    evaluateRows(z, slope, from, to) {
      let sum = 0;
      for (let i = from; i < to; i++) {
        const shortfall = Math.max(0, 1 - signs[i] * z[i]);
        slope[i] = -weights[i] * signs[i] * shortfall;
        sum += weights[i] * shortfall * shortfall;
      }
      return sum / 2;
    },
    curvature(z, diagonal) {
      for (let i = 0; i < z.length; i++) diagonal[i] = signs[i] * z[i] < 1 ? weights[i] : 0;
    },
    formOfRow(form, z, weight, i) {
      const shortfall = form.variable((at) => Math.max(0, 1 - signs[i] * at(z)));
      form.require(z.times(signs[i]).plus(shortfall), 1, Infinity);
      form.addSquare(shortfall, weight);
    },
    lipschitz: maxAbs(weights),
    infimum: 0,
    recessionOfRow: (i, direction) => (signs[i] * direction > 0 ? 0 : Infinity),
    widen(i, z, slack, { lower, upper }) {
      if (signs[i] * z < 1 - slack) return;
      lower[i] = signs[i] > 0 ? Math.min(z, 1) : -Infinity;
      upper[i] = signs[i] > 0 ? Infinity : Math.max(z, -1);
    },
  });
}
