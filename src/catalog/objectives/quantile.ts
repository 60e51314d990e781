import { z } from 'zod';
import { dot, scale } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import { expand, matrixOrIdentity } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { residualFields, rowWeights } from '../shared-fields.js';

export const quantile = defineTerm({
  type: 'quantile',
  formula: 'Σ max(−τ·rᵢ, (1 − τ)·rᵢ), where r = Ax − b',
  description: 'Quantile regression: about a share τ of the targets b lie below the fit.',
  fields: {
    ...residualFields,
    level: z.number().gt(0).lt(1).describe('The quantile τ; 0.5 is the median.'),
    rowWeights,
  },
  example: {
    objective: [{ type: 'quantile', A: [[1], [1], [1], [1], [1]], b: [4, 1, 9, 2, 6], level: 0.7 }],
  },
  smoothness: () => 'nonsmooth',
  // A row is ½|r| + (½ − τ)·r.
  build({ A: data, b: target, level, rowWeights }, n) {
    const A = matrixOrIdentity(data, n);
    const b = expand(target ?? 0, A.rows);
    const weights = expand(rowWeights ?? 1, A.rows);
    const c = vector(n);
    A.addTransposeTimes(weights, c, 0.5 - level);
    const constant = (level - 0.5) * dot(weights, b);
    scale(0.5, weights);
    return { absolute: { A, b, weights }, c, constant };
  },
});
