import { z } from 'zod';
import { defineSet } from '../definition.js';
import { field } from '../fields.js';

export const atMost = defineSet({
  type: 'at-most',
  formula: 'Σ weight·term ≤ limit',
  description: 'A cap on any sum of terms, such as a risk budget or a limit on CVaR.',
  fields: {
    terms: field.terms("The terms to add up. Their `indices` count within the set's own."),
    limit: z.number().describe('The greatest value of the sum.'),
  },
  example: {
    objective: [{ type: 'linear', c: [-1, -2] }],
    constraints: [{ type: 'at-most', terms: [{ type: 'least-squares' }, { type: 'l1' }], limit: 4 }],
  },
  needsAuto: () => true,
  build: ({ terms, limit }) => ({ cap: { terms, limit } }),
});
