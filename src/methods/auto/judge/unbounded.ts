import type { Matrix, Vec } from '../../../linalg/types.js';
import { distance, maxAbs, norm } from '../../../linalg/vector.js';
import { vector } from '../../../linalg/workspace.js';
import type { Image, Model, Rows } from '../../model/model.js';

/** An entry of A·d below this share of the terms it sums is 0. */
const CANCELLED = 1e-12;
/** The slope at infinity has to be negative by this share of its terms. */
const SLOPE_MARGIN = 1e-8;
const MAX_ENTRIES_SHOWN = 6;

/** Whether the sets allow any distance along d, and f falls without limit there. */
export function isRay(model: Model, d: Vec, cancelled = CANCELLED): boolean {
  const imageOf = (A: Matrix) => roundedProduct(A, d, cancelled);
  let [slope, size] = [0, 0];
  const add = (term: number) => {
    slope += term;
    size += Math.abs(term);
  };
  d.forEach((entry, j) => {
    if (entry > 0 ? model.upper[j] < Infinity : entry < 0 && model.lower[j] > -Infinity) add(Infinity);
    if (model.linear) add(model.linear[j] * entry);
    if (model.kinks) add(model.kinks.above[j] * Math.abs(entry));
  });
  if (model.quadratics.some(({ Q }) => maxAbs(imageOf(Q)) > 0)) return false;
  for (const { A, loss, weight } of model.losses) {
    const dz = imageOf(A);
    if (maxAbs(dz) > 0) add(weight * (loss.recession?.(dz) ?? Infinity));
  }
  for (const rows of model.rows) add(rowsSlope(rows, imageOf(rows.A)));
  return (
    slope < -SLOPE_MARGIN * size && model.images.every((image) => recedes(image, imageOf(image.A), cancelled))
  );
}

/** A·d, with entries that cancel to rounding set to 0. */
function roundedProduct(A: Matrix, d: Vec, cancelled: number): Vec {
  const [dz, size] = [vector(A.rows), vector(A.rows)];
  A.times(d, dz);
  A.absTimes(d, size);
  dz.forEach((entry, i) => (dz[i] = Math.abs(entry) <= cancelled * size[i] ? 0 : entry));
  return dz;
}

function rowsSlope({ lower, upper, price }: Rows, dz: Vec): number {
  return dz.reduce((slope, entry, i) => {
    const leaves = entry > 0 ? upper[i] < Infinity : entry < 0 && lower[i] > -Infinity;
    return leaves ? slope + Math.abs(entry) * (price ? price[i] : Infinity) : slope;
  }, 0);
}

function recedes({ body }: Image, dz: Vec, cancelled: number): boolean {
  if (!body.isCone) return maxAbs(dz) === 0;
  const nearest = vector(dz.length);
  body.project(dz, nearest);
  return distance(dz, nearest) <= cancelled * norm(dz);
}

export function rayMessage(d: Vec): string {
  const largest = maxAbs(d);
  const moving = [...d.keys()].filter((j) => Math.abs(d[j]) > 1e-9 * largest);
  const shown = moving.sort((i, j) => Math.abs(d[j]) - Math.abs(d[i])).slice(0, MAX_ENTRIES_SHOWN);
  const entries = shown.map((j) => `d[${j}] = ${Number((d[j] / largest).toPrecision(4))}`).join(', ');
  const rest = moving.length > shown.length ? ` and ${moving.length - shown.length} smaller entries` : '';
  return `The objective falls without limit along the feasible direction with ${entries}${rest}.`;
}
