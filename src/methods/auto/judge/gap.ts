import type { Interval } from '../../../catalog/types.js';
import type { Vec } from '../../../linalg/types.js';
import { dot } from '../../../linalg/vector.js';
import { copyOf } from '../../../linalg/workspace.js';
import { infimumOf } from '../accuracy.js';
import type { Model, Rows } from '../../model/model.js';
import { magnitudeOf, type Assessment } from '../../model/assess.js';
import { strongConvexity } from './convexity.js';

const ROUNDING = 16 * Number.EPSILON;
/** A relative gap this small is not worth improving. */
const TIGHT = 1e-9;
/** Rows with more entries than this are not searched for the bounds that they imply. */
const MAX_ENTRIES_SEARCHED = 2e6;

/** A proven bound on f(x) − min f, or null: the better of the terms' own lower bounds and weak duality. */
export function provenGap(assessment: Assessment): number | null {
  const { model, objective, point } = assessment;
  const aboveInfimum = objective - infimumOf(model);
  const box = boxAroundMinimisers(model, aboveInfimum);
  let decrease = lagrangianDecrease(assessment, box, null);
  if (decrease > TIGHT * Math.abs(objective))
    decrease = lagrangianDecrease(assessment, box, strongConvexity(model));
  const byDuality = decrease + complementarity(assessment);
  const gap = Math.max(0, Math.min(aboveInfimum, byDuality));
  if (!(gap < Infinity)) return null;
  let magnitude = point.losses.reduce(
    (sum, value) => sum + Math.abs(value),
    Math.abs(objective) + Math.abs(model.constant),
  );
  if (gap < 1e-3 * magnitude) magnitude += magnitudeOf(assessment);
  return gap + ROUNDING * magnitude;
}

/** How far the Lagrangian can fall from x: max of |slope|·t − ½μt² over the room t of each variable. */
function lagrangianDecrease(
  { cell, point: { x } }: Assessment,
  box: Interval,
  convexity: Vec | null,
): number {
  const { lower, upper } = box;
  let decrease = 0;
  for (let j = 0; j < x.length && decrease < Infinity; j++) {
    const slope = Math.abs(cell.slope[j]);
    if (slope === 0) continue;
    const mu = convexity ? convexity[j] : 0;
    const room = Math.max(0, cell.slope[j] > 0 ? x[j] - lower[j] : upper[j] - x[j]);
    const t = Math.min(room, slope / mu);
    decrease += mu > 0 ? t * (slope - (mu * t) / 2) : t * slope;
  }
  return decrease;
}

/** f(x) minus the Lagrangian at x. */
function complementarity({ model: { rows }, duals, products }: Assessment): number {
  let total = 0;
  rows.forEach(({ lower, upper, price }, k) =>
    products[k].forEach((z, i) => {
      const y = duals ? duals.multipliers[k][i] : 0;
      if (y !== 0) total += y * ((y > 0 ? upper[i] : lower[i]) - z);
      if (price) total += price[i] * Math.max(0, lower[i] - z, z - upper[i]);
    }),
  );
  duals?.contacts.forEach((contact, k) => {
    const y = duals.multipliers[rows.length + k];
    total += dot(y, contact) - dot(y, products[rows.length + k]);
  });
  return total;
}

/** The bounds, tightened by bounded bodies, by rows, and by how much of f an l1 term can be. */
function boxAroundMinimisers(model: Model, aboveInfimum: number): Interval {
  const { kinks, images, rows } = model;
  if (!kinks && images.length + rows.length === 0) return model;
  const box = { lower: copyOf(model.lower), upper: copyOf(model.upper) };
  const tighten = (j: number, lower: number, upper: number) => {
    if (lower > box.lower[j]) box.lower[j] = lower;
    if (upper < box.upper[j]) box.upper[j] = upper;
  };
  kinks?.at.forEach((at, j) =>
    tighten(j, at - aboveInfimum / kinks.above[j], at + aboveInfimum / kinks.above[j]),
  );
  for (const {
    A,
    body: { enclosure },
  } of images) {
    if (enclosure) A.selection?.forEach((j, i) => tighten(j, enclosure.lower[i], enclosure.upper[i]));
  }
  for (const part of rows) {
    if (part.price || part.A.nonzeros > MAX_ENTRIES_SEARCHED) continue;
    tightenByRows(part, box, tighten);
  }
  return box;
}

/** With ±a·x <= limit and every term bounded below, no term exceeds its least value by more than the slack. */
function tightenByRows(
  part: Rows,
  box: Interval,
  tighten: (j: number, lower: number, upper: number) => void,
): void {
  const { indptr, indices, values } = part.A.toSparse();
  for (let i = 0; i < part.A.rows; i++) {
    for (const sign of [1, -1]) {
      const least = (k: number) => (sign * values[k] > 0 ? box.lower : box.upper)[indices[k]];
      let slack = sign > 0 ? part.upper[i] : -part.lower[i];
      for (let k = indptr[i]; k < indptr[i + 1] && slack < Infinity; k++) {
        if (values[k] !== 0) slack -= sign * values[k] * least(k);
      }
      for (let k = indptr[i]; k < indptr[i + 1] && slack < Infinity; k++) {
        const limit = least(k) + slack / (sign * values[k]);
        if (sign * values[k] > 0) tighten(indices[k], -Infinity, limit);
        else if (values[k] !== 0) tighten(indices[k], limit, Infinity);
      }
    }
  }
}
