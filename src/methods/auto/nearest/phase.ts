import { Interrupted } from '../../../linalg/interrupt.js';
import type { Vec } from '../../../linalg/types.js';
import { norm } from '../../../linalg/vector.js';
import { interruptionOf } from '../../messages.js';
import type { Run } from '../../run.js';
import type { Setting } from '../../setting.js';
import type { Ending } from '../../types.js';
import { withEvidence } from '../certificate.js';
import type { Iterate, Minimum } from '../types.js';
import { findNearest } from './index.js';
import { findsNearer } from './pull.js';
import type { NearestRequest } from './request.js';
import { describesSolutions } from './solution-set.js';

export const NEAREST_REASON = 'Then the anchor is projected onto the set of minimisers.';
const DELICATE =
  'Which minimiser is nearest turns on multipliers near rounding level. A tiny change in the data could move x far.';

/** The ending of a search for the nearest minimiser that has only the first one to show. */
export const unshown = (
  { x }: Minimum,
  outcome: Ending['outcome'],
  cause: string,
  distanceLowerBound = 0,
): Ending => ({
  outcome,
  message: `${cause}; x is a minimiser, but it was not shown to be the nearest one.`,
  x,
  distanceLowerBound,
});

/** `auto`'s second phase. Whatever stops it, the answer is still a minimiser. */
export function approachAnchor(
  setting: Setting,
  run: Run,
  minimum: Minimum,
  search: (minimum: Minimum) => Ending,
): Ending {
  const { model, problem } = setting;
  const { anchor, metric, stop } = problem;
  let bound = 0;
  // The set of minimisers is known only to the tolerance, as a share of the minimiser that describes it too.
  const safe = (length: number, x: Vec) =>
    Math.max(0, length - stop.tolerance * Math.max(length, norm(x, metric) / 5));
  const onIterate = ({ residual, lowerBound = 0 }: Iterate) => {
    run.proceed(minimum.x);
    bound = Math.max(bound, safe(Math.sqrt(2 * Math.max(0, lowerBound)), minimum.x));
    const objective = minimum.objective + model.constant;
    run.record({ objective, residual: residual(null), distance: bound, phase: 'nearest' });
  };
  const observer = { counts: run.evaluations, memoryLimitBytes: run.hooks.memoryLimitBytes, onIterate };
  const request: NearestRequest = {
    posed: model,
    anchor: anchor!,
    metric,
    tolerance: stop.tolerance,
    observer,
  };
  try {
    if (!describesSolutions(minimum.form.model)) return search(minimum);
    run.noteStep({ names: ['nearest'], reason: NEAREST_REASON });
    const nearest = findNearest(minimum, request);
    if (!nearest)
      return unshown(minimum, 'stalled', 'The projection onto the set of minimisers did not converge');
    if (nearest.isRough && findsNearer(nearest, minimum, request))
      return unshown(minimum, 'stalled', 'The set of minimisers could not be described exactly');
    if (nearest.isDelicate) run.warnings.push(DELICATE);
    const message = 'Found the nearest minimiser to the tolerance.';
    return {
      ...(nearest.minimum && { ...withEvidence(setting, nearest.minimum), at: undefined }),
      outcome: 'optimal',
      message,
      x: nearest.x,
      distanceLowerBound: safe(nearest.lowerBound, nearest.x),
    };
  } catch (error) {
    if (error instanceof Interrupted) return unshown(minimum, error.reason, interruptionOf(error), bound);
    throw error;
  }
}
