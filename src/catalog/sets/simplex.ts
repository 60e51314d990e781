import { z } from 'zod';
import { filled, vector } from '../../linalg/workspace.js';
import { defineSet } from '../definition.js';
import { rowSet } from '../linear-sets.js';
import { simplexProjection } from '../projections/simplex.js';

export const simplex = defineSet({
  type: 'simplex',
  formula: 'x ≥ 0 and Σ xⱼ = total',
  description: 'Shares of a whole, such as probabilities or a long-only portfolio.',
  fields: { total: z.number().nonnegative().optional().describe('The sum of the variables. Default: 1.') },
  example: {
    objective: [{ type: 'least-squares', b: [0.9, 0.5, -0.2] }],
    constraints: [{ type: 'simplex' }],
  },
  build: ({ total = 1 }, n) => ({
    ...rowSet(filled(n, 1), total, total, { lower: vector(n), upper: filled(n, Infinity) }),
    projection: (weights) => simplexProjection(n, total, weights),
  }),
});
