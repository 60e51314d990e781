import { z } from 'zod';
import { copyOf } from '../../linalg/workspace.js';
import { defineSet } from '../definition.js';
import { field } from '../fields.js';
import { rowSet } from '../linear-sets.js';

export const hyperplane = defineSet({
  type: 'hyperplane',
  formula: 'a·x = b',
  description: 'One linear equation.',
  fields: {
    a: field.vector('The coefficients.', { per: 'variable' }),
    b: z.number().describe('The value of a·x.'),
  },
  example: {
    objective: [{ type: 'least-squares', b: [1, 2, 6] }],
    constraints: [{ type: 'hyperplane', a: [1, 1, 1], b: 0 }],
  },
  check({ a, b }, findings) {
    if (b !== 0 && a.every((entry) => entry === 0))
      findings.error('a', `is all zeros, so no x has a·x = ${b}`);
  },
  build: ({ a, b }) => rowSet(copyOf(a), b, b),
});
