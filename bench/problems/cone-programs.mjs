// Programs over cones, written out as a modelling tool would: a linear objective, and a variable for each epigraph.
import { sparseMatrix, vectorOf } from '../../examples/common/arrays.mjs';

export const linear = (n, entry) => [{ type: 'linear', c: vectorOf(n, entry) }];

/** A set of the given type. `fillRow(i, add)` adds the entries of row i, and returns its constant term, if any. */
export function affineSet(type, rows, cols, fillRow, fields = {}) {
  const b = new Float64Array(rows);
  const A = sparseMatrix(rows, cols, (i, add) => {
    const constant = fillRow(i, (j, value) => void add(j, value));
    b[i] -= constant ?? 0;
  });
  return type === 'polyhedron' ? { type, A, lower: b } : { type, A, b, ...fields };
}

/** Makes and stores goods over time, on shared machines. Variables: what is made, then what is kept. */
export function productionPlan([goods, periods], random) {
  const n = goods * periods;
  const machines = Math.ceil(goods / 3);
  const uses = Array.from({ length: machines }, () =>
    Array.from({ length: 9 }, () => [random.below(goods), random.uniform(0.5, 1.5)]),
  );
  const balance = affineSet('affine', n, 2 * n, (i, add) => {
    add(i, 1);
    add(n + i, -1);
    if (i >= goods) add(n + i - goods, 1);
    return -random.uniform(0, 2) * Math.min(1, i / (4 * goods));
  });
  const capacity = affineSet('polyhedron', machines * periods, 2 * n, (i, add) => {
    for (const [good, hours] of uses[i % machines]) add(Math.floor(i / machines) * goods + good, -hours);
    return 1.25 * uses[i % machines].reduce((total, [, hours]) => total + hours, 0);
  });
  return {
    objective: linear(2 * n, (j) => (j < n ? random.uniform(1, 3) : random.uniform(0.1, 0.3))),
    constraints: [balance, capacity, { type: 'nonnegative' }],
  };
}

/** Places points in the plane so that their links, to near neighbours and to a fixed site each, are shortest. */
export function facilities([count], random) {
  const links = 3 * count;
  const n = 2 * count + links;
  const other = vectorOf(links, (k) => (Math.floor(k / 3) + 1 + random.below(6)) % count);
  const fillRow = (i, add) => {
    const [link, axis] = [Math.floor(i / 3), (i % 3) - 1];
    if (axis < 0) return add(2 * count + link, 1);
    add(2 * Math.floor(link / 3) + axis, 1);
    return link % 3 === 0 ? random.normal() : add(2 * other[link] + axis, -1);
  };
  return {
    objective: linear(n, (j) => (j < 2 * count ? 0 : random.uniform(0.5, 1) * ((j - 2 * count) % 3 ? 1 : 3))),
    constraints: [affineSet('second-order-cone', 3 * links, n, fillRow, { sizes: 3 })],
  };
}

/** Moves one density on an s × s grid to another at the least total length of flux. A cell has a cone. */
export function leastFlux([s], random) {
  const cells = s * s;
  const supply = vectorOf(cells, (k) => Math.cos((Math.PI * (k % s)) / s) / s + random.normal());
  const mean = supply.reduce((total, value) => total + value) / cells;
  // The last cell's balance follows from the others.
  const balance = affineSet('affine', cells - 1, 3 * cells, (k, add) => {
    if (k % s < s - 1) add(3 * k + 1, 1);
    if (k % s > 0) add(3 * (k - 1) + 1, -1);
    if (k + s < cells) add(3 * k + 2, 1);
    if (k >= s) add(3 * (k - s) + 2, -1);
    return mean - supply[k];
  });
  return {
    objective: linear(3 * cells, (j) => (j % 3 ? 0 : random.uniform(1, 2))),
    constraints: [balance, { type: 'second-order-cone', sizes: 3 }],
  };
}

