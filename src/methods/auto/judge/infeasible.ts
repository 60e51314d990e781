// Farkas: every feasible x has Σ y·(A·x) <= Σ (the most that y·z can be within the limits). If no x within
// the bounds brings the left side down that far, there is no feasible x.
import { hasCrossed } from '../../../linalg/separable.js';
import type { Vec } from '../../../linalg/types.js';
import { dot, maxAbs, norm } from '../../../linalg/vector.js';
import { copyOf, vector } from '../../../linalg/workspace.js';
import { sharingOf } from '../../model/groups.js';
import type { Image, Model, Rows } from '../../model/model.js';
import { Units } from '../../model/units.js';
import { CANCELLED, MARGIN, VANISHED_SHARE } from '../../tolerances.js';
import { asPosed, type Form } from '../presolve/form.js';
import type { Conflict } from '../types.js';
import { cancelColumns, isProof, isRepairable, NOISE_LEVELS, REPAIRABLE } from './cancel.js';
import { ontoGraph, ontoPolar, withRightSigns } from './multipliers.js';

/** A bounded body is probed from this many times its size away. */
const AFAR = 1e7;

/** The proof for bounds that cross, or null. It needs no multipliers. */
export function crossedBounds(model: Model): Conflict | null {
  if (!hasCrossed(model)) return null;
  const multipliers = [...model.rows, ...model.images].map(({ A }) => new Float64Array(A.rows));
  return { outcome: 'infeasible', form: asPosed(model), multipliers };
}

/** The proof that these multipliers give, once their noise is removed, or null. */
export function proveInfeasible(form: Form, proposed: Vec[]): Conflict | null {
  const { model } = form;
  const parts = [...model.rows, ...model.images];
  const matrices = parts.map(({ A }) => A);
  const units = new Units(model.dimension, parts);
  const weights = units.row.map((unit, k) =>
    unit.map((size, i) => (size || Infinity) * Math.abs(proposed[k][i]) || 0),
  );
  const heaviest = weights.reduce((most, part) => Math.max(most, maxAbs(part.filter(Number.isFinite))), 0);
  // A limit of 1e-16 beside ordinary ones is rounding in the data, so each counts a share of the usual size too.
  const floor = VANISHED_SHARE * units.limitExtent() * heaviest;
  for (const level of NOISE_LEVELS) {
    const y = weights.map((part, k) =>
      proposed[k].map((entry, i) => (part[i] > level * heaviest ? entry : 0)),
    );
    for (let repairs = 0; ; repairs++) {
      const { margin, miss, sums, mustVanish, isStray } = examine(model, y, floor);
      if (isProof(margin, miss)) return { outcome: 'infeasible', form, multipliers: y };
      if (!(margin > 0 && isRepairable(Math.min(miss, REPAIRABLE), repairs))) break;
      if (miss > REPAIRABLE) parts.forEach((part, k) => prune(part, y[k], isStray));
      else cancelColumns(matrices, y, sums, mustVanish);
    }
  }
  return null;
}

/** A sum that is far from cancelling is made of noise, so its rows go, each with the rest of its cone. */
function prune(part: Rows | Image, y: Vec, isStray: Vec): void {
  const touched = vector(y.length);
  part.A.absTimes(isStray, touched);
  const groups = sharingOf(part);
  for (let g = 0, from = 0, to; from < y.length; from = to) {
    to = from + (groups ? groups[g++] : 1);
    for (let i = from; i < to; i++) if (touched[i] > 0 && y[i] !== 0) y.fill(0, from, to);
  }
}

/** Makes y admissible, and measures the contradiction and the worst sum that should be 0. */
function examine(model: Model, y: Vec[], floor: number) {
  const { dimension, lower, upper, rows, images } = model;
  let [excess, size, miss] = [0, floor, 0];
  const add = (term: number) => {
    excess += term;
    size += Math.abs(term);
  };
  rows.forEach((part, k) => {
    if (part.price) y[k].fill(0);
    withRightSigns(part, y[k]).forEach(
      (entry, i) => entry && add(-entry * (entry > 0 ? part.upper : part.lower)[i]),
    );
  });
  images.forEach((image, i) => subtractSupport(image, y[rows.length + i], add));
  const [sums, terms] = [vector(dimension), vector(dimension)];
  [...rows, ...images].forEach(({ A }, k) => {
    A.addTransposeTimes(y[k], sums);
    A.addAbsTransposeTimes(y[k], terms);
  });
  const [mustVanish, isStray] = [new Uint8Array(dimension), vector(dimension)];
  for (let j = 0; j < dimension; j++) {
    const share = Math.abs(sums[j]) / terms[j] || 0;
    const bound = sums[j] > 0 ? lower[j] : upper[j];
    const isOpen = !Number.isFinite(bound);
    mustVanish[j] = +((isOpen || share < MARGIN) && (lower[j] === -Infinity || upper[j] === Infinity));
    isStray[j] = +(isOpen && share > REPAIRABLE);
    if (isOpen) miss = Math.max(miss, share);
    else if (share > CANCELLED) add(sums[j] * bound);
  }
  return { margin: excess / size, miss, sums, mustVanish, isStray };
}

/** Takes off the most that y·z can be in the body. Unless that is bounded, y is first made a normal of it. */
function subtractSupport({ body }: Image, y: Vec, add: (term: number) => void): void {
  if (maxAbs(y) === 0) return;
  const { enclosure, conic } = body;
  const project = (point: Vec) => body.project(point, point);
  if (conic ?? body.isCone) {
    ontoPolar(body, y);
    return conic?.apex.forEach((entry, i) => add(-entry * y[i]));
  }
  if (!enclosure) return ontoGraph(vector(y.length), y, project).forEach((entry, i) => add(-entry * y[i]));
  // y = normal + rest, where the normal is exact at its contact and the enclosure limits the rest.
  const center = enclosure.lower.map((low, i) => low / 2 + enclosure.upper[i] / 2);
  const step = (AFAR * (norm(enclosure.upper.map((high, i) => high - center[i])) || 1)) / norm(y);
  const contact = copyOf(center.map((entry, i) => entry + step * y[i]));
  project(contact);
  add(-dot(y, contact));
  contact.forEach((entry, i) => {
    const rest = (entry - center[i]) / step;
    add(-rest * ((rest > 0 ? enclosure.upper : enclosure.lower)[i] - entry));
  });
}
