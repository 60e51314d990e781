import type { Body, ConvexSet, Interval, LinearRows } from '../../../catalog/types.js';
import { identity, matrixFrom, product } from '../../../linalg/matrix.js';
import type { Matrix, Vec } from '../../../linalg/types.js';
import { distance, dot, maxAbs, norm } from '../../../linalg/vector.js';
import { copyOf, filled, vector } from '../../../linalg/workspace.js';
import type { Constraint } from '../../../problem/types.js';
import type { Assessment } from '../../model/assess.js';
import type { Image, Model, Rows } from '../../model/model.js';
import { isPressed, Sizes } from '../../model/sizes.js';
import { once } from '../../../once.js';
import { rowSizes } from '../polish/units.js';
import type { Significance } from './significance.js';

/** A row of a loss this close to a flat stretch, as a share of its terms, counts as on it. */
const SLACK = 1e-9;
/** A face's row that cancels to this share of its terms is made of the normal's error. */
const CANCELS = 1e-6;
const NAME = 'the set of minimisers';

export const describesSolutions = ({ losses }: Pick<Model, 'losses'>): boolean =>
  losses.every(({ loss }) => loss.solutionSet);

/**
 * All minimisers, from one of them and its multipliers. They share each loss's gradient and Q·x, and by
 * complementary slackness each lies on every face that a nonzero multiplier exposes; those faces stand in
 * for the equation c·x = c·x*, which would leave no interior.
 * The faces of curved bodies are listed apart, since they come from inexact normals.
 */
export function solutionSet(
  at: Assessment,
  significance: Significance,
): { sets: Constraint[]; faces: Constraint[] } {
  const { model, products, duals } = at;
  const sets = [whole({ bounds: heldBounds(at, significance.variable) }), ...curvedParts(at)];
  model.rows.forEach((rows, k) => {
    sets.push(rowsOn(rows.A, heldRows(rows, products[k], duals!.multipliers[k], significance.row(k))));
  });
  const faces: Constraint[] = [];
  model.images.forEach((image, i) => {
    const k = model.rows.length + i;
    const normal = significance.overNoise(k, image, duals!.multipliers[k]);
    const noise = 1 / maxAbs(normal);
    const point = image.body.conic ? products[k] : duals!.contacts[i];
    const face = noise < 1 ? faceOf(image.body, point, normal, Math.min(noise, 1e-3)) : null;
    if (face) faces.push(...behind(image, face, significance.units!.variable, significance.units!.row[k]));
    else sets.push(whole({ image }));
  });
  return { sets, faces };
}

/** What the objective's curvature alone makes all minimisers share. It takes no multipliers. */
export function curvedParts({ model, point, products }: Assessment): Constraint[] {
  const sets: Constraint[] = [];
  model.losses.forEach(({ A, loss }, k) => {
    if (!loss.solutionSet) return;
    const slack = vector(A.rows);
    A.absTimes(point.x, slack);
    const typical = norm(slack) / Math.sqrt(A.rows);
    const { map, lower, upper } = loss.solutionSet(
      point.z[k],
      slack.map((size) => SLACK * (size + 1e-3 * typical)),
    );
    sets.push(rowsOn(map ? product(map, A) : A, { lower, upper }));
  });
  for (const { Q } of model.quadratics) {
    const Qx = vector(Q.rows);
    Q.times(point.x, Qx);
    sets.push(rowsOn(Q, { lower: Qx, upper: Qx }));
  }
  model.penalties.forEach(({ A, penalty }, i) => {
    const z = products[model.rows.length + model.images.length + i];
    if (penalty.isStrictlyConvex) sets.push(rowsOn(A, { lower: z, upper: z }));
  });
  return sets;
}

const whole = (set: ConvexSet): Constraint => ({ set, indices: null, name: NAME });

function rowsOn(A: Matrix, interval: Interval): Constraint {
  return A.selection
    ? { set: { bounds: interval }, indices: A.selection, name: NAME }
    : whole({ rows: { ...interval, A } });
}

