import { z } from 'zod';
import { neighbourDifferences } from '../../linalg/matrix.js';
import { poolViolators } from '../../linalg/separable.js';
import { filled, vector } from '../../linalg/workspace.js';
import { defineSet } from '../definition.js';
import { boxSet } from '../linear-sets.js';

export const monotone = defineSet({
  type: 'monotone',
  formula: 'x₀ ≤ x₁ ≤ …',
  description: 'The variables are in order, as in isotonic regression.',
  fields: { decreasing: z.boolean().optional().describe('Reverses the order. Default: false.') },
  example: {
    objective: [{ type: 'least-squares', b: [1, 3, 2, 4, 3.5] }],
    constraints: [{ type: 'monotone' }],
  },
  build({ decreasing = false }, n) {
    if (n === 1) return boxSet({ lower: filled(1, -Infinity), upper: filled(1, Infinity) });
    const sign = decreasing ? -1 : 1;
    // Row i is the smaller variable less the larger one, so its multiplier is nonnegative.
    const A = neighbourDifferences(n, sign);
    return {
      rows: { A, lower: filled(n - 1, -Infinity), upper: vector(n - 1) },
      projection: (weights) => (point, out) => poolViolators(point.subarray(0, n), sign, weights, out),
      isOrder: true,
    };
  },
});
