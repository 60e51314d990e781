import type { Vec } from '../../linalg/types.js';
import { combine, dot, norm } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import { expand, matrixOrIdentity } from '../arrays.js';
import { defineTerm } from '../definition.js';
import { residuals } from '../forms/affine.js';
import { powerBound } from '../forms/bounds.js';
import { normBound } from '../forms/norms.js';
import { HUGE, infiniteIfNaN, singlePoint } from '../losses/row-loss.js';
import { squaredLoss } from '../losses/squared.js';
import { power, residualFields } from '../shared-fields.js';
import type { Loss } from '../types.js';

export const normPower = defineTerm({
  type: 'norm-power',
  formula: '(1/p)‖r‖₂ᵖ, where r = Ax − b',
  description: 'A power of the length of the residual. Its gradient is Lipschitz only for p = 2.',
  fields: { ...residualFields, p: power },
  example: {
    objective: [{ type: 'norm-power', b: [2, -1], p: 1.5 }],
    constraints: [{ type: 'box', lower: 0, upper: 1 }],
  },
  smoothness: ({ p }) => (p === 2 ? 'lipschitz' : 'differentiable'),
  build({ A: data, b, p }, n) {
    const A = matrixOrIdentity(data, n);
    return { smooth: { A, loss: p === 2 ? squaredLoss(b) : normPowerLoss(expand(b ?? 0, A.rows), p) } };
  },
});

/** With ρ = ‖r‖ and u = r/ρ, the gradient is ρᵖ⁻¹·u and the Hessian ρᵖ⁻²·(I + (p − 2)uuᵀ). */
function normPowerLoss(b: Vec, p: number): Loss {
  const unit = vector(b.length);
  const size = norm(b);
  let stiffness = 0;

  /** Writes ρ^exponent·u to `out` and returns ρ. */
  function alongResidual(z: Vec, out: Vec, exponent: number): number {
    combine(1, z, -1, b, out);
    const length = norm(out);
    const factor = Math.min(length ** exponent, HUGE);
    if (length > 0) for (let i = 0; i < out.length; i++) out[i] = (out[i] / length) * factor;
    return length;
  }

  return {
    evaluate: (z, slope) => infiniteIfNaN(alongResidual(z, slope, p - 1) ** p / p),
    curvature(z, diagonal) {
      const length = alongResidual(z, unit, 0);
      const rounding = p < 2 ? Number.EPSILON * (size || length || 1) : 0;
      stiffness = Math.min(Math.max(length, rounding) ** (p - 2), HUGE);
      diagonal.fill(stiffness);
    },
    hessianTimes: (v, out) => combine(stiffness, v, stiffness * (p - 2) * dot(unit, v), unit, out),
    form(form, z) {
      const length = (p * form.size) ** (1 / p) || size || 1;
      form.add(powerBound(form, normBound(form, residuals(z, b)), p, length), 1 / p);
    },
    infimum: 0,
    flatMinimum: p > 2 ? { center: b, weights: null } : undefined,
    recession: (direction) => (direction.some((entry) => entry !== 0) ? Infinity : 0),
    solutionSet: singlePoint,
  };
}
