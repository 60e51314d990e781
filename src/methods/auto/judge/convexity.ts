import type { Vec } from '../../../linalg/types.js';
import { isQuadraticLoss, quadraticDiagonal } from '../../model/curvature.js';
import { ExplicitHessian } from '../../model/explicit-hessian.js';
import { Hessian } from '../../model/hessian.js';
import { Point, Smooth } from '../../model/smooth.js';
import type { Model } from '../../model/model.js';
import { silentObserver } from '../types.js';

/** The work, in dense matrix entries, that a proof by factorisation may take. */
const PROOF_WORK = 2e6;
const SHARES_TRIED = [1e-2, 1e-6, 1e-11];

/** A diagonal μ that is below the Hessian everywhere, or null. Only quadratic terms contribute. */
export function strongConvexity(model: Model): Vec | null {
  const { dimension: n, losses, quadratics } = model;
  const quadratic = losses.filter(({ loss }) => loss.isQuadratic);
  const separable = quadratic.filter(({ A }) => A.selection);
  const counts = silentObserver().counts;
  const whole = new Smooth({ dimension: n, losses: quadratic, quadratics, linear: null }, counts);
  const isCoupled = quadratics.length + quadratic.length > separable.length;
  const proven =
    isCoupled && n * whole.passCost + n ** 3 <= PROOF_WORK ? provenShare(hessianOf(whole)) : null;
  return proven ?? separableConvexity(model);
}

/** The same from the squares of single variables alone, which takes no factorisation. */
export function separableConvexity({ dimension, losses }: Model): Vec | null {
  const separable = losses.filter(({ A, loss }) => loss.isQuadratic && A.selection);
  if (separable.length === 0) return null;
  const parts = { dimension, losses: separable, quadratics: [], linear: null };
  if (separable.every(isQuadraticLoss)) return quadraticDiagonal(parts);
  return hessianOf(new Smooth(parts, silentObserver().counts)).diagonal;
}

function hessianOf(smooth: Smooth): Hessian {
  const hessian = new Hessian(smooth);
  hessian.update(new Point(smooth.parts));
  return hessian;
}

/** If H − 2s·diag(H) has a Cholesky factor, then H is above s·diag(H) with room for rounding. */
function provenShare(hessian: Hessian): Vec | null {
  const { diagonal } = hessian;
  const explicit = new ExplicitHessian(hessian).measure();
  const isCurved = Uint8Array.from(diagonal, (curvature) => +(curvature > 0));
  const share = SHARES_TRIED.find(
    (s) =>
      explicit.factor(
        diagonal.map((curvature) => -2 * s * curvature),
        isCurved,
      ) === 0,
  );
  return share ? diagonal.map((curvature) => share * curvature) : null;
}
