import { expand } from '../arrays.js';
import { coneSet } from '../bodies/cones/index.js';
import { defineSet } from '../definition.js';
import { field } from '../fields.js';
import { checkThrees, residualLength } from '../groups.js';
import { residualFields } from '../shared-fields.js';

export const powerCone = defineSet({
  type: 'power-cone',
  formula: '|r₂| ≤ r₀^α·r₁^(1−α) and r₀, r₁ ≥ 0 in each three of r = Ax − b',
  description: 'Powers and weighted geometric means, such as a Cobb-Douglas production function.',
  fields: {
    ...residualFields,
    alpha: field.numberOrVector('The exponent α, between 0 and 1: one, or one for each three.'),
  },
  example: {
    objective: [{ type: 'linear', c: [0, 0, -1] }],
    constraints: [
      { type: 'power-cone', alpha: 0.25 },
      { type: 'halfspace', a: [1, 3, 0], b: 4 },
    ],
  },
  check(values, findings, n) {
    checkThrees(values, findings, n);
    const { alpha } = values;
    const { rows, words } = residualLength(values.A, n);
    const isList = typeof alpha !== 'number';
    const all = isList ? alpha : [alpha];
    const wrong = all.findIndex((value) => !(value > 0 && value < 1));
    if (wrong >= 0)
      findings.error(
        isList ? `alpha/${wrong}` : 'alpha',
        `is ${all[wrong]}, but must be above 0 and below 1`,
      );
    else if (isList && rows % 3 === 0 && all.length !== rows / 3)
      findings.error('alpha', `has a length of ${all.length}, but needs ${rows / 3} since ${words}`);
  },
  build: (values, n) =>
    coneSet(values, n, (rows) => ({ kind: 'power', alpha: expand(values.alpha, rows / 3) })),
});
