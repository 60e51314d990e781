import { Interrupted } from '../../../linalg/interrupt.js';
import type { Vec } from '../../../linalg/types.js';
import { distance, norm } from '../../../linalg/vector.js';
import { interruptionOf } from '../../messages.js';
import type { Run } from '../../run.js';
import type { Setting } from '../../setting.js';
import type { Ending } from '../../types.js';
import { withEvidence } from '../certificate.js';
import { polishableForm } from '../polish/index.js';
import type { Iterate, Minimum } from '../types.js';
import { nearestMinimiser, refined } from './index.js';
import { polishedNearest } from './polished.js';
import { findsNearer } from './pull.js';
import type { Nearest, NearestRequest } from './request.js';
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

/** Faces of curved sets need the polish, where that is affordable. Flat ones need it only if the engines fail. */
function findNearest(minimum: Minimum, request: NearestRequest): Nearest | null {
  const isFlat = minimum.form.model.images.length === 0;
  const found = isFlat ? nearestMinimiser(minimum, request) : null;
  const form = found ? null : polishableForm(request.posed);
  if (!form || !describesSolutions(form.model)) return isFlat ? found : nearestMinimiser(minimum, request);
  const polished = polishedNearest(form, minimum, request);
  if (!('guesses' in polished)) return polished;
  const { guesses } = polished;
  if (isFlat || guesses?.length === 0) return null;
  // The loop has left this minimiser rough, for the polish. What neither route can show alone, the two can together.
  const other = nearestMinimiser(refined(minimum, minimum.at.point.x, request) ?? minimum, request);
  if (!other || !guesses) return other;
  const { anchor, metric, tolerance } = request;
  const allowed = (tolerance / 4) * Math.max(norm(other.x, metric), distance(other.x, anchor, metric));
  return guesses.some((x) => distance(x, other.x, metric) <= allowed) ? other : null;
}
