import { expand } from '../arrays.js';
import { defineSet } from '../definition.js';
import { field } from '../fields.js';
import { boxSet } from '../linear-sets.js';
import { checkBoundOrder } from '../shared-fields.js';

export const box = defineSet({
  type: 'box',
  formula: 'lower ≤ x ≤ upper',
  description: 'Bounds on each variable. Equal bounds fix a variable.',
  fields: {
    lower: field.lowerBound('The least value of each variable. Default: none.', { per: 'variable' }),
    upper: field.upperBound('The greatest value of each variable. Default: none.', { per: 'variable' }),
  },
  example: {
    objective: [{ type: 'least-squares', b: [-1, 0.5, 3] }],
    constraints: [{ type: 'box', lower: 0, upper: [1, 1, null] }],
  },
  check: checkBoundOrder,
  build: ({ lower = -Infinity, upper = Infinity }, n) =>
    boxSet({ lower: expand(lower, n), upper: expand(upper, n) }),
});
