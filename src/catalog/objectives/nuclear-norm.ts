import { sumOuterProducts, svdAbove } from '../../linalg/square.js';
import { maxAbs, sum } from '../../linalg/vector.js';
import { vector, withWorkspace } from '../../linalg/workspace.js';
import { defineTerm } from '../definition.js';
import { nuclearBound, nuclearOrder } from '../forms/norms.js';
import { checkMatrixRows } from '../groups.js';
import { homogeneous, penaltyTerm } from '../penalties/shifted.js';
import { residualFields, shape } from '../shared-fields.js';
import type { Penalty } from '../types.js';

/** The work matrices of a decomposition, none larger than r. */
const MATRICES = 6;

export const nuclearNorm = defineTerm({
  type: 'nuclear-norm',
  formula: 'Σ σₖ(R), where R holds r = Ax − b row by row',
  description: 'The sum of the singular values. It favours a low rank, as in matrix completion.',
  fields: { ...residualFields, shape: shape.describe('[height, width] of R.') },
  example: {
    objective: [
      { type: 'least-squares', b: [1, 2, 3, 2, 4, 5] },
      { type: 'nuclear-norm', shape: [2, 3] },
    ],
  },
  dimension: ({ A, shape: [height, width] }) => (A ? undefined : height * width),
  check: ({ A, shape: [height, width] }, findings) => checkMatrixRows(A, height, width, findings),
  extraStorage: ({ A }, n) => MATRICES * (A?.rows ?? n),
  smoothness: () => 'nonsmooth',
  needsAuto: () => true,
  build: (values, n) => penaltyTerm(values, n, homogeneous(singularValueSum(...values.shape))),
});

/** The step lowers each singular value by its length, down to 0. */
function singularValueSum(height: number, width: number): Penalty {
  const k = Math.min(height, width);
  const room = () => [vector(k), vector(k * height), vector(k * width)] as const;
  return {
    value: (r) =>
      withWorkspace(() => {
        if (!Number.isFinite(maxAbs(r))) return Infinity;
        const [values, left, right] = room();
        return sum(values.subarray(0, svdAbove(height, width, r, 0, values, left, right)));
      }),
    prox: (r, step, out) =>
      withWorkspace(() => {
        const [values, left, right] = room();
        const rank = svdAbove(height, width, r, step, values, left, right);
        for (let i = 0; i < rank; i++) values[i] -= step;
        sumOuterProducts(height, width, rank, values, left, right, out);
      }),
    proxWork: 10 * k * height * width,
    form: (form, r) => form.add(nuclearBound(form, r, height, width)),
    formOrder: nuclearOrder(height, width),
    infimum: 0,
  };
}
