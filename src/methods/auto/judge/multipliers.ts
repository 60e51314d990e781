import { projectionOnto } from '../../../catalog/bodies/cones/index.js';
import type { Body } from '../../../catalog/types.js';
import type { Vec } from '../../../linalg/types.js';
import { axpy, combine, distance, norm } from '../../../linalg/vector.js';
import { copyOf, vector } from '../../../linalg/workspace.js';
import type { Duals, Model, Rows } from '../../model/model.js';
import { ROUNDING } from '../../tolerances.js';

/** The nearest multipliers that weak duality admits. Absent ones are 0, with contacts near `x`. */
export function admissible(model: Model, x: Vec, duals: Duals | null): Duals | null {
  const { rows, images, penalties } = model;
  if (rows.length + images.length + penalties.length === 0) return null;
  const given = (k: number, length: number) => (duals ? copyOf(duals.multipliers[k]) : vector(length));
  const multipliers = rows.map((part, k) => withRightSigns(part, given(k, part.A.rows)));
  const contacts = [...images, ...penalties].map((part, i) => {
    const y = given(rows.length + i, part.A.rows);
    multipliers.push(y);
    if ('body' in part && part.body.conic) return (ontoPolar(part.body, y), part.body.conic.apex);
    const contact = vector(y.length);
    if (duals?.contacts[i]) contact.set(duals.contacts[i]);
    else part.A.times(x, contact);
    if ('penalty' in part) {
      const { penalty, weight } = part;
      return ontoGraph(
        contact,
        y,
        (point, step) => penalty.prox(point, step * weight, point),
        penalty.offset,
      );
    }
    const project = (point: Vec) => part.body.project(point, point);
    if (norm(y) > 0) return ontoGraph(contact, y, project, part.body.ball?.center);
    // 0 is a normal at any point of a body, but a subgradient only at a penalty's minimum.
    project(contact);
    return contact;
  });
  return { multipliers, contacts };
}

/** An open side admits no multiplier, and a price caps it. */
export function withRightSigns({ lower, upper, price }: Rows, y: Vec): Vec {
  for (let i = 0; i < y.length; i++) {
    const most = price ? price[i] : Infinity;
    y[i] = Math.max(lower[i] > -Infinity ? -most : 0, Math.min(upper[i] < Infinity ? most : 0, y[i]));
  }
  return y;
}

/** Takes out of v its projection onto a cone. That is done at the origin, so each cone rounds at its own size. */
export function ontoPolar({ conic, isCone, project }: Body, v: Vec): void {
  const inside = vector(v.length);
  (conic && !isCone ? projectionOnto(conic.cone, v.length) : project)(v, inside);
  axpy(-1, inside, v);
}

/**
 * For any step t, u = prox(contact + t·y) has the subgradient (contact + t·y − u)/t, by Moreau's identity.
 * Returns u, and moves y to that subgradient unless they agree to rounding. `prox` rounds at the size of its
 * `offset` too, so t·y has to be as large.
 */
export function ontoGraph(contact: Vec, y: Vec, prox: (point: Vec, step: number) => void, offset?: Vec): Vec {
  const size = norm(y);
  const reach = Math.max(norm(contact), offset ? norm(offset) : 0) || 1;
  const step = reach / (size || 1);
  const [u, exact] = [vector(y.length), vector(y.length)];
  combine(1, contact, step, y, exact);
  u.set(exact);
  prox(u, step);
  combine(1 / step, exact, -1 / step, u, exact);
  if (!(distance(exact, y) <= ROUNDING * Math.sqrt(y.length) * size)) y.set(exact);
  return u;
}
