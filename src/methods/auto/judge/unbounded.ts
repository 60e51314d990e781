// A ray: a direction d that every constraint allows without end, and along which f falls at a steady rate.
import type { Matrix, Vec } from '../../../linalg/types.js';
import { dot, maxAbs, norm } from '../../../linalg/vector.js';
import { copyOf, vector } from '../../../linalg/workspace.js';
import type { LossPart } from '../../../problem/types.js';
import { infimumOf } from '../../model/accuracy.js';
import { buildModel, type Image, type Model, type Rows } from '../../model/model.js';
import { unitsOfAll } from '../../model/units.js';
import { groupsOf } from '../../model/groups.js';
import { CANCELLED, MARGIN, TANGENT } from '../../tolerances.js';
import { cancelRows, isProof, isRepairable } from './cancel.js';
import { ontoPolar } from './multipliers.js';

/** The shares of the largest entry below which entries of d and of A·d are taken for noise, tried in turn. */
const RAY_NOISE = [1e-5, 1e-8, 1e-11, 0, 1e-3, 3e-2];

/** The ray that this direction gives, once its noise is removed, or null. Its slope has to exceed `rounding`. */
export function proveRay(model: Model, proposed: Vec, rounding: (ray: Vec) => number): Vec | null {
  const { dimension, lower, upper } = model;
  if (infimumOf({ ...model, linear: null }) > -Infinity && !(model.linear && dot(model.linear, proposed) < 0))
    return null;
  const caps = model.caps.map(({ objective }) => buildModel(dimension, objective, []));
  const isCurved = model.images.some(({ body }) => body.conic ?? body.isCone);
  const units = unitsOfAll(model, ...caps);
  const extent = units.extent(proposed);
  const large = units.variable.map((unit) => unit * extent);
  const isOpen = (entry: number, j: number) => (entry > 0 ? upper[j] === Infinity : lower[j] === -Infinity);
  const staysWithin = (cap: Model, d: Vec) => {
    const { slope, terms } = slopeAlong(cap, d, large);
    return slope < Infinity && slope <= CANCELLED * terms;
  };
  for (const level of RAY_NOISE) {
    const d = proposed.map((entry, j) => (Math.abs(entry) > level * large[j] ? entry : 0));
    for (let repairs = 0; ; repairs++) {
      d.forEach((entry, j) => isOpen(entry, j) || (d[j] = 0));
      const demands = [model, ...caps].flatMap((part) => demandsOn(part, d));
      const miss = demands.reduce((most, demand) => Math.max(most, demand.miss), 0);
      if (miss <= CANCELLED && caps.every((cap) => staysWithin(cap, d))) {
        const { slope, size } = slopeAlong(model, d, large);
        const least = isCurved ? TANGENT * Math.sqrt(miss + Number.EPSILON) * size : 0;
        if (isProof(-slope / size, miss) && -slope > Math.max(least, rounding(d))) return d;
      }
      const change = demands.reduce((most, demand) => Math.max(most, snap(demand, large, level)), 0);
      if (!isRepairable(change, repairs, level)) break;
      cancelRows(
        demands.map(({ A }) => A),
        d,
        demands.map(({ excess }) => excess),
      );
    }
  }
  return null;
}

/** By how much each entry of dz = A·d is too large, or NaN where it is free; and the worst share of its terms. */
interface Demand {
  A: Matrix;
  dz: Vec;
  excess: Vec;
  miss: number;
}

/** Demands that the entries of A·d below the noise `level` vanish. Returns the largest change asked for, as a share. */
function snap({ A, dz, excess }: Demand, large: Vec, level: number): number {
  const sizes = vector(A.rows);
  A.absTimes(large, sizes);
  let change = 0;
  dz.forEach((entry, i) => {
    if (Math.abs(entry) <= level * sizes[i]) excess[i] = entry;
    change = Math.max(change, Math.abs(excess[i]) / sizes[i] || 0);
  });
  return change;
}

function demandsOn({ quadratics, losses, penalties, rows, images }: Model, d: Vec): Demand[] {
  const ofLoss = ({ A, loss }: LossPart) => {
    const weights = vector(A.rows);
    if (loss.isQuadratic) loss.curvature?.(vector(A.rows), weights);
    return rowDemand(A, d, (i) => weights[i] > 0);
  };
  return [
    ...quadratics.map(({ Q }) => rowDemand(Q, d, () => true)),
    ...losses.map(ofLoss),
    ...penalties.map(({ A }) => rowDemand(A, d, () => false)),
    ...rows.map((part) => rowDemand(part.A, d, (i, dz, terms) => !part.price && blocks(part, i, dz, terms))),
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
  const excess = dz.map((entry, i) => {
    if (isHeld(i, entry, 0)) miss = Math.max(miss, Math.abs(entry) / terms[i] || 0);
    return isHeld(i, entry, terms[i]) ? entry : NaN;
  });
  return { A, dz, excess, miss };
}

/** A cone allows the directions within it. Any other body is taken to allow none. */
function imageDemand({ A, body }: Image, d: Vec): Demand {
  if (!body.isCone && !body.conic) return rowDemand(A, d, () => true);
  const { dz, terms } = productOf(A, d);
  const excess = copyOf(dz);
  ontoPolar(body, excess);
  const groups = groupsOf(body.conic?.cone, dz.length);
  let miss = 0;
  for (let g = 0, from = 0; g < groups.length; from += groups[g++]) {
    const [outside, size] = [excess, terms].map((v) => v.subarray(from, from + groups[g]));
    if (maxAbs(size) > 0) miss = Math.max(miss, norm(outside) / norm(size));
    if (maxAbs(outside) === 0) outside.fill(NaN);
  }
  return { A, dz, excess, miss };
}

/** The slope far along d, and the size of its terms. In `size`, a tiny entry of d counts as if it were `large`. */
function slopeAlong({ linear, kinks, losses, penalties, rows }: Model, d: Vec, largest: Vec) {
  const large = d.map((entry, j) => entry && largest[j]);
  let [slope, terms, size] = [0, 0, 0];
  const add = (term: number, enlargement = 1) => {
    slope += term;
    terms += Math.abs(term);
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
  for (const part of [...losses, ...penalties]) {
    const dz = rounded(part.A);
    if (maxAbs(dz) === 0) continue;
    const rate = ('loss' in part ? part.loss : part.penalty).recession?.(dz) ?? Infinity;
    add(part.weight * rate, maxAbs(productOf(part.A, large).terms) / maxAbs(dz));
  }
  for (const { A, lower, upper, price } of rows) {
    if (!price) continue;
    rounded(A).forEach(
      (dz, i) => (dz > 0 ? upper[i] < Infinity : lower[i] > -Infinity) && add(price[i] * Math.abs(dz)),
    );
  }
  return { slope, terms, size };
}
