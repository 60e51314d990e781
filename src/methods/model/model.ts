import type { Body, ConvexSet, Interval, Loss, PricedRows } from '../../catalog/types.js';
import { embed } from '../../linalg/matrix.js';
import { sumKinks, type Kinks } from '../../linalg/separable.js';
import type { Matrix, Vec } from '../../linalg/types.js';
import { clamp, maxAbs, scatter, scatterAdd } from '../../linalg/vector.js';
import { filled, lastingCopy, resident, vector } from '../../linalg/workspace.js';
import { sumTerms } from '../../problem/sum-terms.js';
import type { Constraint, LossPart, Objective, PenaltyPart } from '../../problem/types.js';

/** The differentiable part of an objective, without its constant. */
export interface SmoothParts {
  dimension: number;
  losses: LossPart[];
  quadratics: Objective['quadratics'];
  linear: Vec | null;
}

export type { Kinks };

/** What is handled exactly, one variable at a time. */
export interface Separable extends Interval {
  kinks: Kinks | null;
  /** Variables whose slope is unbounded at 0, which steps approach but never reach. */
  steep: number[];
}

/** Of a part that presolve added: `limit` is the one row whose multiplier is its source's price. */
export type Role = 'form' | 'limit';

export interface Rows extends PricedRows {
  /** The constraint these rows come from; null for rows of the objective. */
  source: Constraint | null;
  role?: Role;
}

export interface Image {
  A: Matrix;
  body: Body;
  source: Constraint;
  role?: Role;
}

/** objective <= limit */
export interface Cap {
  objective: Objective;
  limit: number;
  source: Constraint;
}

/** A problem sorted by how each part can be treated. No engine takes caps: presolve turns them into cones. */
export interface Model extends SmoothParts, Separable {
  constant: number;
  rows: Rows[];
  images: Image[];
  penalties: PenaltyPart[];
  caps: Cap[];
  /** The variables from this one on were added for a conic form. */
  firstAdded?: number;
  constraints: Constraint[];
}

/** With these, the Lagrangian's gradient is that of the smooth parts plus Σ Aᵀ·multipliers. */
export interface Duals {
  /** For each of the model's rows, then its images, then its penalties. Positive at an upper limit. */
  multipliers: Vec[];
  /**
   * For each image, the point of its body at which the multiplier is an outward normal; the apex will do for
   * a cone. Then for each penalty, the point at which the multiplier is a subgradient of weight·h.
   */
  contacts: Vec[];
}

/** A copy that outlives the workspace. */
export const lastingDuals = ({ multipliers, contacts }: Duals): Duals => ({
  multipliers: multipliers.map(lastingCopy),
  contacts: contacts.map(lastingCopy),
});

export const NO_OBJECTIVE: Objective = sumTerms([], 0);

export function buildModel(
  dimension: number,
  objective: Objective,
  constraints: Constraint[],
  { lower, upper } = mergedBounds(constraints, dimension),
): Model {
  const { losses, quadratics, linear, constant } = objective;
  const model: Model = {
    dimension,
    losses,
    quadratics,
    linear: linear && maxAbs(linear) > 0 ? linear : null,
    constant,
    lower,
    upper,
    kinks: null,
    steep: steepVariables(losses),
    rows: [],
    images: [],
    penalties: objective.penalties,
    caps: [],
    constraints,
  };
  for (const constraint of constraints) addConstraint(model, constraint);
  for (const absolute of objective.absolutes) addAbsolute(model, absolute);
  for (const rows of objective.priced) model.rows.push({ ...rows, source: null });
  return model;
}

export const needsMultipliers = (model: Model): boolean => model.rows.length + model.images.length > 0;

/** Whether anything but bounds limits x. */
export const isCoupled = ({ rows, images, caps }: Model): boolean =>
  images.length + caps.length > 0 || rows.some(({ price }) => !price);

/** Calls `visit` with each variable that a set's bounds limit, and that variable's position in the set. */
export function forEachBound(
  { set, indices }: Constraint,
  visit: (variable: number, bounds: NonNullable<ConvexSet['bounds']>, position: number) => void,
): void {
  const { bounds } = set;
  if (bounds) for (let i = 0; i < bounds.lower.length; i++) visit(indices ? indices[i] : i, bounds, i);
}

/** The merged bounds, to be read only: where one set bounds all of x, they are its own. */
export function sharedBounds(constraints: Constraint[], dimension: number): Interval {
  const bounded = constraints.filter(({ set }) => set.bounds);
  const only = bounded.length === 1 && !bounded[0].indices ? bounded[0].set.bounds : null;
  if (only?.lower.length !== dimension) return mergedBounds(constraints, dimension);
  return { lower: resident(only.lower), upper: resident(only.upper) };
}

