// For every set: seeded instances on N variables, and by how much a point breaks its definition.
import { groupsOf, inner, minus, nuclearNorm, rowsOf, sum, transpose } from './helpers.js';

export const N = 9;

const entry = (bound, i, open) => (Array.isArray(bound) ? bound[i] : bound) ?? open;
const outside = (values, lower, upper) =>
  Math.max(
    0,
    ...values.map((v, i) => Math.max(entry(lower, i, -Infinity) - v, v - entry(upper, i, Infinity))),
  );
const product = (A, x) => A.map((row) => inner(row, x));
const offCenter = ({ center }, x) => x.map((v, i) => v - entry(center, i, 0));

/** The most by which a group of r = x − b breaks a rule. */
const worstGroup = (breach, size) => (set, x) =>
  Math.max(...groupsOf(offCenter({ center: set.b }, x), size ?? set.sizes).map((r, g) => breach(r, g, set)));

const balls = (random) => [{ radius: 2 }, { radius: 5, center: random.list(N) }, { radius: 0, center: 3 }];
const row = (random) => [{ a: [0, ...random.list(N - 1)], b: 0.5 }];

export const SETS = {
  box: {
    instances: (random) => [
      { lower: -0.5, upper: [null, ...random.positive(N - 1)] },
      { lower: 1, upper: 1 },
      {},
    ],
    violation: ({ lower, upper }, x) => outside(x, lower, upper),
  },
  nonnegative: { instances: () => [{}], violation: (_, x) => outside(x, 0) },
  ball: { instances: balls, violation: (set, x) => Math.hypot(...offCenter(set, x)) - set.radius },
  'l1-ball': { instances: balls, violation: (set, x) => sum(offCenter(set, x).map(Math.abs)) - set.radius },
  simplex: {
    instances: () => [{}, { total: 7 }, { total: 0 }],
    violation: ({ total = 1 }, x) => Math.max(outside(x, 0), Math.abs(sum(x) - total)),
  },
  halfspace: { instances: row, violation: ({ a, b }, x) => inner(a, x) - b },
  hyperplane: { instances: row, violation: ({ a, b }, x) => Math.abs(inner(a, x) - b) },
  affine: {
    instances: (random) => [{ A: random.matrix(3, N), b: random.list(3) }],
    violation: ({ A, b }, x) => outside(product(A, x), b, b),
  },
  polyhedron: {
    instances: (random) => [{ A: random.matrix(3, N), lower: [null, -2, -4], upper: 3 }],
    violation: ({ A, lower, upper }, x) => outside(product(A, x), lower, upper),
  },
  ellipsoid: {
    instances: (random) => [4, 0].map((radius) => ({ A: random.matrix(4, N), b: random.list(4), radius })),
    violation: ({ A, b, radius }, x) => Math.hypot(...minus(product(A, x), b)) - radius,
  },
  'second-order-cone': {
    instances: () => [
      {},
      { indices: [0, 1] },
      { indices: [0] },
      { sizes: [4, 1, 2, 2] },
      { sizes: 3, b: 0.5 },
    ],
    violation: worstGroup(([t, ...rest]) => Math.hypot(...rest) - t),
  },
  'rotated-cone': {
    instances: (random) => [{}, { sizes: [2, 3, 4], b: random.list(N) }],
    violation: worstGroup(([u, v, ...rest]) => Math.hypot(u - v, Math.SQRT2 * Math.hypot(...rest)) - u - v),
  },
  // Near an edge the curved cones are so steep that a point is first moved inwards by its rounding.
  'exponential-cone': {
    instances: (random) => [{}, { b: random.list(N) }],
    violation: worstGroup(([r, s, t]) => {
      const step = 1e-14 * (1 + Math.hypot(r, s, t));
      return s + step > 0 && t + step > 0
        ? r -
            step -
            Math.max(...[s + step, Math.max(s - step, 1e-300)].map((u) => u * Math.log((t + step) / u)))
        : Math.max(-s, -t);
    }, 3),
  },
  'power-cone': {
    instances: (random) => [{ alpha: 0.3 }, { alpha: [0.3, 0.5, 0.7], b: random.list(N) }],
    violation: worstGroup(([u, v, w], g, { alpha }) => {
      const [step, a] = [1e-14 * (1 + Math.hypot(u, v, w)), entry(alpha, g)];
      return Math.min(u, v) < -step ? -Math.min(u, v) : Math.abs(w) - (u + step) ** a * (v + step) ** (1 - a);
    }, 3),
  },
  'at-most': {
    instances: () => [{ terms: [{ type: 'l1', weight: 2, indices: [4, 1] }, { type: 'norm' }], limit: 5 }],
    violation: (_, x) => 2 * Math.abs(x[4]) + 2 * Math.abs(x[1]) + Math.hypot(...x) - 5,
  },
  monotone: {
    instances: () => [{}, { decreasing: true }, { indices: [0] }],
    violation: ({ decreasing }, x) =>
      outside(
        x.slice(1).map((v, i) => (decreasing ? x[i] - v : v - x[i])),
        0,
      ),
  },
  psd: {
    instances: () => [{ size: 3 }, { size: 1, indices: [0] }],
    // The trace reaches the nuclear norm exactly where a symmetric matrix is semidefinite.
    violation({ size }, x) {
      const rows = rowsOf(x, size);
      return Math.max(
        Math.hypot(...minus(x, transpose(rows).flat())),
        nuclearNorm(rows) - sum(rows.map((r, i) => r[i])),
      );
    },
  },
  'nuclear-ball': {
    instances: () => [
      { shape: [3, 3], radius: 3 },
      { shape: [2, 4], radius: 2.5, indices: [0, 1, 2, 3, 4, 5, 6, 7] },
      { shape: [4, 2], radius: 2.5, indices: [0, 1, 2, 3, 4, 5, 6, 7] },
      { shape: [9, 1], radius: 1 },
      { shape: [3, 3], radius: 0 },
    ],
    violation: ({ shape, radius }, x) => nuclearNorm(rowsOf(x, shape[1])) - radius,
  },
};
