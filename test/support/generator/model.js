// Terms and sets evaluated plainly on arrays, sharing nothing with the solver or with the builders.
import {
  coneGroups,
  dot,
  eigenvalues,
  entryOf,
  groupsOf,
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
import { CONES } from './boosts.js';

const imageOf = ({ A }, x) => (A ? times(A, x) : x);
export const residualOf = (entry, x) => imageOf(entry, x).map((z, i) => z - entryOf(entry.b, i, 0));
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

/** The eigenvalues of [0 X; Xᵀ 0] are ± the singular values of X. */
function nuclearNorm(x, [height, width]) {
  const block = (i, j) => (i < height && j >= height ? x[i * width + j - height] : 0);
  const dilation = list(height + width, (i) => list(height + width, (j) => block(i, j) + block(j, i)));
  return sum(eigenvalues(dilation).map(Math.abs)) / 2;
}

/** Of the symmetric part of a square matrix, which is given row by row. */
function spectrumOf(r) {
  const R = groupsOf(r, Math.sqrt(r.length));
  const symmetric = R.map((row, i) => row.map((entry, j) => (entry + R[j][i]) / 2));
  return { values: eigenvalues(symmetric), asymmetry: maxAbs(minus(r, symmetric.flat())) };
}

const negativeLog = (value) => (value > 0 ? -Math.log(value) : Infinity);

const VALUES = {
  hinge: ofImages((z, { labels }, i) => Math.max(0, 1 - labels[i] * z)),
  quantile: ofImages((z, { b, level }, i) =>
    Math.max(level * (entryOf(b, i, 0) - z), (1 - level) * (z - entryOf(b, i, 0))),
  ),
  'negative-log': (term, x) => weighted(term, residualOf(term, x).map(negativeLog)),
  norm({ p, ...term }, x) {
    const lengthOf = (r) =>
      p === 'inf' ? maxAbs(r) : sum(r.map((entry) => Math.abs(entry) ** p)) ** (1 / p);
    return sum(groupsOf(residualOf(term, x), term.sizes).map(lengthOf));
  },
  'sum-largest': (term, x) =>
    sum(
      residualOf(term, x)
        .sort((u, v) => v - u)
        .map((r, i) => r * Math.max(0, Math.min(1, term.count - i))),
    ),
  'nuclear-norm': (term, x) => nuclearNorm(residualOf(term, x), term.shape),
  'negative-log-det'(term, x) {
    const { values, asymmetry } = spectrumOf(residualOf(term, x));
    return asymmetry > 1e-6 * maxAbs(values) ? Infinity : sum(values.map(negativeLog));
  },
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

/** Each gives the excess, and the size to which it compares, from x and the sizes of x's entries. */
const CURVED = {
  ball: (set, x) => [norm(offsetOf(set, x)) - set.radius, set.radius],
  'l1-ball': (set, x) => [sum(offsetOf(set, x).map(Math.abs)) - set.radius, set.radius],
  ellipsoid: (set, x) => [norm(residualOf(set, x)) - set.radius, set.radius],
  'nuclear-ball': ({ shape, radius }, x) => [nuclearNorm(x, shape) - radius, radius],
  'at-most'({ terms, limit, unit }, x) {
    const values = termValues({ objective: terms }, x);
    return [sum(values) - limit, Math.max(unit, sum(values.map(Math.abs).filter(Number.isFinite)))];
  },
};

/** For each cone, a direction into it and a test of membership. */
const CONE_TESTS = {
  'second-order-cone': [(i) => i === 0, ([t, ...rest]) => norm(rest) <= t],
  'rotated-cone': [(i) => i < 2, ([u, v, ...rest]) => u >= 0 && v >= 0 && dot(rest, rest) <= 2 * u * v],
  'exponential-cone': [(i) => [-1, 0.5, 1][i], ([r, s, t]) => s > 0 && r <= s * Math.log(t / s)],
  'power-cone': [(i) => i < 2, ([u, v, w], alpha) => Math.abs(w) <= u ** alpha * v ** (1 - alpha)],
};

/** How far a group must move to lie in its cone, relative to `size` and to within a factor of 2. */
export function coneExcess(type, r, size, alpha) {
  if (type === 'psd') {
    const { asymmetry, values } = spectrumOf(r);
    return Math.max(asymmetry, -Math.min(...values)) / size;
  }
  const [inward, holds] = CONE_TESTS[type];
  let step = 2 ** -56;
  while (
    step < 8 &&
    !holds(
      r.map((entry, i) => entry / size + step * inward(i)),
      alpha,
    )
  )
    step *= 2;
  return step / 2;
}

/** A group counts against its largest product or entry of b. */
function coneViolation(set, x, sizes) {
  const rowSizes = (set.A ?? identity(x.length)).map((row, i) =>
    Math.max(maxAbs(row.map((entry, j) => entry * sizes[j])), Math.abs(entryOf(set.b, i, 0))),
  );
  const groupSizes = coneGroups(set, rowSizes).map((group) => maxAbs(group) || 1);
  return maxAbs(
    coneGroups(set, residualOf(set, x)).map((r, g) =>
      coneExcess(set.type, r, groupSizes[g], entryOf(set.alpha, g)),
    ),
  );
}

/** A set's violation relative to its own size, in which no variable counts as less than its unit. */
export function violationOf(set, whole, units) {
  const x = partOf(set, whole);
  const sizes = partOf(set, units).map((size, j) => Math.max(size, Math.abs(x[j])));
  if (CONES.includes(set.type)) return coneViolation(set, x, sizes);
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
