import { z } from 'zod';
import { copyOf } from '../../linalg/workspace.js';
import { defineSet } from '../definition.js';
import { field } from '../fields.js';
import { rowSet } from '../linear-sets.js';

export const halfspace = defineSet({
  type: 'halfspace',
  formula: 'a·x ≤ b',
  description: 'One linear inequality.',
  fields: {
    a: field.vector('The coefficients.', { per: 'variable' }),
    b: z.number().describe('The greatest value of a·x.'),
  },
  example: {
    objective: [{ type: 'least-squares', b: [2, 2] }],
    constraints: [{ type: 'halfspace', a: [1, 2], b: 1 }],
  },
  check({ a, b }, findings) {
    if (b < 0 && a.every((entry) => entry === 0)) findings.error('a', `is all zeros, so no x has a·x ≤ ${b}`);
  },
  build: ({ a, b }) => rowSet(copyOf(a), -Infinity, b),
});
