// A ray: a direction d that every constraint allows without end, and along which f falls at a steady rate.
import type { Matrix, Vec } from '../../../linalg/types.js';
import { combine, dot, maxAbs, norm } from '../../../linalg/vector.js';
import { vector } from '../../../linalg/workspace.js';
import type { Image, Model, Rows } from '../../model/model.js';
import { unitsOfAll, type Units } from '../../model/units.js';
import { groupsOf } from '../../model/violation.js';
import { CANCELLED, MARGIN } from '../../tolerances.js';
import { cancelRows, NOISE_LEVELS, standingOf } from './cancel.js';

/** The ray that this direction gives, once its noise is removed, or null. */
export function proveRay(model: Model, proposed: Vec): Vec | null {
  const { lower, upper } = model;
  if (model.penalties.length + model.caps.length > 0) return null;
  const onlyLinearFalls = model.losses.every(({ loss }) => loss.infimum !== undefined);
  if (onlyLinearFalls && !(model.linear && dot(model.linear, proposed) < 0)) return null;
  const units = unitsOfAll(model);
  const extent = units.extent(proposed);
  const isOpen = (entry: number, j: number) => (entry > 0 ? upper[j] === Infinity : lower[j] === -Infinity);
  let kept = 0;
  for (const level of NOISE_LEVELS.toReversed()) {
    const d = proposed.map((entry, j) => (Math.abs(entry) > level * extent * units.variable[j] ? entry : 0));
    if (kept === (kept = d.reduce((count, entry) => count + +(entry !== 0), 0))) continue;
    for (let repairs = 0; ; repairs++) {
      d.forEach((entry, j) => isOpen(entry, j) || (d[j] = 0));
      const demands = demandsOn(model, d);
      const miss = demands.reduce((most, demand) => Math.max(most, demand.miss), 0);
      const standing = standingOf(miss <= CANCELLED ? fallAlong(model, d, units) : 0, miss, repairs);
      if (standing === 'proof') return d;
      if (standing === 'void') break;
      cancelRows(
        demands.map(({ A }) => A),
        d,
        demands.map(({ excess }) => excess),
      );
    }
  }
  return null;
}

/** By how much each entry of A·d is too large, or NaN where it is free; and the worst share of its terms. */
interface Demand {
  A: Matrix;
  excess: Vec;
  miss: number;
}

function demandsOn({ quadratics, losses, rows, images }: Model, d: Vec): Demand[] {
  const squares = losses.flatMap(({ A, loss }) => {
    if (!loss.isQuadratic || !loss.curvature) return [];
    const weights = vector(A.rows);
    loss.curvature(vector(A.rows), weights);
    return [rowDemand(A, d, (i) => weights[i] > 0)];
  });
  return [
    ...quadratics.map(({ Q }) => rowDemand(Q, d, () => true)),
    ...squares,
    ...rows
      .filter(({ price }) => !price)
      .map((part) => rowDemand(part.A, d, (i, dz, terms) => blocks(part, i, dz, terms))),
    ...images.map((image) => imageDemand(image, d)),
  ];
}

/** Whether a row's limits stand in the way, or nearly so. */
function blocks({ lower, upper }: Rows, i: number, dz: number, terms: number): boolean {
  return (upper[i] < Infinity && dz > -MARGIN * terms) || (lower[i] > -Infinity && dz < MARGIN * terms);
}

function productOf(A: Matrix, d: Vec): { dz: Vec; terms: Vec } {
  const [dz, terms] = [vector(A.rows), vector(A.rows)];
  A.times(d, dz);
  A.absTimes(d, terms);
  return { dz, terms };
}

function rowDemand(A: Matrix, d: Vec, isHeld: (i: number, dz: number, terms: number) => boolean): Demand {
  const { dz, terms } = productOf(A, d);
  let miss = 0;
  dz.forEach((entry, i) => {
    if (isHeld(i, entry, 0)) miss = Math.max(miss, Math.abs(entry) / terms[i] || 0);
    if (!isHeld(i, entry, terms[i])) dz[i] = NaN;
  });
  return { A, excess: dz, miss };
}

/** A cone allows the directions within it. Any other body is taken to allow none. */
function imageDemand({ A, body }: Image, d: Vec): Demand {
  if (!body.isCone && !body.conic) return rowDemand(A, d, () => true);
  const { dz, terms } = productOf(A, d);
  const apex = body.conic?.apex ?? vector(dz.length);
  const step = (norm(apex) || 1) / (norm(dz) || 1);
  const [point, excess] = [vector(dz.length), vector(dz.length)];
  combine(1, apex, step, dz, point);
  body.project(point, excess);
  combine(1 / step, point, -1 / step, excess, excess);
  const groups = groupsOf(body.conic?.cone, dz.length);
  let miss = 0;
  for (let g = 0, from = 0; g < groups.length; from += groups[g++]) {
    const [outside, size] = [excess, terms].map((v) => v.subarray(from, from + groups[g]));
    if (maxAbs(size) > 0) miss = Math.max(miss, norm(outside) / norm(size));
    if (maxAbs(outside) === 0) outside.fill(NaN);
  }
  return { A, excess, miss };
}

/** The slope down the ray, as a share of its terms. A tiny entry of d counts there as if it were large. */
function fallAlong({ linear, kinks, losses, rows }: Model, d: Vec, units: Units): number {
  const extent = units.extent(d);
  const large = d.map((entry, j) => entry && units.variable[j] * extent);
  let [slope, size] = [0, 0];
  const add = (term: number, enlargement = 1) => {
    slope += term;
    size += enlargement * Math.abs(term);
  };
  const rounded = (A: Matrix) => {
    const { dz, terms } = productOf(A, d);
    return dz.map((entry, i) => (Math.abs(entry) <= CANCELLED * terms[i] ? 0 : entry));
  };
  d.forEach((entry, j) => {
    if (linear && entry !== 0) add(linear[j] * entry, large[j] / Math.abs(entry));
    if (kinks) add(kinks.above[j] * Math.abs(entry));
  });
  for (const { A, loss, weight } of losses) {
    const dz = rounded(A);
    if (maxAbs(dz) > 0)
      add(weight * (loss.recession?.(dz) ?? Infinity), maxAbs(productOf(A, large).terms) / maxAbs(dz));
  }
  for (const { A, lower, upper, price } of rows) {
    if (!price) continue;
    rounded(A).forEach(
      (dz, i) => (dz > 0 ? upper[i] < Infinity : lower[i] > -Infinity) && add(price[i] * Math.abs(dz)),
    );
  }
  return -slope / size;
}
