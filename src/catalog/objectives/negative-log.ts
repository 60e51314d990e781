import type { Vec } from '../../linalg/types.js';
import { expand, matrixOrIdentity } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { negativeLogBound } from '../forms/bounds.js';
import { HUGE, rowLoss } from '../losses/row-loss.js';
import { residualFields, rowWeights } from '../shared-fields.js';
import type { Loss } from '../types.js';

/** Slope and curvature treat r as no less than this, which keeps them finite. */
const SMALLEST = 1e-100;

export const negativeLog = defineTerm({
  type: 'negative-log',
  formula: '−Σ log rᵢ, where r = Ax − b > 0',
  description:
    'Analytic centres, proportional fairness, growth-optimal portfolios and risk parity. A row of weight 0 ' +
    'still needs rᵢ ≥ 0.',
  fields: { ...residualFields, rowWeights },
  example: {
    objective: [{ type: 'negative-log', rowWeights: [1, 2, 5] }],
    constraints: [{ type: 'simplex' }],
  },
  build({ A: data, b, rowWeights }, n) {
    const A = matrixOrIdentity(data, n);
    return { smooth: { A, loss: logRows(expand(b ?? 0, A.rows), expand(rowWeights ?? 1, A.rows)) } };
  },
});

function logRows(b: Vec, weights: Vec): Loss {
  const steep = Uint8Array.from(weights, (weight) => Number(weight > 0));
  const floored = (z: Vec, i: number) => Math.max(z[i] - b[i], SMALLEST);
  return rowLoss({
    weights,
    evaluateRows(z, slope, from, to) {
      let sum = 0;
      for (let i = from; i < to; i++) {
        slope[i] = -weights[i] / floored(z, i);
        if (steep[i]) sum += z[i] > b[i] ? -weights[i] * Math.log(z[i] - b[i]) : Infinity;
      }
      return sum;
    },
    curvature(z, diagonal) {
      for (let i = 0; i < z.length; i++) diagonal[i] = Math.min(weights[i] / floored(z, i) ** 2, HUGE);
    },
    formOfRow: (form, z, weight, i) =>
      form.add(negativeLogBound(form, z.minus(b[i]), Math.abs(b[i]) || 1), weight),
    domain: { steep, edge: b.some((value) => value !== 0) ? b : undefined },
    recessionOfRow: (_, direction) => (direction > 0 ? 0 : Infinity),
  });
}
