import { coneSet } from '../bodies/cones/index.js';
import { defineSet } from '../definition.js';
import { checkThrees } from '../groups.js';
import { residualFields } from '../shared-fields.js';

export const exponentialCone = defineSet({
  type: 'exponential-cone',
  formula: 'r₁·exp(r₀/r₁) ≤ r₂ and r₁ > 0 in each three of r = Ax − b',
  description:
    'Exponentials, logarithms and relative entropies, as in geometric programs. The cone is closed: it also ' +
    'holds r₁ = 0 with r₀ ≤ 0 and r₂ ≥ 0.',
  fields: residualFields,
  example: {
    objective: [{ type: 'linear', c: [-2, 1] }],
    constraints: [
      {
        type: 'exponential-cone',
        A: [
          [1, 0],
          [0, 0],
          [0, 1],
        ],
        b: [0, -1, 0],
      },
    ],
  },
  check: checkThrees,
  build: (values, n) => coneSet(values, n, () => ({ kind: 'exponential' })),
});
