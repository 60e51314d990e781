import type { Vec } from '../../../linalg/types.js';
import { distance, maxAbs } from '../../../linalg/vector.js';
import { copyOf, vector, withWorkspace } from '../../../linalg/workspace.js';
import { Accuracy } from '../accuracy.js';
import { assess, magnitudeOf, type Assessment } from '../../model/assess.js';
import { buildModel, type Model } from '../../model/model.js';
import { squaredDistance } from '../../model/squares.js';
import { projectAnchor, type NearestRequest, type Projected } from './project-anchor.js';
import { solutionSet } from './solution-set.js';

/** The first phase is this much more accurate than asked, since its error moves the whole solution set. */
export const FIRST_PHASE_SHARE = 1e-3;
/** Thresholds for multipliers, tried in turn until the projection is still a minimiser. */
const THRESHOLDS = [1e-7, 1e-10, 1e-13];

/** Given one minimiser, finds the one nearest the anchor. Returns null if it cannot show both properties. */
export function nearestMinimiser(at: Assessment, request: NearestRequest): Projected | null {
  const { anchor, weights } = request;
  const inside = at.point.x;
  if (distance(inside, anchor) === 0) return { x: inside, lowerBound: 0 };
  for (const threshold of THRESHOLDS) {
    const found = withWorkspace(() => {
      const set = buildModel(inside.length, squaredDistance(anchor, weights), solutionSet(at, threshold));
      admit(set, at);
      const projected = projectAnchor(set, at, request);
      return projected && isMinimiser(projected.x, at, request)
        ? { ...projected, x: projected.x.slice() }
        : null;
    });
    if (found) return found;
  }
  return null;
}

/** Shifts the set's limits by the first phase's error, so that it certainly holds the minimiser found. */
function admit(set: Model, { point: { x } }: Assessment): void {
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
}

/** A face that was missed lets the objective rise. */
function isMinimiser(x: Vec, at: Assessment, { tolerance, counts }: NearestRequest): boolean {
  const hasNoSlope =
    maxAbs(at.point.gradient) === 0 && !at.model.kinks && !at.duals?.multipliers.some(maxAbs);
  if (x === at.point.x || (hasNoSlope && at.model.rows.every(({ price }) => !price))) return true;
  const accuracy = new Accuracy(at.model, tolerance);
  const moved = assess(at.model, x, at.duals, counts);
  const magnitude = Math.max(magnitudeOf(at), magnitudeOf(moved));
  const relative = accuracy.allowedError(at.objective, moved.point, 0) / 10;
  const isAsLow = moved.objective - at.objective <= Math.max(relative, 1e-12 * magnitude);
  const isZeroToo =
    accuracy.isNearInfimum(at.objective, 1e-6) && accuracy.isNearInfimum(moved.objective, 1e-3);
  return isAsLow || isZeroToo;
}
