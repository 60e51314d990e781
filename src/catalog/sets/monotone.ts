import { z } from 'zod';
import type { Vec } from '../../linalg/types.js';
import { filled, indexVector, vector } from '../../linalg/workspace.js';
import { differenceMatrix } from '../arrays.js';
import { defineSet } from '../definition.js';
import { boxSet } from '../linear-sets.js';
import type { Projection } from '../types.js';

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
    // Row i is the smaller variable less the larger one, so its multiplier is nonnegative.
    const [smaller, larger] = decreasing ? [1, 0] : [0, 1];
    const A = differenceMatrix(
      n - 1,
      n,
      (i) => i + smaller,
      (i) => i + larger,
    );
    return {
      rows: { A, lower: filled(n - 1, -Infinity), upper: vector(n - 1) },
      projection: (weights) => poolAdjacentViolators(n, decreasing ? -1 : 1, weights),
      isOrder: true,
    };
  },
});

/** Keeps a stack of blocks in order, merging each new one into those before it while it breaks the order. */
function poolAdjacentViolators(n: number, sign: number, weights: Vec | null): Projection {
  const means = vector(n);
  const masses = vector(n);
  const ends = indexVector(n);
  return (point, out) => {
    let blocks = 0;
    for (let i = 0; i < n; i++) {
      let mean = point[i];
      let mass = weights ? weights[i] : 1;
      for (; blocks > 0 && sign * means[blocks - 1] > sign * mean; blocks--) {
        const merged = mass + masses[blocks - 1];
        mean = (mass * mean + masses[blocks - 1] * means[blocks - 1]) / merged;
        mass = merged;
      }
      means[blocks] = mean;
      masses[blocks] = mass;
      ends[blocks++] = i + 1;
    }
    for (let block = 0, i = 0; block < blocks; block++) for (; i < ends[block]; i++) out[i] = means[block];
  };
}
