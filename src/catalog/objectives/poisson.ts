import { matrixFrom } from '../../linalg/matrix.js';
import type { Vec } from '../../linalg/types.js';
import { expand } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { field } from '../fields.js';
import { expBound } from '../forms/bounds.js';
import { HUGE, rowLoss } from '../losses/row-loss.js';
import { dataMatrix, rowWeights } from '../shared-fields.js';
import type { Loss } from '../types.js';

export const poisson = defineTerm({
  type: 'poisson',
  formula: 'Σ (exp(zᵢ) − yᵢzᵢ), where z = Ax',
  description: 'Poisson regression of counts, with a logarithmic link.',
  fields: {
    A: dataMatrix,
    counts: field.vector('The count y of each row.', { per: 'row', sign: 'nonnegative' }),
    rowWeights,
  },
  example: {
    objective: [
      {
        type: 'poisson',
        A: [
          [1, 0],
          [1, 1],
          [1, 2],
          [1, 3],
        ],
        counts: [1, 2, 5, 9],
      },
    ],
  },
  build: ({ A, counts, rowWeights }) => ({
    smooth: { A: matrixFrom(A), loss: poissonRows(counts, expand(rowWeights ?? 1, A.rows)) },
  }),
});

function poissonRows(counts: Vec, weights: Vec): Loss {
  return rowLoss({
    weights,
    evaluateRows(z, slope, from, to) {
      let sum = 0;
      for (let i = from; i < to; i++) {
        const mean = weights[i] && Math.exp(z[i]);
        slope[i] = Math.min(weights[i] * (mean - counts[i]), HUGE);
        sum += weights[i] * (mean - counts[i] * z[i]);
      }
      return sum;
    },
    curvature(z, diagonal) {
      for (let i = 0; i < z.length; i++)
        diagonal[i] = weights[i] && Math.min(weights[i] * Math.exp(z[i]), HUGE);
    },
    // The mean is written as a multiple of the count.
    formOfRow(form, z, weight, i) {
      const unit = Math.max(counts[i], 1);
      form.add(
        expBound(form, z.minus(Math.log(unit)))
          .times(unit)
          .minus(z.times(counts[i])),
        weight,
      );
    },
    // A row is least at z = log y.
    infimum: counts.reduce((sum, y, i) => (y > 0 ? sum + weights[i] * y * (1 - Math.log(y)) : sum), 0),
    recessionOfRow: (i, direction) => (direction > 0 ? Infinity : -counts[i] * direction),
  });
}
