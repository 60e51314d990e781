import { matrixFrom } from '../../linalg/matrix.js';
import type { Vec } from '../../linalg/types.js';
import { maxAbs } from '../../linalg/vector.js';
import { copyOf } from '../../linalg/workspace.js';
import { defineTerm } from '../definition.js';
import { asAffine } from '../forms/affine.js';
import { logSumExpBound } from '../forms/bounds.js';
import { rowLoss, signsOf } from '../losses/row-loss.js';
import { checkBinaryLabels, classifierFields } from '../shared-fields.js';
import type { Loss } from '../types.js';

export const logistic = defineTerm({
  type: 'logistic',
  formula: 'Σ log(1 + exp(−yᵢzᵢ)), where z = Ax',
  description: 'Logistic regression. If the classes can be separated, add a penalty or a bound.',
  fields: classifierFields,
  example: {
    objective: [
      {
        type: 'logistic',
        A: [
          [1, -2],
          [1, -1],
          [1, 0],
          [1, 1],
          [1, 3],
        ],
        labels: [0, 1, 0, 1, 1],
      },
    ],
  },
  check: checkBinaryLabels,
  smoothness: () => 'lipschitz',
  build: ({ A, labels, rowWeights }) => ({
    smooth: { A: matrixFrom(A), loss: logisticRows(signsOf(labels), rowWeights ? copyOf(rowWeights) : null) },
  }),
});

/** Everything is written in e = exp(−|z|), which cannot overflow. */
function logisticRows(signs: Vec, weights: Vec | null): Loss {
  return rowLoss({
    weights,
    kernel: { kind: 'logistic', signs, weights },
    evaluateRows(z, slope, from, to) {
      let sum = 0;
      for (let i = from; i < to; i++) {
        const weight = weights ? weights[i] : 1;
        const margin = signs[i] * z[i];
        const e = Math.exp(-Math.abs(margin));
        slope[i] = (-weight * signs[i] * (margin > 0 ? e : 1)) / (1 + e);
        sum += weight * (Math.log1p(e) + (margin > 0 ? 0 : -margin));
      }
      return sum;
    },
    curvature(z, diagonal) {
      for (let i = 0; i < z.length; i++) {
        const e = Math.exp(-Math.abs(z[i]));
        diagonal[i] = ((weights ? weights[i] : 1) * e) / ((1 + e) * (1 + e));
      }
    },
    formOfRow: (form, z, weight, i) =>
      form.add(logSumExpBound(form, [asAffine(0), z.times(-signs[i])]), weight),
    lipschitz: (weights ? maxAbs(weights) : 1) / 4,
    infimum: 0,
    recessionOfRow: (i, direction) => Math.max(0, -signs[i] * direction),
  });
}
