// The sizes of a model's variables, rows and objective near a point, however much vanishes there.
import type { Loss } from '../../../catalog/types.js';
import type { Matrix, Vec } from '../../../linalg/types.js';
import { copyOf, filled, vector } from '../../../linalg/workspace.js';
import { dualParts, type Image, type Model } from '../../model/model.js';
import { groupsOf } from '../../model/groups.js';

const VANISHED = 1e-9;
const SWEEPS = 60;
const NOISE = 1e-8;
/** A loss's slopes are measured this share of a unit away. */
const PROBE = 0.1;

/** Terms that should be alike in size: coefficients of variables, and constants, whose column is −1. */
interface Link {
  columns: number[];
  logs: number[];
}

/**
 * Units that make the terms of each row, and of each cone, alike in their logarithms (Curtis and Reid),
 * and are no less than |x|. A variable that vanishes thus takes its unit from those beside it, or else from
 * `fallback`, a size for each variable that is not added by the form.
 */
export function variableUnits(model: Model, x: Vec, fallback: Vec): Vec {
  const links = withoutNoise(linksOf(model), model.firstAdded ?? x.length);
  const floor = x.map((value) => Math.log(Math.abs(value)));
  for (const j of logarithmsOf(model)) floor[j] = -Infinity;
  const [logs, sums, counts] = [copyOf(floor), vector(x.length), vector(x.length)];
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const link of links) addWishes(link, logs, sums, counts);
    logs.forEach((_, j) => counts[j] > 0 && (logs[j] = Math.max(floor[j], sums[j] / counts[j])));
    sums.fill(0);
    counts.fill(0);
  }
  const used = vector(x.length).map(
    (_, j) => Math.abs(model.linear?.[j] ?? 0) + (model.kinks?.above[j] ?? 0),
  );
  for (const { A } of [...model.losses, ...dualParts(model)]) A.addColumnSquares(null, used);
  for (const { Q } of model.quadratics) Q.addDiagonal(used);
  const units = raised(logs.map(Math.exp), links, fallback);
  return units.map((unit, j) =>
    used[j] > 0 ? unit : Math.max(Math.abs(x[j]), fallback[j] < Infinity ? fallback[j] : 0) || unit,
  );
}

/** Each variable is asked for the unit that gives its term the mean size. */
function addWishes({ columns, logs: entries }: Link, logs: Vec, sums: Vec, counts: Vec): void {
  let [total, known] = [0, 0];
  for (let p = 0; p < columns.length; p++) {
    const size = entries[p] + (columns[p] < 0 ? 0 : logs[columns[p]]);
    if (size === -Infinity) continue;
    total += size;
    known++;
  }
  for (let p = 0; known > 0 && p < columns.length; p++) {
    if (columns[p] < 0) continue;
    sums[columns[p]] += total / known - entries[p];
    counts[columns[p]]++;
  }
}

/** An entry that is tiny beside both its row and its column is what rounding left of a 0. A form adds none. */
function withoutNoise(links: Link[], dimension: number): Link[] {
  const isData = (j: number) => j >= 0 && j < dimension;
  const shares = links.map(({ columns, logs }) => {
    const largest = logs.reduce(
      (most, log, p) => (isData(columns[p]) ? Math.max(most, log) : most),
      -Infinity,
    );
    return logs.map((log) => log - largest);
  });
  const best = filled(dimension, -Infinity);
  links.forEach(({ columns }, k) =>
    columns.forEach((j, p) => isData(j) && (best[j] = Math.max(best[j], shares[k][p]))),
  );
  return links.map(({ columns, logs }, k) => {
    const counts = (_: number, p: number) =>
      !isData(columns[p]) || shares[k][p] - best[columns[p]] > Math.log(NOISE);
    return { columns: columns.filter(counts), logs: logs.filter(counts) };
  });
}

/** Linked variables that all vanish beside `fallback`, and meet no constant, have no size of their own. */
function raised(units: Vec, links: Link[], fallback: Vec): Vec {
  const constant = units.length;
  const parents = Array.from({ length: constant + 1 }, (_, j) => j);
  const rootOf = (j: number): number => (parents[j] === j ? j : (parents[j] = rootOf(parents[j])));
  for (const { columns } of links)
    for (const j of columns)
      parents[rootOf(j < 0 ? constant : j)] = rootOf(columns[0] < 0 ? constant : columns[0]);
  const shares = vector(constant + 1);
  shares[rootOf(constant)] = 1;
  units.forEach((unit, j) => (shares[rootOf(j)] = Math.max(shares[rootOf(j)], unit / fallback[j] || 0)));
  return units.map((unit, j) => {
    const share = shares[rootOf(j)];
    return unit === 0
      ? Math.min(fallback[j], ...fallback.filter((size) => size < Infinity)) || 1
      : share > 0 && share < VANISHED
        ? unit / share
        : unit;
  });
}

