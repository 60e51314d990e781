import { coneSet } from '../bodies/cones/index.js';
import { defineSet } from '../definition.js';
import { checkSizes, groupSizes, sizes } from '../groups.js';
import { residualFields } from '../shared-fields.js';

export const rotatedCone = defineSet({
  type: 'rotated-cone',
  formula: '‖(r₂, r₃, …)‖₂² ≤ 2·r₀·r₁ and r₀, r₁ ≥ 0 in each group of r = Ax − b',
  description: 'Squares over a linear function, reciprocals and geometric means of two.',
  fields: { ...residualFields, sizes },
  example: {
    objective: [{ type: 'linear', c: [1, 1, -2] }],
    constraints: [{ type: 'rotated-cone' }, { type: 'box', upper: [1, null, null] }],
  },
  check: (values, findings, n) => checkSizes(values, findings, n, 2),
  build: (values, n) =>
    coneSet(values, n, (rows) => ({ kind: 'rotated', sizes: groupSizes(values.sizes, rows) })),
});
