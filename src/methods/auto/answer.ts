// Runs the loop for a user's problem, goes on to the nearest minimiser, and words the ending.
import { Interrupted } from '../../linalg/interrupt.js';
import { interruptionOf, listVariables } from '../messages.js';
import { assess } from '../model/assess.js';
import type { Run } from '../run.js';
import type { Setting } from '../setting.js';
import { FIRST_PHASE_SHARE } from '../tolerances.js';
import type { Ending } from '../types.js';
import { noMinimiser, withEvidence } from './certificate.js';
import { runawayVariables } from './judge/unattained.js';
import { approachAnchor } from './nearest/phase.js';
import { minimiseFrom } from './start.js';
import { Tracker } from './tracker.js';
import type { Minimum } from './types.js';

const stalled = (reason: string) =>
  `No further progress is possible in floating point, and optimality could not be shown: ${reason}. ` +
  'x is the best point found. The minimum may not be attained, or the data may be too ill-conditioned for this tolerance.';

/** Finds the nearest minimiser from one that is known, where a term does not describe them all. */
export type NearestSearch = (minimum: Minimum) => Ending;

export function runAuto(setting: Setting, run: Run, searchNearest: NearestSearch): Ending {
  const { problem } = setting;
  const { anchor, stop } = problem;
  const start = setting.startFrom(run.hooks.resume?.x ?? problem.start ?? anchor);
  const tracker = new Tracker(setting, run, start);
  const wanted = stop.tolerance * (anchor ? FIRST_PHASE_SHARE : 1);
  const request = { tolerance: stop.tolerance, wanted, needsFaces: anchor !== null, observer: tracker };
  try {
    const verdict = minimiseFrom(setting, start, request);
    tracker.ensureStarted();
    if (verdict.outcome === 'stalled')
      return { outcome: 'stalled', message: stalled(verdict.reason), x: tracker.best() };
    if (verdict.outcome !== 'optimal') return noMinimiser(setting, run, verdict);

    const found = withEvidence(setting, verdict);
    const unattained = unattainedWarning(setting, verdict);
    if (unattained) run.warnings.push(unattained);
    if (!anchor) return found;
    if (unattained) return { ...found, outcome: 'stalled', message: unattained };
    return { ...found, at: undefined, ...approachAnchor(setting, run, verdict, searchNearest) };
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    const x = run.windUp(() => {
      tracker.ensureStarted();
      return tracker.best();
    });
    const message = `${interruptionOf(error)} before a minimiser was found; x is the ${x ? 'best' : 'last'} point so far.`;
    return { outcome: error.reason, message, x: x ?? tracker.latest };
  }
}

function unattainedWarning({ model, problem }: Setting, { at, x }: Minimum): string | null {
  if (model.losses.every(({ loss }) => loss.isQuadratic)) return null;
  const posed = at.model === model ? at : assess(model, x, null, at.smooth.counts);
  const running = runawayVariables(posed, problem.stop.tolerance);
  if (running.length === 0) return null;
  return (
    `The infimum is not attained, so there is no minimiser: the objective keeps falling as ${listVariables(running, problem.variables)} ` +
    `${running.length > 1 ? 'run' : 'runs'} away, as with separable classes or a group whose counts are all 0. ` +
    'A small least-squares term or bounds would give it one.'
  );
}
