import { z } from 'zod';
import type { Vec } from '../../linalg/types.js';
import { maxAbs } from '../../linalg/vector.js';
import { expand, matrixOrIdentity } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { rowLoss } from '../losses/row-loss.js';
import { residualFields, rowWeights } from '../shared-fields.js';
import type { Loss } from '../types.js';

export const huber = defineTerm({
  type: 'huber',
  formula: 'Σ h(rᵢ), where r = Ax − b and h(r) = ½r² if |r| ≤ t, else t(|r| − t/2)',
  description: 'A robust fit: small errors count by their square, and outliers only by their size.',
  fields: {
    ...residualFields,
    threshold: z.number().positive().describe('The error t at which the loss turns linear.'),
    rowWeights,
  },
  example: {
    objective: [
      {
        type: 'huber',
        A: [
          [1, 0],
          [1, 1],
          [1, 2],
          [1, 3],
          [1, 4],
        ],
        b: [0, 1, 9, 3, 4],
        threshold: 0.5,
      },
    ],
  },
  smoothness: () => 'lipschitz',
  build({ A: data, b, threshold, rowWeights }, n) {
    const A = matrixOrIdentity(data, n);
    return {
      smooth: { A, loss: huberRows(expand(b ?? 0, A.rows), expand(rowWeights ?? 1, A.rows), threshold) },
    };
  },
});

function huberRows(b: Vec, weights: Vec, t: number): Loss {
  return rowLoss({
    weights,
    evaluateRows(z, slope, from, to) {
      let sum = 0;
      for (let i = from; i < to; i++) {
        const r = z[i] - b[i];
        const clipped = r > t ? t : r < -t ? -t : r;
        slope[i] = weights[i] * clipped;
        sum += weights[i] * clipped * (r - clipped / 2);
      }
      return sum;
    },
    curvature(z, diagonal) {
      for (let i = 0; i < z.length; i++) diagonal[i] = Math.abs(z[i] - b[i]) <= t ? weights[i] : 0;
    },
    // The least ½u² + t·|r − u|.
    formOfRow(form, z, weight, i) {
      const u = form.variable((at) => Math.max(-t, Math.min(t, at(z) - b[i])));
      form.addSquare(u, weight);
      form.addDistance(z.minus(u), b[i], b[i], weight * t);
    },
    lipschitz: maxAbs(weights),
    infimum: 0,
    recessionOfRow: (_, direction) => t * Math.abs(direction),
    widen(i, z, slack, { lower, upper }) {
      // The slack follows the size of z, which may be 0 at the bend.
      if (Math.abs(z - b[i]) < t - slack - 1e-12 * t) return;
      lower[i] = z > b[i] ? Math.min(z, b[i] + t) : -Infinity;
      upper[i] = z > b[i] ? Infinity : Math.max(z, b[i] - t);
    },
  });
}
