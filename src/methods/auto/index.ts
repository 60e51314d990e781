import { Interrupted, withInterrupt } from '../../linalg/interrupt.js';
import { approachAnchor } from '../nearest/phase.js';
import { FIRST_PHASE_SHARE } from '../nearest/index.js';
import type { Run } from '../run.js';
import type { Setting } from '../setting.js';
import { interruptionOf } from '../messages.js';
import { isUnattained, UNATTAINED } from './evidence/unattained.js';
import { findMinimiser } from './find.js';
import { Tracker } from './tracker.js';
import type { Answer } from './types.js';

const STALLED =
  'No further progress is possible in floating point, and optimality could not be shown; x is the best point found. ' +
  'The minimum may not be attained, or the data may be too ill-conditioned for this tolerance.';

/** The default method: find a minimiser, then, with an anchor, move to the nearest one. */
export function runAuto(setting: Setting, run: Run): Answer {
  const { problem } = setting;
  const { anchor, stop } = problem;
  const start = setting.startFrom(run.hooks.resume?.x ?? problem.start ?? anchor);
  const tracker = new Tracker(setting, run, start);
  try {
    const solution = findMinimiser(
      setting,
      start,
      stop.tolerance * (anchor ? FIRST_PHASE_SHARE : 1),
      tracker,
    );
    tracker.ensureStarted();
    if ('message' in solution) return { ...solution, x: null };
    if (solution.outcome === 'stalled')
      return { outcome: 'stalled', message: STALLED, x: tracker.best(solution.x) };
    if (tracker.hasVanished && isUnattained(setting.model, solution.x, run.evaluations)) {
      if (anchor) return { ...solution, outcome: 'stalled', message: UNATTAINED };
      run.warnings.push(UNATTAINED);
    }
    if (anchor) return approachAnchor(setting, run, anchor, solution);
    return { ...solution, message: 'Found a minimiser to the tolerance.' };
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    return withInterrupt(null, () => {
      tracker.ensureStarted();
      const message = `${interruptionOf(error)} before a minimiser was found; x is the best point so far.`;
      return { outcome: error.reason, message, x: tracker.best() };
    });
  }
}
