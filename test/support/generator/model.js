// Terms and sets evaluated plainly on arrays, sharing nothing with the solver or with the builders.
import {
  dot,
  eigenvalues,
  entryOf,
  identity,
  list,
  maxAbs,
  minus,
  norm,
  partOf,
  sum,
  times,
  unit,
} from './arrays.js';

const imageOf = ({ A }, x) => (A ? times(A, x) : x);
const residualOf = (entry, x) => imageOf(entry, x).map((z, i) => z - entryOf(entry.b, i, 0));
const weighted = ({ rowWeights }, losses) =>
  sum(losses.map((loss, i) => (rowWeights?.[i] === 0 ? 0 : (rowWeights?.[i] ?? 1) * loss)));
const ofResiduals = (loss) => (term, x) =>
  weighted(
    term,
    residualOf(term, x).map((r) => loss(Math.abs(r), term)),
  );
const ofImages = (loss) => (term, x) =>
  weighted(
    term,
    imageOf(term, x).map((z, i) => loss(z, term, i)),
  );
const relativeEntropy = (p, q) => q - p + (p === 0 ? 0 : p * Math.log(p / q));

function softMaximum(values) {
  const top = values.reduce((most, value) => Math.max(most, value));
  return top + Math.log(sum(values.map((value) => Math.exp(value - top))));
}

const VALUES = {
  linear: ({ c }, x) => dot(c, x),
  quadratic: ({ Q, c, constant = 0 }, x) => dot(x, times(Q, x)) / 2 + (c ? dot(c, x) : 0) + constant,
  'least-squares': ofResiduals((r) => r ** 2 / 2),
  'norm-power': (term, x) => norm(residualOf(term, x)) ** term.p / term.p,
  'power-loss': ofResiduals((r, { p }) => r ** p / p),
  huber: ofResiduals((r, { threshold }) => Math.min(r, threshold) * (r - Math.min(r, threshold) / 2)),
  l1: ofResiduals((r) => r),
  logistic: ofImages((z, { labels }, i) => softMaximum([0, -labels[i] * z])),
  'squared-hinge': ofImages((z, { labels }, i) => Math.max(0, 1 - labels[i] * z) ** 2 / 2),
  poisson: ofImages((z, { counts }, i) => Math.exp(z) - counts[i] * z),
  'kl-divergence': ofImages((z, { b }, i) => relativeEntropy(b[i], z)),
  entropy: ofImages((z, { prior }, i) => relativeEntropy(z, entryOf(prior, i, 1))),
  'log-sum-exp': (term, x) => softMaximum(residualOf(term, x)),
  softmax(term, x) {
    const { A, labels, classes } = term;
    const columns = list(classes, (k) => A[0].map((_, j) => x[j * classes + k]));
    const losses = A.map((a, i) => softMaximum(times(columns, a)) - dot(columns[labels[i]], a));
    return weighted(term, losses);
  },
  'total-variation'({ shape: [height, width], smoothing }, x) {
    const at = (i, j) => x[Math.min(i, height - 1) * width + Math.min(j, width - 1)];
    const pixel = (i, j) =>
      Math.hypot(at(i + 1, j) - at(i, j), at(i, j + 1) - at(i, j), smoothing) - smoothing;
    return sum(list(height, (i) => sum(list(width, (j) => pixel(i, j)))));
  },
};

export const termValues = ({ objective }, x) =>
  objective.map((term) => (term.weight ?? 1) * VALUES[term.type](term, partOf(term, x)));
export const objectiveAt = (problem, x) => sum(termValues(problem, x));

/** A linear set as `bounds` and `rows`, each { A, lower, upper }; null for the other sets. */
export function linearParts(set, n) {
  const { type, a, A, b, lower, upper, total = 1 } = set;
  const positive = () => ({ A: identity(n), lower: 0 });
  const sign = set.decreasing ? -1 : 1;
  const parts = {
    box: () => ({ bounds: { A: identity(n), lower, upper } }),
    nonnegative: () => ({ bounds: positive() }),
    simplex: () => ({ bounds: positive(), rows: { A: [list(n, () => 1)], lower: total, upper: total } }),
    halfspace: () => ({ rows: { A: [a], upper: b } }),
    hyperplane: () => ({ rows: { A: [a], lower: b, upper: b } }),
    affine: () => ({ rows: { A, lower: b, upper: b } }),
    polyhedron: () => ({ rows: { A, lower, upper } }),
    monotone: () => ({
      rows: { A: list(n - 1, (i) => minus(unit(n, i, sign), unit(n, i + 1, sign))), upper: 0 },
    }),
  };
  return parts[type]?.() ?? null;
}

/** How far each row is above its upper limit, and below its lower one. */
export function excesses({ A, lower, upper }, x) {
  return times(A, x).map((z, i) => ({
    above: z - entryOf(upper, i, Infinity),
    below: entryOf(lower, i, -Infinity) - z,
  }));
}

const offsetOf = ({ center }, x) => x.map((entry, j) => entry - entryOf(center, j, 0));
const asRows = (x, height, width) => list(height, (i) => x.slice(i * width, (i + 1) * width));

/** Each gives the excess, and the size to which it compares, from x and the sizes of x's entries. */
const CURVED = {
  ball: (set, x) => [norm(offsetOf(set, x)) - set.radius, set.radius],
  'l1-ball': (set, x) => [sum(offsetOf(set, x).map(Math.abs)) - set.radius, set.radius],
  ellipsoid: (set, x) => [norm(residualOf(set, x)) - set.radius, set.radius],
  'second-order-cone': (_, x, sizes) => [norm(x.slice(1)) - x[0], maxAbs(sizes)],
  psd({ size }, x, sizes) {
    const X = asRows(x, size, size);
    const symmetric = X.map((row, i) => row.map((entry, j) => (entry + X[j][i]) / 2));
    return [
      Math.max(maxAbs(minus(x, symmetric.flat())), -Math.min(...eigenvalues(symmetric))),
      maxAbs(sizes),
    ];
  },
  'nuclear-ball'({ shape: [height, width], radius }, x) {
    // The eigenvalues of [0 X; Xᵀ 0] are ± the singular values of X.
    const block = (i, j) => (i < height && j >= height ? x[i * width + j - height] : 0);
    const dilation = list(height + width, (i) => list(height + width, (j) => block(i, j) + block(j, i)));
    return [sum(eigenvalues(dilation).map(Math.abs)) / 2 - radius, radius];
  },
};

/** A set's violation relative to its own size, in which no variable counts as less than its unit. */
export function violationOf(set, whole, units) {
  const x = partOf(set, whole);
  const sizes = partOf(set, units).map((size, j) => Math.max(size, Math.abs(x[j])));
  const parts = linearParts(set, x.length);
  if (!parts) {
    const [excess, size] = CURVED[set.type](set, x, sizes);
    return excess / size;
  }
  const { bounds, rows } = parts;
  if (bounds && excesses(bounds, x).some(({ above, below }) => above > 0 || below > 0)) return Infinity;
  if (!rows) return 0;
  const relative = excesses(rows, x).map(({ above, below }, i) => {
    const excess = Math.max(above, below);
    return excess > 0 ? excess / maxAbs(rows.A[i].map((entry, j) => entry * sizes[j])) : 0;
  });
  return maxAbs(relative);
}