function linksOf({ losses, quadratics, linear, kinks, rows, images }: Model): Link[] {
  const links: Link[] = [];
  const add = (link: Link, column: number, value: number) => {
    if (value === 0 || !Number.isFinite(value)) return;
    link.columns.push(column);
    link.logs.push(Math.log(Math.abs(value)));
  };
  const begin = () => links[links.push({ columns: [], logs: [] }) - 1];
  const addRows = (A: Matrix, constants?: Vec, groups = groupsOfOne(A.rows)) => {
    const { indptr, indices, values } = A.toSparse();
    for (let g = 0, from = 0; g < groups.length; from += groups[g++]) {
      const link = begin();
      for (let p = indptr[from]; p < indptr[from + groups[g]]; p++) add(link, indices[p], values[p]);
      for (let i = from; constants && i < from + groups[g]; i++) add(link, -1, constants[i]);
    }
  };
  for (const { A, loss } of losses) addRows(A, targetsOf(loss, A.rows), loss.rowwise ? undefined : [A.rows]);
  for (const { A } of rows) addRows(A);
  for (const { Q } of quadratics) addRows(Q);
  for (const image of images) {
    const exponents = exponentsOf(image);
    const constants = (image.body.conic?.apex ?? image.body.ball?.center)?.map((b, i) =>
      exponents.has(i) ? 0 : b,
    );
    const groups = Array.from(groupsOfImage(image)).flatMap((length, g) =>
      exponents.has(3 * g) ? [2, 1] : [length],
    );
    addRows(image.A, constants, groups);
  }
  const slopes = begin();
  linear?.forEach((c, j) => add(slopes, j, c));
  kinks?.above.forEach((slope, j) => add(slopes, j, slope));
  return links.filter(({ columns }) => columns.length > 1);
}

/** Where a quadratic loss is least. */
function targetsOf(loss: Loss, rows: number): Vec | undefined {
  if (!loss.isQuadratic) return undefined;
  const [origin, slope, curvature] = [vector(rows), vector(rows), vector(rows)];
  loss.evaluate(origin, slope);
  loss.curvature!(origin, curvature);
  return slope.map((value, i) => -value / curvature[i]);
}

const groupsOfOne = (length: number): ArrayLike<number> => new Int32Array(length).fill(1);
export const groupsOfImage = ({ A, body }: Image) => groupsOf(body.conic?.cone, A.rows);

/** The first rows of the cones exp(r) <= t. There t may have any size, and r any origin. */
function exponentsOf({ A, body }: Image): Set<number> {
  if (body.conic?.cone.kind !== 'exponential') return new Set();
  const squares = vector(A.rows);
  A.rowSquares(null, squares);
  return new Set([...squares.keys()].filter((i) => i % 3 === 0 && squares[i + 1] === 0));
}

/** The added variables in such rows, whose values say nothing of their units. */
function logarithmsOf({ images, firstAdded = Infinity }: Model): number[] {
  return images.flatMap((image) => {
    const exponents = [...exponentsOf(image)];
    if (exponents.length === 0) return [];
    const { indptr, indices, values } = image.A.toSparse();
    const columnsOf = (i: number) =>
      [...indices.subarray(indptr[i], indptr[i + 1])].filter((_, k) => values[indptr[i] + k] !== 0);
    return exponents.flatMap(columnsOf).filter((j) => j >= firstAdded);
  });
}

/** The length of each row's terms. */
export function rowSizes(A: Matrix, units: Vec): Vec {
  const sizes = vector(A.rows);
  A.rowSquares(
    units.map((unit) => unit * unit),
    sizes,
  );
  return sizes.map(Math.sqrt);
}

/** The same for an image, where the rows of a cone share the largest. */
export function imageSizes(image: Image, units: Vec): Vec {
  const [sizes, groups] = [rowSizes(image.A, units), groupsOfImage(image)];
  for (let g = 0, from = 0; g < groups.length; from += groups[g++]) {
    const own = sizes.subarray(from, from + groups[g]);
    own.fill(own.reduce((most, size) => Math.max(most, size)));
  }
  return sizes;
}

/** The most that the objective's terms change with one variable's unit. Curvature won't do: it can be 0 or infinite. */
export function objectiveUnit(
  { linear, kinks, losses, quadratics, rows }: Model,
  x: Vec,
  units: Vec,
): number {
  const slopes = units.map((_, j) => Math.abs(linear?.[j] ?? 0) + (kinks?.above[j] ?? 0));
  for (const { Q, weight } of quadratics) Q.addAbsTransposeTimes(units, slopes, weight);
  for (const { A, price } of rows) if (price) A.addAbsTransposeTimes(price, slopes);
  for (const { A, loss, weight } of losses) {
    const [z, slope, sizes] = [vector(A.rows), vector(A.rows), rowSizes(A, units)];
    A.times(x, z);
    for (const side of loss.domain ? [1] : [1, -1]) {
      const moved = z.map((value, i) => value + side * PROBE * sizes[i] * (1 + Math.cos(i * i) / 2));
      if (loss.evaluate(moved, slope) < Infinity) A.addAbsTransposeTimes(slope, slopes, weight);
    }
  }
  return slopes.reduce((most, slope, j) => Math.max(most, slope * units[j]), 0) || 1;
}
