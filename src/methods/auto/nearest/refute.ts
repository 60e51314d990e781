import type { Vec } from '../../../linalg/types.js';
import { distance, norm } from '../../../linalg/vector.js';
import { withWorkspace } from '../../../linalg/workspace.js';
import { Accuracy } from '../accuracy.js';
import { assess, gradientSizeOf, infeasibilityOf, type Assessment } from '../../model/assess.js';
import { Minimiser } from '../minimise.js';
import { squaredDistance } from '../../model/squares.js';
import { silentObserver } from '../types.js';
import type { NearestRequest } from './project-anchor.js';

/** ε·distance² as a share of the objective's size: far above rounding, and far below the objective's own pull. */
const PULL = 1e-4;
/** A smaller share of the distance gained, or a larger share of that gain paid in f, shows nothing. */
const LEAST_GAIN = 1e-4;
const MOST_PAID = 0.02;
const TOLERANCE = 1e-9;
const PATIENCE = 100;

/**
 * A check that uses no faces: minimise f + ½ε‖u − anchor‖² from x. If x is the nearest minimiser and f grows
 * like the qth power of the distance from the minimisers, f rises by 1/q of what the second term falls.
 * If it hardly rises, there are nearer minimisers.
 */
export function findsNearer(x: Vec, at: Assessment, request: NearestRequest): boolean {
  if (distance(x, request.anchor) === 0) return false;
  // A constraint can cut the first move short, before f has risen; the gentler pull stops earlier.
  return pullsNearer(x, at, request, PULL) === true && pullsNearer(x, at, request, PULL / 100) !== false;
}

/** Null if the solve reaches no feasible point. */
function pullsNearer(x: Vec, at: Assessment, request: NearestRequest, pull: number): boolean | null {
  const { anchor, weights, counts } = request;
  const { model } = at;
  const length = distance(x, anchor, weights);
  return withWorkspace(() => {
    const slopes = gradientSizeOf(at);
    const { scale } = new Accuracy(model, TOLERANCE);
    const size = slopes.reduce(
      (sum, slope, j) => sum + slope * (Math.abs(x[j]) + Math.abs(x[j] - anchor[j])),
      Number.isFinite(scale) ? scale : 0,
    );
    const epsilon = (pull * size) / length ** 2;
    const [ridge] = squaredDistance(anchor, weights).losses;
    const pulled = { ...model, losses: [...model.losses, { ...ridge, weight: epsilon }] };
    const observer = { ...silentObserver(), counts };
    const found = new Minimiser(pulled, new Accuracy(pulled, TOLERANCE), observer, PATIENCE).solve(x);
    if (!('x' in found)) return null;
    const there = assess(model, found.x, null, counts);
    if (found.outcome !== 'optimal' && infeasibilityOf(there).relative > 1e-7) return null;
    const nearer = distance(found.x, anchor, weights);
    const paid = there.objective - at.objective;
    const gained = (epsilon * (length ** 2 - nearer ** 2)) / 2;
    return length - nearer > LEAST_GAIN * Math.max(length, norm(x, weights)) && paid < MOST_PAID * gained;
  });
}
