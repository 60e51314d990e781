// Weak duality: for every feasible u, f(x) − f(u) <= complementarity + (what the Lagrangian can fall from x to u).
import { greatestFall, slackOf } from '../../../linalg/separable.js';
import { dot, norm } from '../../../linalg/vector.js';
import { copyOf } from '../../../linalg/workspace.js';
import type { Assessment } from '../../model/assess.js';
import { priceOf } from '../../model/model.js';
import type { Sizes } from '../../model/sizes.js';
import { LEAST_SINE, ROUNDING, STEEP_SLOPE } from '../../tolerances.js';
import { separableConvexity } from './convexity.js';

/** f(x) minus the Lagrangian at x. */
export function complementarity({ model, duals, products }: Assessment): number {
  const { rows, images, penalties } = model;
  let total = 0;
  rows.forEach((part, k) => {
    total += priceOf(part, products[k]) + (duals ? slackOf(products[k], duals.multipliers[k], part) : 0);
  });
  if (!duals) return penalties.length > 0 ? Infinity : total;
  duals.contacts.forEach((contact, k) => {
    const [z, y] = [products[rows.length + k], duals.multipliers[rows.length + k]];
    // A contact far from z leaves a difference that is all rounding.
    total += dot(y, contact) - dot(y, z);
    const noise = images[k]?.body.conic ? Number.EPSILON : ROUNDING * y.length;
    for (let i = 0; i < y.length; i++) total += noise * Math.abs(y[i] * (contact[i] - z[i]));
    const part = penalties[k - images.length];
    if (part) total += part.weight * (part.penalty.value(z) - part.penalty.value(contact));
  });
  return total;
}

/**
 * The Lagrangian's slopes. One that points at a kink so near that reaching it gains at most `negligible`
 * gives way to the slope beyond the kink, and `gained` sums those gains.
 */
export function slopesPastKinks({ model: { kinks }, cell, point: { x } }: Assessment, negligible: number) {
  if (!kinks) return { slope: cell.slope, gained: 0 };
  const slope = copyOf(cell.slope);
  let gained = 0;
  for (let j = 0; j < x.length; j++) {
    if (slope[j] === 0) continue;
    const room = Math.sign(slope[j]) * (x[j] - kinks.at[j]);
    const drop = Math.min(Math.abs(slope[j]), kinks.above[j] - kinks.below[j]);
    if (!(room > 0 && drop * room <= negligible)) continue;
    gained += drop * room;
    slope[j] -= Math.sign(slope[j]) * drop;
  }
  return { slope, gained };
}

export interface Descent {
  /** How far the Lagrangian can fall. */
  decrease: number;
  /** The same if neither rounding nor the basis excused any slope. */
  unexcused: number;
  /** The slope that only the variables' typical size limits, as a share of the terms that it sums. */
  imbalance: number;
}

/**
 * A slope s in one variable lowers the Lagrangian by at most s·(room to its bound), and by s²/2μ where it is
 * μ-strongly convex. If those prove less than `enough`, the variable is taken to move no farther than its
 * typical size, or than its curvature allows; farther where columns are nearly dependent.
 */
export function remainingDescent(at: Assessment, sizes: Sizes, enough: number, leastSine: number): Descent {
  const { x } = at.point;
  const { slope, gained } = slopesPastKinks(at, enough / x.length);
  const { lower, upper } = at.model;
  const convexity = separableConvexity(at.model);
  const proven = (j: number, s: number) => {
    const room = slope[j] > 0 ? x[j] - lower[j] : upper[j] - x[j];
    return Math.min(s * room, convexity ? (s * s) / (2 * convexity[j]) : Infinity);
  };
  let decrease = gained + greatestFall(x, slope, at.model, convexity);
  if (decrease <= enough) return { decrease, unexcused: decrease, imbalance: 0 };

  const { gradient, curvature, typical } = sizes;
  if (at.model.steep.some((j) => -slope[j] > STEEP_SLOPE * gradient[j] && x[j] < upper[j]))
    return { decrease, unexcused: decrease, imbalance: 0 };
  const extent = norm(x, curvature);
  const stretch = LEAST_SINE / leastSine;
  let [unbalanced, terms, unexcused] = [0, 0, 0];
  decrease = gained;
  for (let j = 0; j < x.length; j++) {
    terms += gradient[j] * typical[j];
    const whole = Math.abs(slope[j]);
    if (whole > 0) unexcused += Math.min(proven(j, whole), whole * (Math.abs(x[j]) + typical[j]));
    const s = whole - ROUNDING * (gradient[j] + Math.sqrt(curvature[j]) * extent);
    if (s <= 0) continue;
    const limited = Math.min(proven(j, s), (s / leastSine) ** 2 / (2 * curvature[j]));
    const reached = stretch * s * (Math.abs(x[j]) + typical[j]);
    decrease += Math.min(limited, reached);
    if (limited > enough / x.length) unbalanced += s * typical[j];
  }
  return { decrease, unexcused, imbalance: unbalanced && (stretch * unbalanced) / terms };
}