export function mergedBounds(constraints: Constraint[], dimension: number): Interval {
  const [lower, upper] = [filled(dimension, -Infinity), filled(dimension, Infinity)];
  for (const { set, indices } of constraints) {
    const { bounds } = set;
    for (let i = 0; bounds && i < bounds.lower.length; i++) {
      const j = indices ? indices[i] : i;
      lower[j] = Math.max(lower[j], bounds.lower[i]);
      upper[j] = Math.min(upper[j], bounds.upper[i]);
    }
  }
  return { lower, upper };
}

function addConstraint(model: Model, source: Constraint): void {
  const { dimension } = model;
  const { rows, image, cap } = source.set;
  const { indices } = source;
  if (rows?.A.rows) model.rows.push({ ...rows, A: embed(rows.A, indices, dimension), price: null, source });
  if (image) model.images.push({ A: embed(image.A, indices, dimension), body: image.body, source });
  if (cap) {
    const within = (own: Int32Array | null) =>
      indices && own ? own.map((j) => indices[j]) : (own ?? indices);
    const terms = cap.terms.map((part) => ({ ...part, indices: within(part.indices) }));
    model.caps.push({ objective: sumTerms(terms, dimension), limit: cap.limit, source });
  }
}

/** |xⱼ − b| is a kink, unless xⱼ has one elsewhere already; any other absolute value is a priced row. */
function addAbsolute(model: Model, { A, b, weights }: Objective['absolutes'][number]): void {
  const { selection } = A;
  const { kinks: taken, dimension: n } = model;
  if (!selection || (taken && selection.some((j, i) => taken.above[j] > 0 && taken.at[j] !== b[i]))) {
    model.rows.push({ A, lower: b, upper: b, price: weights, source: null });
    return;
  }
  const kinks = (model.kinks ??= { at: vector(n), below: vector(n), above: vector(n) });
  scatter(b, selection, kinks.at);
  scatterAdd(-1, weights, selection, kinks.below);
  scatterAdd(1, weights, selection, kinks.above);
}

export const DOMAIN = "the objective's domain";

export const edgeOf = ({ domain }: Loss, row: number): number => domain?.edge?.[row] ?? 0;

/** A·x is `margin` inside the domain on the rows where a loss is steep, and within it on its others. */
export function steepRows({ A, loss }: LossPart, margin: number): Constraint {
  const lower = Float64Array.from(loss.domain!.steep, (isSteep, i) => edgeOf(loss, i) + isSteep * margin);
  return { set: { rows: { A, lower, upper: filled(A.rows, Infinity) } }, indices: null, name: DOMAIN };
}

function steepVariables(losses: LossPart[]): number[] {
  return losses.flatMap(({ A: { selection }, loss: { domain } }) =>
    selection && domain && !domain.edge ? Array.from(selection).filter((_, i) => domain.steep[i]) : [],
  );
}

export const kinkValue = (kinks: Kinks | null, x: Vec): number => (kinks ? sumKinks(x, kinks) : 0);

export const isRows = (part: { A: Matrix }): part is Rows => 'lower' in part;

export const isImage = (part: Rows | Image): part is Image => 'body' in part;

/** Σ price·|z − limit|: what priced rows add to the objective. */
export function priceOf(part: Rows | Image, z: Vec): number {
  if (isImage(part) || !part.price) return 0;
  const { price, lower, upper } = part;
  let cost = 0;
  for (let i = 0; i < z.length; i++) cost += price[i] * Math.max(0, lower[i] - z[i], z[i] - upper[i]);
  return cost;
}

/** The parts that have multipliers, in the order of `Duals.multipliers`. */
export const dualParts = ({ rows, images, penalties }: Model) => [...rows, ...images, ...penalties];

/** The model's constraints and its objective's domain, with nothing to minimise. */
export function withoutObjective(model: Model): Model {
  const domains = model.losses
    .filter(({ A, loss }) => loss.domain && !A.selection)
    .map((part) => steepRows(part, 0));
  const rows = [
    ...model.rows.filter(({ price }) => !price),
    ...domains.map((source) => ({ ...source.set.rows!, price: null, source })),
  ];
  const nothing = {
    losses: [],
    quadratics: [],
    linear: null,
    constant: 0,
    kinks: null,
    steep: [],
    penalties: [],
  };
  return { ...model, ...nothing, rows, constraints: [...model.constraints, ...domains] };
}

export const hasObjective = ({ losses, quadratics, linear, kinks, penalties, rows }: Model): boolean =>
  Boolean(linear ?? kinks) ||
  losses.length + quadratics.length + penalties.length > 0 ||
  rows.some(({ price }) => price);

export const rowCountOf = ({ rows }: Model): number => rows.reduce((count, { A }) => count + A.rows, 0);

/** Where a steep variable starts. */
const SMALL_START = 1e-6;

/** Moves x within the bounds, and its steep variables off 0. */
export function placeStart({ lower, upper, steep }: Model, x: Vec): Vec {
  clamp(x, lower, upper, x);
  for (const j of steep) x[j] ||= Math.min(SMALL_START, upper[j]);
  return x;
}
