import type { Vec } from '../../../linalg/types.js';
import { withWorkspace } from '../../../linalg/workspace.js';
import { Accuracy } from '../../model/accuracy.js';
import { assess, magnitudeOf } from '../../model/assess.js';
import type { Model } from '../../model/model.js';
import { Sizes } from '../../model/sizes.js';
import { violationOf } from '../../model/violation.js';
import { CANCELLED, feasibilityAt, FIRST_PHASE_SHARE, ZERO } from '../../tolerances.js';
import type { Minimum } from '../types.js';

/** Whether the point u of a minimum's form is feasible for the posed model, and as low as that minimum. */
export function isMinimiserToo(
  posed: Model,
  { x, form, at, objective }: Minimum,
  u: Vec,
  tolerance: number,
): boolean {
  return withWorkspace(() => {
    const { counts } = at.smooth;
    const own = assess(form.model, u, at.duals, counts);
    const moved = form.model === posed ? own : assess(posed, form.leave(u), null, counts);
    // At an apex all of a constraint's terms vanish, and what is left is rounding from the way there.
    const before = () => new Sizes(form.model === posed ? at : assess(posed, x, null, counts));
    const misses = (sizes?: Sizes) => violationOf(moved, sizes).relative > feasibilityAt(tolerance);
    if (misses() && misses(before())) return false;
    if (!Number.isFinite(moved.objective)) return false;
    const accuracy = new Accuracy(posed, tolerance);
    const rise = moved.objective - objective;
    if (rise <= accuracy.allowedError(objective, moved.point, 0) / 10) return true;
    if (rise <= CANCELLED * Math.max(magnitudeOf(at), magnitudeOf(own))) return true;
    return (
      accuracy.isNearInfimum(objective, ZERO.slow) &&
      accuracy.isNearInfimum(moved.objective, FIRST_PHASE_SHARE)
    );
  });
}
