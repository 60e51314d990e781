import { z } from 'zod';
import { defineTerm } from '../definition.js';
import { field } from '../fields.js';

export const linear = defineTerm({
  type: 'linear',
  formula: 'c·x + constant',
  description: 'A cost per unit of each variable. With linear constraints it makes a linear program.',
  fields: {
    c: field.vector('The costs.', { per: 'variable' }),
    constant: z.number().optional().describe('Added to the value. Default: 0.'),
  },
  example: {
    objective: [{ type: 'linear', c: [-3, -2] }],
    constraints: [
      { type: 'box', lower: 0, upper: 3 },
      { type: 'halfspace', a: [1, 1], b: 4 },
    ],
  },
  smoothness: () => 'lipschitz',
  build: ({ c, constant }) => ({ c, constant }),
});
