// Projections onto S ∩ T, where S has a projection and T is one inequality. Each is S's projection of a
// point moved by T's multiplier, which is the root of a monotone function. Null means S ∩ T may be empty.
import type { ConvexSet, Interval, Projection } from '../../catalog/types.js';
import type { Vec } from '../../linalg/types.js';
import { clamp, combine, distance, dot, maxAbs, norm } from '../../linalg/vector.js';
import { filled, vector } from '../../linalg/workspace.js';
import { MultiplierSearch } from '../multiplier-search.js';

export interface Row {
  a: Vec;
  lower: number;
  upper: number;
}

type Ball = NonNullable<ConvexSet['ball']>;

const ROUNDING = 2 * Number.EPSILON;
/** Multipliers, relative to the problem's size: the most that is searched, and that shows a sound crossing. */
const SEARCH_LIMIT = 1e15;
const CROSSING_LIMIT = 1e4;
/** A point is far when it is this many times the size of its projection. */
const FAR = 16;

/** S ∩ { lower <= a·u <= upper }: u = P(point ∓ t·a/weights). */
export function withRow(
  project: Projection,
  { a, lower, upper }: Row,
  weights: Vec | null,
): Projection | null {
  const normal = vector(a.length);
  a.forEach((entry, j) => (normal[j] = weights ? entry / weights[j] : entry));
  const length = norm(normal, weights);
  if (!(length > 0)) return null;
  const u = vector(a.length);
  let from = u;
  let side = 1;
  const excess = (): number => (side > 0 ? dot(a, u) - upper : lower - dot(a, u)) / length;
  const excessAt = (t: number): number => {
    combine(1, from, (-side * t) / length, normal, u);
    project(u, u);
    return excess();
  };
  const search = new MultiplierSearch(excessAt);
  /** With `needsPoint` false, it only tells whether there is a root. */
  const solve = (point: Vec, limit: number, needsPoint = true): boolean => {
    from = point;
    project(point, u);
    side = dot(a, u) > upper ? 1 : -1;
    const first = excess();
    if (!(first > 0)) return true;
    const size = norm(point, weights) + norm(u, weights) + first;
    let tolerance = 0;
    for (let j = 0; j < a.length; j++) tolerance += (ROUNDING * Math.abs(a[j] * u[j])) / length;
    const stated = Math.abs(side > 0 ? upper : lower) / length;
    // The first projection may be far larger than the last, so the limit itself bounds the tolerance.
    if (stated > 0) tolerance = Math.min(Math.max(tolerance, ROUNDING * stated), 16 * ROUNDING * stated);
    if (!needsPoint && excessAt(limit * size) < 0) return true;
    return search.find(search.estimate(first), tolerance, limit * size, first) !== null;
  };
  if (!solve(vector(a.length), CROSSING_LIMIT, false)) return null;
  return polished((point) => solve(point, SEARCH_LIMIT), u);
}

/**
 * S ∩ { ‖u − c‖₂ <= radius }: u = P(c + (point − c)·wτ/(1 + wτ)), where τ is the multiplier's reciprocal.
 * It holds if the weights w are equal or S is a box.
 */
export function withBall(
  project: Projection,
  ball: Ball,
  dimension: number,
  weights: Vec | null,
): Projection | null {
  const center = ball.center ?? vector(dimension);
  const w = weights ?? filled(dimension, 1);
  const u = vector(dimension);
  const offset = vector(dimension);
  const room = (): number => ball.radius - distance(u, center);
  project(center, u);
  const roomAtCenter = room();
  if (!(roomAtCenter > 0)) return null;
  let speed = 1;
  const search = new MultiplierSearch((t) => {
    for (let j = 0; j < dimension; j++) u[j] = center[j] + (offset[j] * w[j] * t) / (speed + w[j] * t);
    project(u, u);
    return room();
  });
  const tolerance = ROUNDING * (ball.radius + norm(center));
  return (point, out) => {
    project(point, u);
    if (room() < -tolerance) {
      combine(1, point, -1, center, offset);
      for (let j = 0; j < dimension; j++) u[j] = offset[j] * w[j];
      speed = norm(u);
      search.find(search.estimate(roomAtCenter), tolerance, Number.MAX_VALUE, roomAtCenter);
    }
    out.set(u);
  };
}

/** A box ∩ { ‖u − c‖₁ <= radius }: shrink towards c by t/weights, then clamp. */
export function boxWithL1Ball(
  { lower, upper }: Interval,
  ball: Ball,
  weights: Vec | null,
): Projection | null {
  const dimension = lower.length;
  const center = ball.center ?? vector(dimension);
  const w = weights ?? filled(dimension, 1);
  const steepest = w.reduce((total, weight) => total + 1 / weight, 0);
  const u = vector(dimension);
  let from = center;
  const excess = (t: number): number => {
    for (let j = 0; j < dimension; j++) {
      const offset = from[j] - center[j];
      u[j] = center[j] + Math.sign(offset) * Math.max(0, Math.abs(offset) - t / (w[j] * steepest));
    }
    clamp(u, lower, upper, u);
    let total = -ball.radius;
    for (let j = 0; j < dimension; j++) total += Math.abs(u[j] - center[j]);
    return total;
  };
  if (!(excess(0) < 0)) return null;
  const search = new MultiplierSearch(excess);
  const tolerance = ROUNDING * center.reduce((total, entry) => total + Math.abs(entry), ball.radius);
  return polished((point) => {
    from = point;
    const first = excess(0);
    if (first > tolerance) search.find(search.estimate(first), tolerance, Number.MAX_VALUE, first);
  }, u);
}

/** `solve` writes u. From afar that meets the inequality only to the point's rounding, so u is projected again. */
function polished(solve: (point: Vec) => void, u: Vec): Projection {
  return (point, out) => {
    const size = maxAbs(point);
    solve(point);
    out.set(u);
    if (size <= FAR * maxAbs(u)) return;
    solve(out);
    out.set(u);
  };
}
