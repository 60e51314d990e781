import type { MatrixData, Vec } from '../../linalg/types.js';
import { axpy, combine } from '../../linalg/vector.js';
import { copyOf, vector, withWorkspace } from '../../linalg/workspace.js';
import { matrixOrIdentity } from '../arrays.js';
import { residuals } from '../forms/affine.js';
import type { Penalty, Term } from '../types.js';

/** The term h(A·x − b). */
export function penaltyTerm({ A, b }: { A?: MatrixData; b?: Vec }, n: number, h: Penalty): Term {
  const isShifted = b?.some((value) => value !== 0);
  return { nonsmooth: { A: matrixOrIdentity(A, n), penalty: isShifted ? shifted(h, copyOf(b!)) : h } };
}

/** For h(t·z) = t·h(z), whose slope far out along a direction is its value there. */
export const homogeneous = (h: Penalty): Penalty => ({ ...h, recession: (direction) => h.value(direction) });

function shifted(h: Penalty, b: Vec): Penalty {
  const { smooth } = h;
  const atResidual = <T>(z: Vec, use: (r: Vec) => T) =>
    withWorkspace(() => {
      const r = vector(b.length);
      combine(1, z, -1, b, r);
      return use(r);
    });
  return {
    ...h,
    offset: b,
    form: (form, z) => h.form!(form, residuals(z, b)),
    value: (z) => atResidual(z, (r) => h.value(r)),
    smooth: smooth && {
      evaluate: (z, slope) => atResidual(z, (r) => smooth.evaluate(r, slope)),
      curvature: smooth.curvature && ((z, diagonal) => atResidual(z, (r) => smooth.curvature!(r, diagonal))),
      solveHessian:
        smooth.solveHessian && ((z, v, out) => atResidual(z, (r) => smooth.solveHessian!(r, v, out))),
    },
    prox(z, step, out) {
      combine(1, z, -1, b, out);
      h.prox(out, step, out);
      axpy(1, b, out);
    },
  };
}
