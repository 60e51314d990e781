// For every term: seeded instances on N variables, and its value written as slowly and plainly as possible.
import { groupsOf, inner, nuclearNorm, rowsOf, sum } from './helpers.js';

export const N = 6;
const ROWS = 5;

const fitted = ({ A }, x) => (A ? A.map((row) => inner(row, x)) : Array.from(x));
const residual = (term, x) => fitted(term, x).map((z, i) => z - (term.b?.[i] ?? 0));
const overRows = ({ rowWeights }, values, loss) =>
  sum(values.map((v, i) => (rowWeights?.[i] ?? 1) * loss(v, i)));
const margins = (term, x) => fitted(term, x).map((z, i) => (term.labels[i] === 1 ? z : -z));
const logSumExp = (values) => Math.log(sum(values.map(Math.exp)));

const rowWeights = (random) => [0, ...random.positive(ROWS - 1)];
const fit = (random) => ({ A: random.matrix(ROWS, N), b: random.list(ROWS) });
const weightedFit = (random) => ({ ...fit(random), rowWeights: rowWeights(random) });
const classifiers = (random) => [
  { A: random.matrix(ROWS, N), labels: [1, -1, -1, 1, 1], rowWeights: rowWeights(random) },
  { A: random.matrix(ROWS, N), labels: [0, 1, 0, 1, 0] },
];

