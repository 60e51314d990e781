// Far from the origin, an error can be small beside the terms that it is measured against and still be gross.
// These plain evaluations say when an answer needs a second opinion.
import type { Vec } from '../../../linalg/types.js';
import { vector, withWorkspace } from '../../../linalg/workspace.js';
import type { Evaluations } from '../../types.js';
import type { Accuracy } from '../accuracy.js';
import type { Model } from '../../model/model.js';
import { assess, infeasibilityOf, magnitudeOf } from '../../model/assess.js';

/** The factor by which f's terms must cancel for the slope along a ray to drown in their rounding. */
const DROWNED = 1e6;
const MISSED_LIMIT = 1e-7;

export function mayHideSlope(model: Model, x: Vec, counts: Evaluations): boolean {
  return withWorkspace(() => {
    const at = assess(model, x, null, counts);
    return magnitudeOf(at) > DROWNED * Math.abs(at.objective);
  });
}

/** Whether a row misses its limit by a visible share of that limit. */
export function missesLimit({ rows }: Model, x: Vec): boolean {
  return withWorkspace(() =>
    rows.some(({ A, lower, upper, price }) => {
      if (price) return false;
      const z = vector(A.rows);
      A.times(x, z);
      return z.some((value, i) => {
        const limit = Math.min(Math.max(value, lower[i]), upper[i]);
        return limit !== 0 && Math.abs(value - limit) > MISSED_LIMIT * Math.abs(limit);
      });
    }),
  );
}

/** Whether `other` is feasible, and lower than x by much more than the tolerance. */
export function isBeaten(model: Model, x: Vec, other: Vec, accuracy: Accuracy, counts: Evaluations): boolean {
  return withWorkspace(() => {
    const [at, there] = [x, other].map((point) => assess(model, point, null, counts));
    const allowed = accuracy.allowedError(at.objective, at.point, magnitudeOf(at));
    return at.objective - there.objective > 10 * allowed && infeasibilityOf(there).relative <= 1e-12;
  });
}
