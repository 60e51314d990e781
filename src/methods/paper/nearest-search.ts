import { Interrupted } from '../../linalg/interrupt.js';
import { distance } from '../../linalg/vector.js';
import { unshown } from '../auto/nearest/phase.js';
import type { Minimum } from '../auto/types.js';
import { interruptionOf } from '../messages.js';
import type { Run } from '../run.js';
import type { Setting } from '../setting.js';
import type { Ending } from '../types.js';
import { runJudged } from './run.js';

export const SEARCH_REASON = 'A term does not describe its minimisers, so armijo-nearest seeks the nearest.';
const WARNING =
  'A term does not describe its set of minimisers, so the search fell back to armijo-nearest, which is slow.';

/** The paper's A2 needs no description of the minimisers. Its iterates' distances are lower bounds. */
export function searchNearest(setting: Setting, run: Run, minimum: Minimum): Ending {
  const { anchor, weights, metric, objective } = setting.problem;
  const { absolutes, priced, penalties } = objective;
  if (
    absolutes.length + priced.length + penalties.length + setting.model.caps.length > 0 ||
    metric !== weights
  ) {
    const cause =
      'A term does not describe its set of minimisers, and armijo-nearest cannot take an l1 term or the like';
    return unshown(minimum, 'stalled', cause);
  }
  run.warnings.push(WARNING);
  run.noteStep({ names: ['armijo-nearest'], reason: SEARCH_REASON });
  run.beginPhase('armijo-nearest');
  const { ending, reference } = runJudged(setting, run, { name: 'armijo-nearest' }, 1);
  if (ending.outcome === 'optimal' || !ending.x) return ending;
  const isNearer =
    reference && distance(reference.x, anchor!, weights) < distance(minimum.x, anchor!, weights);
  const { outcome, distanceLowerBound } = ending;
  const cause =
    outcome === 'stalled'
      ? 'armijo-nearest stalled'
      : interruptionOf(new Interrupted(outcome as Interrupted['reason']));
  return {
    ...unshown(minimum, outcome, cause, distanceLowerBound ?? 0),
    ...(isNearer && { x: reference.x }),
  };
}