/** A linear program in a box, whose rows must hold for all coefficients within an ellipsoid. */
export function robustProgram([n], random) {
  const size = 13;
  const rows = Math.ceil(n / 2);
  const columns = vectorOf(
    rows * size,
    (k) => (2 * Math.floor(k / size) + 3 * (k % size) + random.below(3)) % n,
  );
  const fillRow = (i, add) => {
    if (i % size) return add(columns[i], random.uniform(0.1, 0.5));
    for (let k = 1; k < size; k++) add(columns[i + k], -random.uniform(0, 1));
    return random.uniform(1, 2);
  };
  return {
    objective: linear(n, () => -random.uniform(0, 1)),
    constraints: [
      affineSet('second-order-cone', rows * size, n, fillRow, { sizes: size }),
      { type: 'box', lower: -1, upper: 1 },
    ],
  };
}

/** A geometric program in logarithms: n sums of four monomials, each at most 1. */
export function geometricProgram([n], random) {
  const monomials = 4 * n;
  const fillRow = (i, add) => {
    const k = Math.floor(i / 3);
    if (i % 3) return i % 3 === 1 ? 1 : add(n + k, 1);
    add(k >> 2, k % 2 ? 1 : -1);
    for (let p = 0; p < 2; p++) add(((k >> 2) + 1 + random.below(8)) % n, 0.3 * random.normal());
    return -random.uniform(1.5, 3);
  };
  const sums = affineSet('polyhedron', n, n + monomials, (i, add) => {
    for (let k = 4 * i; k < 4 * i + 4; k++) add(n + k, -1);
    return 1;
  });
  return {
    objective: linear(n + monomials, (j) => (j < n ? random.normal() : 0)),
    constraints: [affineSet('exponential-cone', 3 * monomials, n + monomials, fillRow), sums],
  };
}

/** The distribution of most entropy with given dense moments. */
export function mostEntropy([n, moments], random) {
  const truth = vectorOf(n, () => random.uniform(0, 1) ** 3);
  const match = affineSet('affine', moments, 2 * n, (i, add) =>
    truth.reduce((total, value, j) => {
      const entry = i === 0 ? 1 : random.normal() + 3 * value * Math.cos(i);
      add(j, entry);
      return total - entry * value;
    }, 0),
  );
  const fillRow = (i, add) => (i % 3 === 2 ? 1 : add(Math.floor(i / 3) + (i % 3 ? 0 : n), 1));
  return {
    objective: linear(2 * n, (j) => (j < n ? 0 : -1)),
    constraints: [match, affineSet('exponential-cone', 3 * n, 2 * n, fillRow)],
  };
}

/** A portfolio with a cap on its risk under 20 factors, and a cost of trading that grows as the power 3/2. */
export function marketImpact([n], random) {
  const factors = 20;
  const risk = affineSet('second-order-cone', 1 + factors + n, 2 * n, (i, add) => {
    if (i === 0) return 2 * Math.sqrt(n);
    if (i > factors) return add(i - 1 - factors, random.uniform(0.5, 1.5));
    for (let j = 0; j < n; j++) add(j, 0.2 * random.normal());
  });
  const impact = (i, add) => {
    if (i % 3 === 1) return 1;
    add(Math.floor(i / 3) + (i % 3 ? 0 : n), 1);
    return i % 3 ? -1 : 0;
  };
  const budget = affineSet('affine', 1, 2 * n, (_, add) => {
    for (let j = 0; j < n; j++) add(j, 1);
    return -n;
  });
  return {
    objective: linear(2 * n, (j) => (j < n ? -1 - random.normal() : random.uniform(0.1, 0.3))),
    constraints: [
      budget,
      affineSet('polyhedron', n, 2 * n, (j, add) => add(j, 1)),
      risk,
      affineSet('power-cone', 3 * n, 2 * n, impact, { alpha: 2 / 3 }),
    ],
  };
}
