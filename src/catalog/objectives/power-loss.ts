import type { Vec } from '../../linalg/types.js';
import { maxAbs } from '../../linalg/vector.js';
import { expand, matrixOrIdentity } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { powerBound } from '../forms/bounds.js';
import { HUGE, rowLoss } from '../losses/row-loss.js';
import { squaredLoss } from '../losses/squared.js';
import { power, residualFields, rowWeights } from '../shared-fields.js';
import type { Loss } from '../types.js';

export const powerLoss = defineTerm({
  type: 'power-loss',
  formula: '(1/p)Σ |rᵢ|ᵖ, where r = Ax − b',
  description: 'A fit in the p-norm: p near 1 discounts outliers, and a large p evens the errors out.',
  fields: { ...residualFields, p: power, rowWeights },
  example: {
    objective: [
      {
        type: 'power-loss',
        A: [
          [1, 0],
          [1, 1],
          [1, 2],
          [1, 3],
        ],
        b: [0, 1, 3, 2],
        p: 3,
      },
    ],
  },
  smoothness: ({ p }) => (p === 2 ? 'lipschitz' : 'differentiable'),
  build({ A: data, b, p, rowWeights }, n) {
    const A = matrixOrIdentity(data, n);
    if (p === 2) return { smooth: { A, loss: squaredLoss(b, rowWeights) } };
    return { smooth: { A, loss: powerRows(expand(b ?? 0, A.rows), expand(rowWeights ?? 1, A.rows), p) } };
  },
});

function powerRows(b: Vec, weights: Vec, p: number): Loss {
  const largestTarget = maxAbs(b);
  const totalWeight = weights.reduce((sum, weight) => sum + weight, 0);
  return rowLoss({
    weights,
    evaluateRows(z, slope, from, to) {
      let sum = 0;
      for (let i = from; i < to; i++) {
        const r = z[i] - b[i];
        const steepness = weights[i] && weights[i] * Math.abs(r) ** (p - 1);
        slope[i] = Math.sign(r) * Math.min(steepness, HUGE);
        sum += steepness * Math.abs(r);
      }
      return sum / p;
    },
    curvature(z, diagonal) {
      // For p < 2 the curvature is infinite at r = 0, so |r| counts as no less than its rounding error.
      const size = Math.max(largestTarget, maxAbs(z)) || 1;
      for (let i = 0; i < z.length; i++) {
        const rounding = p < 2 ? Number.EPSILON * (Math.abs(b[i]) || size) : 0;
        const distance = Math.max(Math.abs(z[i] - b[i]), rounding);
        diagonal[i] = weights[i] && Math.min(weights[i] * (p - 1) * distance ** (p - 2), HUGE);
      }
    },
    formOfRow(form, z, weight, i) {
      const size = ((p * form.size) / totalWeight) ** (1 / p) || largestTarget || 1;
      form.add(powerBound(form, z.minus(b[i]), p, size), weight / p);
    },
    infimum: 0,
    flatMinimum: p > 2 ? { center: b, weights } : undefined,
  });
}
