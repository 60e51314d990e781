// Shares a model's multipliers out among the constraints that its parts came from.
import type { Vec } from '../../linalg/types.js';
import { dot, norm } from '../../linalg/vector.js';
import { copyOf, lastingVector, vector, withoutNegativeZeros } from '../../linalg/workspace.js';
import { once } from '../../once.js';
import type { Constraint } from '../../problem/types.js';
import type { Assessment } from '../model/assess.js';
import { forEachBound, type Duals, type Model } from '../model/model.js';
import { CANCELLED } from '../tolerances.js';
import type { Multipliers } from '../types.js';
import type { Minimum } from './types.js';

/** A barrier leaves x just inside its bounds. There a slope goes to the bound unless it is this share of its terms. */
const NOISE = 1e-6;

export function multipliersByConstraint({ at, sizes }: Minimum, constraints: Constraint[]): Multipliers[] {
  const { model, point } = at;
  const noiseAt = once(() => {
    const { gradient, curvature } = sizes;
    const extent = norm(point.x, curvature);
    return (j: number) => NOISE * (gradient[j] + Math.sqrt(curvature[j]) * extent);
  });
  const pushOn = (j: number) => {
    const slope = leastSlope(at, j);
    const bound = slope > 0 ? model.lower[j] : model.upper[j];
    return point.x[j] === bound || (Number.isFinite(bound) && Math.abs(slope) > noiseAt()(j)) ? -slope : 0;
  };
  return shareOut(at.model, at.duals ?? { multipliers: [], contacts: [] }, pushOn, constraints);
}

export function farkasByConstraint(
  model: Model,
  multipliers: Vec[],
  constraints: Constraint[],
): Multipliers[] {
  const { dimension, rows, images, lower, upper } = model;
  const [sums, terms] = [vector(dimension), vector(dimension)];
  [...rows, ...images].forEach(({ A }, k) => {
    A.addTransposeTimes(multipliers[k], sums);
    A.addAbsTransposeTimes(multipliers[k], terms);
  });
  const pushOn = (j: number) => (Math.abs(sums[j]) > CANCELLED * terms[j] ? -sums[j] : 0);
  const duals = { multipliers, contacts: [] };
  const crossed = lower.findIndex((limit, j) => limit > upper[j]);
  if (crossed < 0) return shareOut(model, duals, pushOn, constraints);
  // Bounds that cross are their own proof: the upper one takes 1, and the lower one −1.
  const [above, below] = [1, -1].map((sign) =>
    shareOut(model, duals, (j) => (j === crossed ? sign : 0), constraints),
  );
  above.forEach(({ bounds }, k) => bounds?.forEach((_, i) => (bounds[i] += below[k].bounds![i])));
  return above;
}

/** A result's multipliers, laid out for the model again. Null unless every part of it has some that fit. */
export function dualsFrom(model: Model, x: Vec, given: (Multipliers | null)[]): Duals | null {
  const { rows, images, penalties, constraints } = model;
  const positions = new Map<Constraint | null, number>(constraints.map((constraint, k) => [constraint, k]));
  const multipliers = [...rows, ...images].flatMap(({ A, source }) => {
    const y = given[positions.get(source) ?? -1]?.rows;
    return y?.length === A.rows ? [copyOf(y)] : [];
  });
  if (multipliers.length === 0 || multipliers.length < rows.length + images.length + penalties.length)
    return null;
  const contacts = images.map(({ A, body }) => {
    const z = vector(A.rows);
    A.times(x, z);
    body.project(z, z);
    return z;
  });
  return { multipliers, contacts };
}

/** Of two equal bounds on a variable, the first takes the multiplier. */
function shareOut(
  model: Model,
  duals: Duals,
  pushOn: (variable: number) => number,
  constraints: Constraint[],
) {
  const shares = new Map<Constraint | null, Multipliers>();
  const isTaken = new Uint8Array(model.dimension);
  for (const constraint of constraints) {
    const { bounds, rows } = constraint.set;
    const share: Multipliers = {};
    if (rows) share.rows = new Float64Array(rows.A.rows);
    if (bounds) share.bounds = lastingVector(bounds.lower.length);
    forEachBound(constraint, (j, { lower, upper }, i) => {
      const push = isTaken[j] ? 0 : pushOn(j);
      if (push === 0 || (push > 0 ? upper[i] !== model.upper[j] : lower[i] !== model.lower[j])) return;
      share.bounds![i] = push;
      isTaken[j] = 1;
    });
    shares.set(constraint, share);
  }
  [...model.rows, ...model.images].forEach((part, k) => {
    const [share, y] = [shares.get(part.source), duals.multipliers[k]];
    if (!share || !y || part.role === 'form') return;
    const ball = 'body' in part && part.body.ball;
    const contact = duals.contacts[k - model.rows.length];
    if (part.role === 'limit') share.price = y[0];
    // By homogeneity, a ball's support function is y·center + radius·price.
    else if (ball && contact)
      share.price = ball.radius && (dot(y, contact) - (ball.center ? dot(y, ball.center) : 0)) / ball.radius;
    else share.rows = withoutNegativeZeros(y);
  });
  return constraints.map((constraint) => shares.get(constraint)!);
}

/** The Lagrangian's subgradient in xⱼ that is nearest 0. A kink on the way down takes its share before a bound. */
function leastSlope(
  { model: { kinks, lower, upper }, point: { x, gradient } }: Assessment,
  j: number,
): number {
  if (!kinks) return gradient[j];
  const at = kinks.at[j];
  const [left, right] = [gradient[j] + kinks.below[j], gradient[j] + kinks.above[j]];
  if (x[j] > at && (right <= 0 || at < lower[j])) return right;
  if (x[j] < at && (left >= 0 || at > upper[j])) return left;
  return Math.max(left, Math.min(0, right));
}
