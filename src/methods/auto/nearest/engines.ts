// States the projection of the anchor onto the set of minimisers, and sends it through the loop.
import { checkInterrupt } from '../../../linalg/interrupt.js';
import type { Vec } from '../../../linalg/types.js';
import { distance, maxAbs, norm } from '../../../linalg/vector.js';
import { withWorkspace } from '../../../linalg/workspace.js';
import { assess, type Assessment } from '../../model/assess.js';
import { buildModel, NO_OBJECTIVE, type Model } from '../../model/model.js';
import { FIRST_PHASE_SHARE } from '../../tolerances.js';
import { minimise, refine } from '../index.js';
import { isMinimiserToo } from '../judge/as-low.js';
import type { Minimum } from '../types.js';
import { halfSquaredDistance, type Nearest, type NearestRequest } from './request.js';
import { significanceAt, THRESHOLDS } from './significance.js';
import { admit, curvedParts, solutionSet } from './solution-set.js';
import { isSinglePoint } from './unique.js';

/** What the test for a single point may cost, in passes over the data. */
const UNIQUENESS_PASSES = 100;
const FAR = 30;
const MAX_RETURNS = 3;

/** With x in the variables of the minimum's form too. */
type Projected = Nearest & { u: Vec };

/** Given one minimiser, finds the one nearest the anchor. Returns null if it cannot show both properties. */
export function nearestByEngines(first: Minimum, request: NearestRequest): Nearest | null {
  const { anchor, metric } = request;
  let minimum: Minimum | null = first;
  for (let returns = 0; minimum && returns <= MAX_RETURNS; returns++) {
    const nearest = projectOntoMinimisers(minimum, request);
    if (!nearest) break;
    // The set is known only to a share of the size of the minimiser that describes it, which may be huge.
    const size = Math.max(norm(nearest.x, metric), distance(nearest.x, anchor, metric));
    if (size === 0 || norm(minimum.x, metric) <= FAR * size) return nearest;
    minimum = refined(minimum, nearest.u, request);
  }
  return null;
}

/** A minimiser near the point u of a minimum's form, accurate enough to describe them all. */
export function refined(
  minimum: Minimum,
  u: Vec,
  { posed, tolerance, observer }: NearestRequest,
): Minimum | null {
  const quiet = { ...observer, onIterate: checkInterrupt };
  return refine(posed, minimum, u, { tolerance, wanted: FIRST_PHASE_SHARE * tolerance, observer: quiet });
}

function projectOntoMinimisers(minimum: Minimum, request: NearestRequest): Projected | null {
  const { at, form } = minimum;
  const { posed, anchor, metric, tolerance } = request;
  const length = distance(minimum.x, anchor, metric);
  const unchanged = { x: minimum.x, u: at.point.x, lowerBound: length, isDelicate: false, isRough: false };
  if (length === 0 || isHeldByCurvature(minimum)) return unchanged;
  for (const threshold of THRESHOLDS) {
    const found = withWorkspace((): Projected | null => {
      const objective = { ...NO_OBJECTIVE, losses: [halfSquaredDistance(form, request)] };
      const { sets, faces } = solutionSet(at, significanceAt(at, threshold));
      const isRough = faces.length > 0;
      const doubts = { isRough, isDelicate: threshold < THRESHOLDS[0] };
      const set = admit(buildModel(form.model.dimension, objective, [...sets, ...faces]), at);
      if (isPoint(set, at)) return { ...unchanged, ...doubts };
      const projected = project(set, isRough, minimum, request);
      if (!projected) return null;
      const lowerBound = Math.sqrt(2 * Math.max(0, projected.objective - projected.gap()));
      const [u, x] = [projected.x, form.leave(projected.x).slice()];
      if (distance(x, minimum.x) <= (tolerance / 100) * maxAbs(x))
        return { ...unchanged, lowerBound, ...doubts };
      return isMinimiserToo(posed, minimum, u, tolerance) ? { x, u, lowerBound, ...doubts } : null;
    });
    if (found) return found;
  }
  return null;
}

const isPoint = (set: Model, at: Assessment) =>
  isSinglePoint(set, 1e7 + UNIQUENESS_PASSES * at.smooth.passCost);

/** Whether curvature and equations leave one minimiser, so that no curved face has to be trusted. */
function isHeldByCurvature({ form, at }: Minimum): boolean {
  if (form.model.images.length === 0) return false;
  const { unlifted: model = form.model } = form;
  return withWorkspace(() => {
    const own = assess(model, at.point.x.subarray(0, model.dimension), null, at.smooth.counts);
    const set = buildModel(model.dimension, NO_OBJECTIVE, curvedParts(own));
    return isPoint({ ...set, rows: [...set.rows, ...model.rows.filter(({ price }) => !price)] }, own);
  });
}

function project(
  set: Model,
  isRough: boolean,
  { at, x }: Minimum,
  { metric, tolerance, observer }: NearestRequest,
): Minimum | null {
  // Meeting a rough face exactly would magnify the error of its coefficients.
  const verdict = minimise(set, {
    start: at.point.x,
    feasibleStart: isRough ? 'rough' : 'exact',
    tolerance,
    wanted: tolerance / (isRough ? 3 : 100),
    needsFaces: true,
    negligible: (isRough ? 0.1 : FIRST_PHASE_SHARE) * tolerance * norm(x, metric) ** 2,
    observer,
  });
  return verdict.outcome === 'optimal' ? verdict : null;
}