export const TERMS = {
  linear: {
    instances: (random) => [{ c: random.list(N) }, { c: random.list(N), constant: -3 }],
    value: ({ c, constant = 0 }, x) => inner(c, x) + constant,
  },
  quadratic: {
    instances(random) {
      const B = random.matrix(N, 3);
      const Q = B.map((u) => B.map((v) => inner(u, v)));
      return [{ Q }, { Q, c: random.list(N), constant: 7 }];
    },
    value: ({ Q, c, constant = 0 }, x) =>
      inner(fitted({ A: Q }, x), x) / 2 + (c ? inner(c, x) : 0) + constant,
  },
  'least-squares': {
    instances: (random) => [{}, fit(random), weightedFit(random)],
    value: (term, x) => overRows(term, residual(term, x), (r) => r ** 2 / 2),
  },
  'norm-power': {
    instances: (random) => [{ p: 1.5 }, { ...fit(random), p: 2 }, { ...fit(random), p: 4 }],
    value: (term, x) => Math.hypot(...residual(term, x)) ** term.p / term.p,
  },
  'power-loss': {
    instances: (random) => [{ p: 3 }, ...[1.3, 2, 4].map((p) => ({ ...weightedFit(random), p }))],
    value: (term, x) => overRows(term, residual(term, x), (r) => Math.abs(r) ** term.p / term.p),
  },
  huber: {
    instances: (random) => [{ threshold: 0.4 }, { ...weightedFit(random), threshold: 1.5 }],
    value(term, x) {
      const t = term.threshold;
      return overRows(term, residual(term, x).map(Math.abs), (r) => (r <= t ? r ** 2 / 2 : t * (r - t / 2)));
    },
  },
  logistic: {
    instances: classifiers,
    value: (term, x) => overRows(term, margins(term, x), (margin) => Math.log(1 + Math.exp(-margin))),
  },
  'squared-hinge': {
    instances: classifiers,
    value: (term, x) => overRows(term, margins(term, x), (margin) => Math.max(0, 1 - margin) ** 2 / 2),
  },
  softmax: {
    instances: (random) => [
      { A: random.matrix(ROWS, 2), labels: [0, 2, 1, 2, 0], classes: 3, rowWeights: rowWeights(random) },
      { A: random.matrix(ROWS, 3), labels: [0, 1, 1, 0, 0], classes: 2 },
    ],
    value: (term, x) =>
      overRows(term, term.A, (row, i) => {
        const score = (k) => sum(row.map((a, j) => a * x[j * term.classes + k]));
        return logSumExp(Array.from({ length: term.classes }, (_, k) => score(k))) - score(term.labels[i]);
      }),
  },
  poisson: {
    instances: (random) => [
      { A: random.matrix(ROWS, N), counts: [2, 0, 1, 7, 0.5], rowWeights: rowWeights(random) },
    ],
    value: (term, x) => overRows(term, fitted(term, x), (z, i) => Math.exp(z) - term.counts[i] * z),
  },
  'kl-divergence': {
    isPositive: true,
    instances: (random) => [
      { b: random.positive(N) },
      { A: random.list(ROWS, () => random.positive(N)), b: [2, 0, 1, 7, 20], rowWeights: rowWeights(random) },
    ],
    value: (term, x) =>
      overRows(
        term,
        fitted(term, x),
        (z, i) => z - term.b[i] + (term.b[i] && term.b[i] * Math.log(term.b[i] / z)),
      ),
  },
  entropy: {
    isPositive: true,
    instances: (random) => [{}, { prior: 0.2 }, { prior: random.positive(N) }],
    value: ({ prior = 1 }, x) =>
      sum(x.map((v, j) => v * Math.log(v / (prior[j] ?? prior)) - v + (prior[j] ?? prior))),
  },
  'log-sum-exp': {
    instances: (random) => [{}, fit(random), { A: random.matrix(1, N) }],
    value: (term, x) => logSumExp(residual(term, x)),
  },
  'total-variation': {
    instances: () =>
      [
        [2, 3],
        [3, 2],
        [1, 6],
        [6, 1],
      ].flatMap((shape) => [{ shape, smoothing: 0.3 }, { shape }]),
    value({ shape: [height, width], smoothing = 0 }, x) {
      const at = (i, j) => x[Math.min(i, height - 1) * width + Math.min(j, width - 1)];
      const pixel = (i, j) =>
        Math.hypot(at(i + 1, j) - at(i, j), at(i, j + 1) - at(i, j), smoothing) - smoothing;
      return sum(x.map((_, p) => pixel(Math.floor(p / width), p % width)));
    },
  },
  norm: {
    instances: (random) => [
      {},
      { p: 1 },
      { ...fit(random), sizes: [2, 1, 2] },
      { p: 'inf', sizes: 3 },
      { ...fit(random), p: 3.5, sizes: [3, 2] },
      { p: 1.2 },
    ],
    value({ p = 2, ...term }, x) {
      const norm = (r) => (p === 'inf' ? Math.max(...r) : sum(r.map((v) => v ** p)) ** (1 / p));
      return sum(groupsOf(residual(term, x).map(Math.abs), term.sizes).map(norm));
    },
  },
  'sum-largest': {
    instances: (random) => [{ count: 1 }, { count: 0.4 }, { ...fit(random), count: 2.5 }, { count: N }],
    value: (term, x) =>
      sum(
        residual(term, x)
          .sort((u, v) => v - u)
          .map((r, i) => r * Math.max(0, Math.min(1, term.count - i))),
      ),
  },
  hinge: {
    instances: classifiers,
    value: (term, x) => overRows(term, margins(term, x), (margin) => Math.max(0, 1 - margin)),
  },
  quantile: {
    instances: (random) => [{ level: 0.5 }, { ...weightedFit(random), level: 0.9 }],
    value: (term, x) =>
      overRows(term, residual(term, x), (r) => Math.max(-term.level * r, (1 - term.level) * r)),
  },
  'negative-log': {
    isPositive: true,
    instances: (random) => [
      {},
      {
        A: random.list(ROWS, () => random.positive(N)),
        b: [0, -1, -2, 0, -3],
        rowWeights: rowWeights(random),
      },
    ],
    value: (term, x) => overRows(term, residual(term, x), (r) => -Math.log(r)),
  },
  'nuclear-norm': {
    instances: (random) => [
      { shape: [2, 3] },
      { shape: [3, 2], b: random.list(N) },
      { shape: [2, 2], A: random.matrix(4, N) },
    ],
    value: (term, x) => nuclearNorm(rowsOf(residual(term, x), term.shape[1])),
  },
  'negative-log-det': {
    instances(random) {
      const [first, across, last] = random.matrix(3, N);
      return [{ size: 2, A: [first, across, across, last], b: [-40, 1, 1, -30] }];
    },
    value(term, x) {
      const [a, b, c, d] = residual(term, x);
      return -Math.log(a * d - b * c);
    },
  },
  l1: {
    instances: (random) => [{}, weightedFit(random)],
    value: (term, x) => overRows(term, residual(term, x), Math.abs),
  },
};
