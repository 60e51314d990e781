import type { Vec } from '../../linalg/types.js';
import { combine } from '../../linalg/vector.js';
import { copyOf, filled, vector } from '../../linalg/workspace.js';
import { differenceMatrix, expand, matrixOrIdentity } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { residuals } from '../forms/affine.js';
import { logSumExpBound } from '../forms/bounds.js';
import { covarianceTimes, indexOfLargest, normaliseExponentials } from '../losses/exponentials.js';
import { infiniteIfNaN } from '../losses/row-loss.js';
import { residualFields } from '../shared-fields.js';
import type { Loss } from '../types.js';

export const logSumExp = defineTerm({
  type: 'log-sum-exp',
  formula: 'log Σ exp(rᵢ), where r = Ax − b',
  description: 'A smooth maximum of affine functions.',
  fields: residualFields,
  example: {
    objective: [
      {
        type: 'log-sum-exp',
        A: [
          [1, 0],
          [0, 1],
          [-1, -2],
        ],
        b: [0, 1, -1],
      },
    ],
  },
  check({ A }, findings) {
    if (A?.rows === 0) findings.error('A', 'must have at least one row');
  },
  smoothness: () => 'lipschitz',
  build({ A: data, b }, n) {
    const A = matrixOrIdentity(data, n);
    return { smooth: { A, loss: logSumExpLoss(expand(b ?? 0, A.rows)) } };
  },
});

/** The gradient is p = exp(r)/Σ exp(r), and the Hessian diag(p) − ppᵀ. */
function logSumExpLoss(b: Vec): Loss {
  const rows = b.length;
  const p = vector(rows);
  function evaluate(z: Vec, slope: Vec): number {
    combine(1, z, -1, b, slope);
    return infiniteIfNaN(normaliseExponentials(slope, slope, 0, rows, 0));
  }
  return {
    evaluate,
    curvature(z, diagonal) {
      evaluate(z, p);
      diagonal.set(p);
    },
    hessianTimes: (v, out) => covarianceTimes(p, v, out, 0, rows, 1),
    form: (form, z) => form.add(logSumExpBound(form, residuals(z, b))),
    lipschitz: 1 / 2,
    recession: (direction) => direction[indexOfLargest(direction, 0, rows)],
    // The gradient stays the same only when all rows shift together.
    solutionSet(z) {
      if (rows === 1) return { lower: filled(1, -Infinity), upper: filled(1, Infinity), map: null };
      const map = differenceMatrix(
        rows - 1,
        rows,
        (i) => i + 1,
        () => 0,
      );
      const lower = vector(map.rows);
      map.times(z, lower);
      return { lower, upper: copyOf(lower), map };
    },
  };
}
