// States the projection of the anchor onto the set of minimisers, and sends it through the loop.
import { checkInterrupt } from '../../../linalg/interrupt.js';
import { identity } from '../../../linalg/matrix.js';
import type { Vec } from '../../../linalg/types.js';
import { distance, maxAbs, norm } from '../../../linalg/vector.js';
import { copyOf, vector, withWorkspace } from '../../../linalg/workspace.js';
import type { LossPart } from '../../../problem/types.js';
import { assess, type Assessment } from '../../model/assess.js';
import { buildModel, NO_OBJECTIVE, type Model } from '../../model/model.js';
import { squaresLoss } from '../../model/squares.js';
import { FIRST_PHASE_SHARE } from '../../tolerances.js';
import { minimise, refine } from '../index.js';
import { isMinimiserToo } from '../judge/as-low.js';
import type { Form } from '../presolve/form.js';
import type { Minimum, Observer } from '../types.js';
import { curvedParts, solutionSet } from './solution-set.js';
import { isSinglePoint } from './unique.js';

/** Thresholds for multipliers, tried in turn until the projection is still a minimiser. */
const THRESHOLDS = [1e-7, 1e-10, 1e-13];
/** What the test for a single point may cost, in passes over the data. */
const UNIQUENESS_PASSES = 100;
const FAR = 30;
const MAX_RETURNS = 3;

export interface NearestRequest {
  posed: Model;
  anchor: Vec;
  /** The weights of the distance, which may be 0. */
  metric: Vec | null;
  tolerance: number;
  /** Hears of the projection's iterates, whose objective is half the squared distance. */
  observer: Observer;
}

export interface Nearest {
  x: Vec;
  /** The same in the variables of the minimum's form. */
  u: Vec;
  lowerBound: number;
  /** The answer turns on multipliers that are hard to tell from 0. */
  isDelicate: boolean;
  /** It rests on the face of a curved set, which may miss minimisers. */
  isRough: boolean;
}

/** Given one minimiser, finds the one nearest the anchor. Returns null if it cannot show both properties. */
export function nearestMinimiser(first: Minimum, request: NearestRequest): Nearest | null {
  const { posed, anchor, metric, tolerance, observer } = request;
  let minimum: Minimum | null = first;
  for (let returns = 0; minimum && returns <= MAX_RETURNS; returns++) {
    const nearest = projectOntoMinimisers(minimum, request);
    if (!nearest) break;
    // The set is known only to a share of the size of the minimiser that describes it, which may be huge.
    const size = Math.max(norm(nearest.x, metric), distance(nearest.x, anchor, metric));
    if (size === 0 || norm(minimum.x, metric) <= FAR * size) return nearest;
    const quiet = { ...observer, onIterate: checkInterrupt };
    minimum = refine(posed, minimum, nearest.u, {
      tolerance,
      wanted: FIRST_PHASE_SHARE * tolerance,
      observer: quiet,
    });
  }
  return null;
}

function projectOntoMinimisers(minimum: Minimum, request: NearestRequest): Nearest | null {
  const { at, form } = minimum;
  const { posed, anchor, metric, tolerance } = request;
  const length = distance(minimum.x, anchor, metric);
  const unchanged = { x: minimum.x, u: at.point.x, lowerBound: length, isDelicate: false, isRough: false };
  if (length === 0 || isHeldByCurvature(minimum)) return unchanged;
  for (const threshold of THRESHOLDS) {
    const found = withWorkspace((): Nearest | null => {
      const objective = { ...NO_OBJECTIVE, losses: [halfSquaredDistance(form, request)] };
      const { sets, faces } = solutionSet(at, threshold);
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

/** As a function of the form's variables. */
export function halfSquaredDistance({ model, basis }: Form, { anchor, metric }: NearestRequest): LossPart {
  const A = basis ?? identity(model.dimension);
  const [target, weights] = [vector(A.rows), vector(A.rows)];
  target.set(anchor);
  if (metric) weights.set(metric);
  else weights.fill(1, 0, anchor.length);
  return { A, loss: squaresLoss(target, weights), weight: 1 };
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

/** Shifts the set's limits by the first phase's error, so that it certainly holds the minimiser found. */
function admit(set: Model, { point: { x } }: Assessment): Model {
  const widen = (lower: Vec, upper: Vec, z: Vec) =>
    z.forEach((value, i) => {
      const isEquation = lower[i] >= upper[i];
      lower[i] = isEquation ? value : Math.min(lower[i], value);
      upper[i] = isEquation ? value : Math.max(upper[i], value);
    });
  widen(set.lower, set.upper, x);
  for (const rows of set.rows) {
    const z = vector(rows.A.rows);
    rows.A.times(x, z);
    widen((rows.lower = copyOf(rows.lower)), (rows.upper = copyOf(rows.upper)), z);
  }
  return set;
}
