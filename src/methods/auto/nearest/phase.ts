import { Interrupted } from '../../../linalg/interrupt.js';
import type { Vec } from '../../../linalg/types.js';
import { distance } from '../../../linalg/vector.js';
import { assess } from '../../model/assess.js';
import type { Answer, Duals } from '../types.js';
import { interruptionOf } from '../../messages.js';
import { runJudged } from '../../reference/index.js';
import type { Run } from '../../run.js';
import type { Setting } from '../../setting.js';
import { nearestMinimiser } from './index.js';
import { findsNearer } from './refute.js';
import { describesSolutions } from './solution-set.js';

const UNSHOWN = 'x is a minimiser, but it was not shown to be the nearest one.';
const FALLBACK =
  'A term does not describe its set of minimisers, so the search fell back to armijo-nearest, which is slow.';

interface Minimum {
  x: Vec;
  duals: Duals | null;
}

/** `auto`'s second phase. Whatever stops it, the answer is still a minimiser. */
export function approachAnchor(setting: Setting, run: Run, anchor: Vec, minimum: Minimum): Answer {
  const { model, problem } = setting;
  const { weights, stop } = problem;
  let bound = 0;
  // The set of minimisers is known only to the tolerance.
  const safe = (lowerBound: number) => lowerBound * Math.max(0, 1 - stop.tolerance);
  const unshown = (outcome: Answer['outcome'], cause: string): Answer => ({
    ...minimum,
    outcome,
    message: `${cause}; ${UNSHOWN}`,
    distanceLowerBound: bound,
  });
  try {
    if (!describesSolutions(model)) return fallBack(setting, run, anchor, minimum);
    const at = assess(model, minimum.x, minimum.duals, run.evaluations);
    const objective = at.objective + model.constant;
    const onStep = (residual: number, lowerBound: number) => {
      run.proceed(minimum.x);
      bound = Math.max(bound, safe(lowerBound));
      run.record({ objective, residual, distance: bound, phase: 'nearest' });
    };
    const request = { anchor, weights, tolerance: stop.tolerance, counts: run.evaluations, onStep };
    const nearest = nearestMinimiser(at, request);
    if (!nearest) return unshown('stalled', 'The projection onto the set of minimisers did not converge');
    // The face of a curved set comes from an inexact normal, and may miss minimisers.
    if (model.images.length > 0 && findsNearer(nearest.x, at, request))
      return {
        ...unshown('stalled', 'The set of minimisers could not be described exactly'),
        distanceLowerBound: 0,
      };
    const message = 'Found the nearest minimiser to the tolerance.';
    return {
      ...minimum,
      outcome: 'optimal',
      message,
      x: nearest.x,
      distanceLowerBound: safe(nearest.lowerBound),
    };
  } catch (error) {
    if (error instanceof Interrupted) return unshown(error.reason, interruptionOf(error));
    throw error;
  }
}

/** The paper's A2 needs no description of the minimisers. Its iterates' distances are lower bounds. */
function fallBack(setting: Setting, run: Run, anchor: Vec, minimum: Minimum): Answer {
  const { weights, objective } = setting.problem;
  if (objective.absolutes.length > 0) {
    const cause = 'A term does not describe its set of minimisers, and armijo-nearest cannot take an l1 term';
    return { ...minimum, outcome: 'stalled', message: `${cause}; ${UNSHOWN}`, distanceLowerBound: 0 };
  }
  run.warnings.push(FALLBACK);
  run.beginPhase('armijo-nearest');
  const { ending, reference } = runJudged(setting, run, { name: 'armijo-nearest' }, 1);
  if (ending.outcome === 'optimal' || !ending.x) return ending;
  const isNearer = reference && distance(reference.x, anchor, weights) < distance(minimum.x, anchor, weights);
  const { outcome, distanceLowerBound } = ending;
  const cause =
    outcome === 'stalled'
      ? 'armijo-nearest stalled'
      : interruptionOf(new Interrupted(outcome as Interrupted['reason']));
  return {
    ...(isNearer ? reference : minimum),
    outcome,
    message: `${cause}; ${UNSHOWN}`,
    distanceLowerBound,
  };
}
