// Solves with a slight pull towards the anchor, which need no faces.
import type { Vec } from '../../../linalg/types.js';
import { distance, norm } from '../../../linalg/vector.js';
import { withWorkspace } from '../../../linalg/workspace.js';
import { Accuracy } from '../../model/accuracy.js';
import { assess, gradientSizeOf } from '../../model/assess.js';
import { minimise } from '../index.js';
import { silentObserver, type Minimum } from '../types.js';
import { halfSquaredDistance, type Nearest, type NearestRequest } from './request.js';

/** ε·distance² as a share of the objective's size: far above rounding, and far below the objective's own pull. */
const PULL = 1e-4;
/** A smaller share of the distance gained, or a larger share of that gain paid in f, shows nothing. */
const LEAST_GAIN = 1e-4;
const MOST_PAID = 0.02;
const TOLERANCE = 1e-9;

/**
 * A check that uses no faces: minimise f + ½ε‖u − anchor‖² from x. If x is the nearest minimiser and f grows
 * like the qth power of the distance from the minimisers, f rises by 1/q of what the second term falls.
 * If it hardly rises, there are nearer minimisers.
 */
export function findsNearer(nearest: Nearest, minimum: Minimum, request: NearestRequest): boolean {
  if (distance(nearest.x, request.anchor, request.metric) === 0) return false;
  const pulls = (pull: number) => pullsNearer(nearest, minimum, request, pull);
  // A constraint can cut the first move short, before f has risen; the gentler pull stops earlier.
  return pulls(PULL) === true && pulls(PULL / 100) !== false;
}

/** Null if the solve finds no minimiser. */
function pullsNearer(
  { x }: Nearest,
  minimum: Minimum,
  request: NearestRequest,
  pull: number,
): boolean | null {
  const { anchor, metric, observer } = request;
  const { at, form } = minimum;
  const length = distance(x, anchor, metric);
  return withWorkspace(() => {
    const found = pulledFrom(x, minimum, request, pull);
    if (!found) return null;
    const nearer = distance(form.leave(found.u), anchor, metric);
    const paid = assess(form.model, found.u, null, observer.counts).objective - at.objective;
    const gained = (found.epsilon * (length ** 2 - nearer ** 2)) / 2;
    return length - nearer > LEAST_GAIN * Math.max(length, norm(x, metric)) && paid < MOST_PAID * gained;
  });
}

/** Minimises f + ½ε‖u − anchor‖² on the minimum's form, where ε·‖x − anchor‖² is `pull` times the size of f. */
export function pulledFrom(
  x: Vec,
  { at, form }: Minimum,
  request: NearestRequest,
  pull: number,
): { u: Vec; epsilon: number } | null {
  const { anchor, metric, tolerance, observer } = request;
  const { model } = form;
  const u = form.enter(x);
  const { scale } = new Accuracy(model, TOLERANCE);
  const reach = (j: number) =>
    Math.abs(u[j]) + (j < x.length && !form.basis ? Math.abs(x[j] - anchor[j]) : 0);
  const size = gradientSizeOf(at).reduce(
    (sum, slope, j) => sum + slope * reach(j),
    Number.isFinite(scale) ? scale : 0,
  );
  const epsilon = (pull * size) / distance(x, anchor, metric) ** 2;
  if (!(epsilon > 0 && epsilon < Infinity)) return null;
  const losses = [...model.losses, { ...halfSquaredDistance(form, request), weight: epsilon }];
  const found = minimise(
    { ...model, losses },
    { start: u, tolerance, wanted: TOLERANCE, isHasty: true, observer: silentObserver(observer.counts) },
  );
  return found.outcome === 'optimal' ? { u: found.x, epsilon } : null;
}
