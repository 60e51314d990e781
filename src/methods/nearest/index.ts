import type { Vec } from '../../linalg/types.js';
import { clamp, distance, maxAbs, norm } from '../../linalg/vector.js';
import { copyOf, vector, withWorkspace } from '../../linalg/workspace.js';
import { Accuracy } from '../auto/accuracy.js';
import { assess, infeasibilityOf, magnitudeOf, type Assessment } from '../auto/evidence/assess.js';
import { provenGap } from '../auto/evidence/gap.js';
import { Minimiser } from '../auto/minimise.js';
import { buildModel, type Model } from '../auto/model.js';
import { squaredDistance } from '../auto/squares.js';
import type { Evaluations } from '../types.js';
import { projectThroughDual } from './dual-projection.js';
import { solutionSet } from './solution-set.js';
import { isSinglePoint } from './unique.js';

/** The first phase is this much more accurate than asked, since its error moves the whole solution set. */
export const FIRST_PHASE_SHARE = 1e-3;
/** Thresholds for multipliers, tried in turn until the projection is still a minimiser. */
const THRESHOLDS = [1e-7, 1e-10, 1e-13];
const DUAL_NEWTON_STEPS = 200;
/** What the test for a single point may cost, in passes over the data. */
const UNIQUENESS_PASSES = 100;

export interface NearestRequest {
  anchor: Vec;
  weights: Vec | null;
  tolerance: number;
  counts: Evaluations;
  /** Hears of each step: how far it is from the solution set, and a lower bound on the distance. */
  onStep(residual: number, lowerBound: number): void;
}

/** Given one minimiser, finds the one nearest the anchor. Returns null if it cannot show both properties. */
export function nearestMinimiser(
  at: Assessment,
  request: NearestRequest,
): { x: Vec; lowerBound: number } | null {
  const { anchor, weights } = request;
  const inside = at.point.x;
  if (distance(inside, anchor) === 0) return { x: inside, lowerBound: 0 };
  for (const threshold of THRESHOLDS) {
    const found = withWorkspace(() => {
      const set = buildModel(inside.length, squaredDistance(anchor, weights), solutionSet(at, threshold));
      admit(set, at);
      const projected = project(set, at, request);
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

function project(set: Model, at: Assessment, request: NearestRequest): { x: Vec; lowerBound: number } | null {
  const { anchor, weights, counts, tolerance } = request;
  const inside = at.point.x;
  const exactly = (x: Vec) => ({ x, lowerBound: distance(x, anchor, weights) });
  if (isSinglePoint(set, 1e7 + UNIQUENESS_PASSES * at.smooth.passCost)) return exactly(inside);
  if (set.images.length + set.rows.length === 0) {
    const x = vector(inside.length);
    clamp(anchor, set.lower, set.upper, x);
    return exactly(x);
  }
  // A face of a curved set has inexact coefficients, and meeting it exactly would magnify their error.
  const isRough = at.model.images.length > 0;
  let lowerBound = 0;
  const onStep = (residual: number, bound: number) =>
    request.onStep(residual, (lowerBound = Math.max(lowerBound, bound)));
  const unchangedIfClose = (x: Vec) =>
    distance(x, inside) <= (tolerance / 100) * maxAbs(inside) ? inside : x;
  if (set.images.length === 0) {
    const size = Math.max(norm(inside, weights), 1e-3 * distance(inside, anchor, weights));
    const allowed = (tolerance / 100) * Math.max(size / Math.sqrt(inside.length), 1e-2 * size);
    // The error is measured in the space's norm, which can hide a row whose variables are small.
    for (const error of [allowed, 1e-4 * allowed]) {
      const x = projectThroughDual(set, {
        inside,
        anchor,
        weights,
        error,
        isRough,
        counts,
        maxNewtonSteps: DUAL_NEWTON_STEPS,
        onStep,
      });
      if (!x) break;
      if (
        at.products.length === 0 ||
        infeasibilityOf(assess(at.model, x, null, counts)).relative <= tolerance / 100
      )
        return { x: unchangedIfClose(x), lowerBound };
    }
  }
  const solution = new Minimiser(set, new Accuracy(set, tolerance / (isRough ? 3 : 100)), {
    counts,
    onIterate: ({ residual }) => onStep(residual(weights), 0),
  }).solve(inside);
  if (solution.outcome !== 'optimal') return null;
  const projected = assess(set, solution.x, solution.duals, counts);
  const bound = 2 * (projected.objective - (provenGap(projected) ?? Infinity));
  return { x: unchangedIfClose(solution.x), lowerBound: Math.max(lowerBound, Math.sqrt(Math.max(0, bound))) };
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
