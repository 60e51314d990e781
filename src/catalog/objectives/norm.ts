import { z } from 'zod';
import { expand, matrixOrIdentity } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { checkSizes, groupSizes, sizes } from '../groups.js';
import { groupNorms } from '../penalties/norms.js';
import { homogeneous, penaltyTerm } from '../penalties/shifted.js';
import { residualFields } from '../shared-fields.js';

export const norm = defineTerm({
  type: 'norm',
  formula: 'Σ over groups of ‖r_g‖ₚ, where r = Ax − b',
  description: 'A norm that is not squared: the square-root lasso, the group lasso, and minimax fits.',
  fields: {
    ...residualFields,
    p: z
      .union([z.number().min(1), z.enum(['inf'])], { error: 'must be a number of at least 1, or "inf"' })
      .optional()
      .describe('The exponent; "inf" is the largest absolute value. Default: 2.'),
    sizes,
  },
  example: {
    objective: [
      { type: 'least-squares', b: [3, 4, 0.3, -0.4] },
      { type: 'norm', sizes: 2 },
    ],
  },
  check: checkSizes,
  smoothness: () => 'nonsmooth',
  needsAuto: ({ p }) => p !== 1,
  build(values, n) {
    const { A, b, p = 2 } = values;
    const rows = A?.rows ?? n;
    const sizes = groupSizes(values.sizes, rows);
    if (p === 1 || sizes.length === rows)
      return { absolute: { A: matrixOrIdentity(A, n), b: expand(b ?? 0, rows), weights: expand(1, rows) } };
    return penaltyTerm(values, n, homogeneous(groupNorms(sizes, p === 'inf' ? Infinity : p)));
  },
});