/** Where gradient·t + kink(t) is least over each variable's bounds. */
function heldBounds(assessment: Assessment, noise: Vec): Interval {
  const {
    model,
    point: { x, gradient },
  } = assessment;
  const { kinks } = model;
  const sizes = once(() => new Sizes(assessment));
  const isHeld = (j: number, slope: number) => isPressed(assessment, sizes, j, slope);
  const [lower, upper] = [copyOf(model.lower), copyOf(model.upper)];
  for (let j = 0; j < x.length; j++) {
    const at = kinks ? kinks.at[j] : x[j];
    const below = gradient[j] + (kinks ? kinks.below[j] : 0);
    const above = gradient[j] + (kinks ? kinks.above[j] : 0);
    if (kinks && below < above) {
      if (below < -noise[j]) lower[j] = Math.max(lower[j], at);
      if (above > noise[j]) upper[j] = Math.min(upper[j], at);
    }
    if ((x[j] >= at ? above : below) > noise[j] && isHeld(j, x[j] >= at ? above : below)) upper[j] = x[j];
    if ((x[j] <= at ? below : above) < -noise[j] && isHeld(j, x[j] <= at ? below : above)) lower[j] = x[j];
  }
  return { lower, upper };
}

/** A row with a multiplier stays at its limit, or anywhere beyond it if it pays its full price. */
function heldRows({ lower, upper, price }: Rows, z: Vec, y: Vec, noise: Vec): Interval {
  const held = { lower: copyOf(lower), upper: copyOf(upper) };
  y.forEach((multiplier, i) => {
    if (multiplier > noise[i]) held.lower[i] = Math.min(upper[i], z[i]);
    if (multiplier < -noise[i]) held.upper[i] = Math.max(lower[i], z[i]);
    if (price && multiplier >= price[i] - noise[i]) held.upper[i] = Infinity;
    if (price && multiplier <= noise[i] - price[i]) held.lower[i] = -Infinity;
  });
  return held;
}

/** A body that cannot name its faces is probed: from far out along the normal, a round one looks like a point. */
function faceOf(body: Body, contact: Vec, normal: Vec, tolerance: number): ConvexSet {
  if (body.face) return body.face(contact, normal, tolerance);
  const size = norm(contact) || 1;
  const far = contact.map(
    (value, i) => value + size * (Math.cos(i * i + 1) + (1e7 * normal[i]) / norm(normal)),
  );
  body.project(far, far);
  if (distance(far, contact) <= 1e-4 * size) return { bounds: { lower: contact, upper: contact } };
  const A = matrixFrom({ format: 'dense', rows: 1, cols: normal.length, values: copyOf(normal) });
  const rows: LinearRows = { A, lower: filled(1, dot(normal, contact)), upper: filled(1, Infinity) };
  return { rows, image: { A: identity(normal.length), body } };
}

/** { x : A·x ∈ face } */
function behind({ A }: Image, face: ConvexSet, units: Vec, sizes: Vec): Constraint[] {
  if (A.selection) return [{ set: face, indices: A.selection, name: NAME }];
  const after = (outer: Matrix) => product(matrixFrom(outer.toSparse()), A);
  const { bounds, rows, image } = face;
  return [
    ...(bounds ? [rowsOn(A, bounds)] : []),
    ...(rows ? [withoutNoise(after(rows.A), rows, units, sizes)] : []),
    ...(image ? [whole({ image: { A: after(image.A), body: image.body } })] : []),
  ];
}

/** The rows A of a face behind a matrix, less those that say nothing. */
function withoutNoise(A: Matrix, face: LinearRows, units: Vec, sizes: Vec): Constraint {
  const [own, terms] = [rowSizes(A, units), rowSizes(face.A, sizes)];
  const isNoise = (i: number) => own[i] <= CANCELS * terms[i];
  return rowsOn(A, {
    lower: face.lower.map((limit, i) => (isNoise(i) ? -Infinity : limit)),
    upper: face.upper.map((limit, i) => (isNoise(i) ? Infinity : limit)),
  });
}

/** Shifts the set's limits by the first phase's error, so that it certainly holds the minimiser found. */
export function admit(set: Model, { point: { x } }: Assessment): Model {
  const widen = (lower: Vec, upper: Vec, z: Vec) =>
    z.forEach((value, i) => {
      const isEquation = lower[i] >= upper[i];
      lower[i] = isEquation ? value : Math.min(lower[i], value);
      upper[i] = isEquation ? value : Math.max(upper[i], value);
    });
  widen(set.lower, set.upper, x);
  for (const rows of set.rows) {
    const z = vector(rows.A.rows);
    rows.A.times(x, z);
    widen((rows.lower = copyOf(rows.lower)), (rows.upper = copyOf(rows.upper)), z);
  }
  return set;
}
