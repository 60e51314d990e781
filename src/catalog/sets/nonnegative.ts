import { filled, vector } from '../../linalg/workspace.js';
import { defineSet } from '../definition.js';
import { boxSet } from '../linear-sets.js';

export const nonnegative = defineSet({
  type: 'nonnegative',
  formula: 'x ≥ 0',
  description: 'No variable is negative.',
  fields: {},
  example: {
    objective: [{ type: 'least-squares', A: [[1, 2, 3]], b: [1] }],
    constraints: [{ type: 'nonnegative' }],
    nearestTo: 0,
  },
  build: (_, n) => boxSet({ lower: vector(n), upper: filled(n, Infinity) }),
});
