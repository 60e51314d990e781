import type { Vec } from '../../../linalg/types.js';
import { clamp, distance, maxAbs, norm } from '../../../linalg/vector.js';
import { vector } from '../../../linalg/workspace.js';
import { Accuracy } from '../accuracy.js';
import { assess, infeasibilityOf, type Assessment } from '../../model/assess.js';
import { provenGap } from '../judge/gap.js';
import { Minimiser } from '../minimise.js';
import type { Model } from '../../model/model.js';
import type { Evaluations } from '../../types.js';
import { projectThroughDual } from './dual-projection.js';
import { isSinglePoint } from './unique.js';

/** The dual ends in a few Newton steps unless the set has no interior. Multipliers are then faster. */
const DUAL_NEWTON_STEPS = { first: 20, last: 200 };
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

export interface Projected {
  x: Vec;
  lowerBound: number;
}

/** Projects the anchor onto `set`, which holds the minimiser `at`. Returns null if that does not converge. */
export function projectAnchor(set: Model, at: Assessment, request: NearestRequest): Projected | null {
  const { anchor, weights, tolerance } = request;
  const inside = at.point.x;
  const exactly = (x: Vec) => ({ x, lowerBound: distance(x, anchor, weights) });
  if (isSinglePoint(set, 1e7 + UNIQUENESS_PASSES * at.smooth.passCost)) return exactly(inside);
  if (set.images.length + set.rows.length === 0) {
    const x = vector(inside.length);
    clamp(anchor, set.lower, set.upper, x);
    return exactly(x);
  }
  let lowerBound = 0;
  const watched: NearestRequest = {
    ...request,
    onStep: (residual, bound) => request.onStep(residual, (lowerBound = Math.max(lowerBound, bound))),
  };
  const found =
    byDual(set, at, watched, DUAL_NEWTON_STEPS.first) ??
    byMultipliers(set, at, watched) ??
    byDual(set, at, watched, DUAL_NEWTON_STEPS.last);
  if (!found) return null;
  const isUnchanged = distance(found.x, inside) <= (tolerance / 100) * maxAbs(inside);
  return { x: isUnchanged ? inside : found.x, lowerBound: Math.max(lowerBound, found.lowerBound) };
}

/** A face of a curved set has inexact coefficients, and meeting it exactly would magnify their error. */
const hasRoughFaces = ({ model }: Assessment) => model.images.length > 0;

function byDual(
  set: Model,
  at: Assessment,
  request: NearestRequest,
  maxNewtonSteps: number,
): Projected | null {
  if (set.images.length > 0) return null;
  const { anchor, weights, counts, tolerance } = request;
  const inside = at.point.x;
  const size = Math.max(norm(inside, weights), 1e-3 * distance(inside, anchor, weights));
  const allowed = (tolerance / 100) * Math.max(size / Math.sqrt(inside.length), 1e-2 * size);
  // The error is measured in the space's norm, which can hide a row whose variables are small.
  for (const error of [allowed, 1e-4 * allowed]) {
    const x = projectThroughDual(set, {
      ...request,
      inside,
      error,
      isRough: hasRoughFaces(at),
      maxNewtonSteps,
    });
    if (!x) break;
    const violation =
      at.products.length > 0 ? infeasibilityOf(assess(at.model, x, null, counts)).relative : 0;
    if (violation <= tolerance / 100) return { x, lowerBound: 0 };
  }
  return null;
}

function byMultipliers(set: Model, at: Assessment, request: NearestRequest): Projected | null {
  const { weights, counts, tolerance } = request;
  const solution = new Minimiser(set, new Accuracy(set, tolerance / (hasRoughFaces(at) ? 3 : 100)), {
    counts,
    onIterate: ({ residual }) => request.onStep(residual(weights), 0),
  }).solve(at.point.x);
  if (solution.outcome !== 'optimal') return null;
  const projected = assess(set, solution.x, solution.duals, counts);
  const gap = provenGap(projected) ?? Infinity;
  if (gap > tolerance * Math.max(projected.objective, norm(solution.x, weights) ** 2)) return null;
  const bound = 2 * (projected.objective - gap);
  return {
    x: solution.x,
    lowerBound: Math.sqrt(Math.max(0, bound)),
  };
}
