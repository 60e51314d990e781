import { Interrupted, withInterrupt } from '../../linalg/interrupt.js';
import type { Vec } from '../../linalg/types.js';
import { distance, norm } from '../../linalg/vector.js';
import { approachAnchor } from './nearest/phase.js';
import { FIRST_PHASE_SHARE } from './nearest/index.js';
import type { Run } from '../run.js';
import type { Setting } from '../setting.js';
import { interruptionOf } from '../messages.js';
import { isUnattained, UNATTAINED } from './judge/unattained.js';
import { findMinimiser } from './find.js';
import { Tracker } from './tracker.js';
import type { Answer } from './types.js';

const STALLED =
  'No further progress is possible in floating point, and optimality could not be shown; x is the best point found. ' +
  'The minimum may not be attained, or the data may be too ill-conditioned for this tolerance.';
const FAR = 30;
const MAX_RETURNS = 3;

/** The default method: find a minimiser, then, with an anchor, move to the nearest one. */
export function runAuto(setting: Setting, run: Run): Answer {
  const { problem } = setting;
  const start = setting.startFrom(run.hooks.resume?.x ?? problem.start ?? problem.anchor);
  const tracker = new Tracker(setting, run, start);
  try {
    return runPhases(setting, run, tracker, start, MAX_RETURNS);
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    return withInterrupt(null, () => {
      tracker.ensureStarted();
      const message = `${interruptionOf(error)} before a minimiser was found; x is the best point so far.`;
      return { outcome: error.reason, message, x: tracker.best() };
    });
  }
}

function runPhases(setting: Setting, run: Run, tracker: Tracker, start: Vec, returns: number): Answer {
  const { anchor, stop } = setting.problem;
  const solution = findMinimiser(setting, start, stop.tolerance * (anchor ? FIRST_PHASE_SHARE : 1), tracker);
  tracker.ensureStarted();
  if ('message' in solution) return { ...solution, x: null };
  if (solution.outcome === 'stalled')
    return { outcome: 'stalled', message: STALLED, x: tracker.best(solution.x) };
  if (tracker.hasVanished && isUnattained(setting.model, solution.x, run.evaluations)) {
    if (anchor) return { ...solution, outcome: 'stalled', message: UNATTAINED };
    run.warnings.push(UNATTAINED);
  }
  if (!anchor) return { ...solution, message: 'Found a minimiser to the tolerance.' };
  const answer = approachAnchor(setting, run, anchor, solution);
  if (answer.outcome !== 'optimal' || !cameFromAfar(setting, anchor, solution.x, answer.x!)) return answer;
  if (returns === 0) return { outcome: 'stalled', message: STALLED, x: answer.x };
  return runPhases(setting, run, tracker, setting.startFrom(answer.x), returns - 1);
}

/** The set of minimisers is known only to a share of the first one's size, which a flat stretch can make huge. */
function cameFromAfar({ problem: { weights } }: Setting, anchor: Vec, first: Vec, nearest: Vec): boolean {
  const size = Math.max(norm(nearest, weights), distance(nearest, anchor, weights));
  return size > 0 && norm(first, weights) > FAR * size;
}
