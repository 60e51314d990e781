// A builder per term. Each is given a `Site` and fits its data to the minimiser x* there.
import {
  dot,
  identity,
  list,
  maxAbs,
  minus,
  norm,
  outer,
  scaled,
  sum,
  times,
  unit,
  zeros,
} from './arrays.js';
import { addExactly, onGrid, Piece, Redraw } from './piece.js';

/** A term Σ wᵢ·g(aᵢ·x). `fit` gives a row's data and slope, and `flat` or `edge` where g is straight there. */
export function rowTerm(type, field, fit, { parameters = () => ({}), adapt = (site, a) => a } = {}) {
  return (site) => {
    const { random, x, weight } = site;
    const chosen = parameters(site);
    const A = site.rows().map((a) => adapt(site, a));
    const rowWeights = random.chance(0.3) ? A.map(() => random.pick([0, 0.25, 0.5, 1, 2, 3])) : undefined;
    const piece = new Piece(type, x.length);
    const data = A.map((a, i) => {
      const row = fit(site, dot(a, x), chosen, a);
      const w = weight * (rowWeights?.[i] ?? 1);
      piece.push(onGrid(w * row.slope), a);
      if (w > 0 && row.edge) piece.edge(row.edge, a);
      else if (w > 0 && !row.flat) (row.isWeak ? piece.weaklyFixed : piece.fixed).push(a);
      return row.datum;
    });
    const isImplied = field === 'b' && type !== 'kl-divergence' && maxAbs(data) === 0;
    return piece.with({
      ...site.matrixField(A),
      [field]: isImplied ? undefined : data,
      rowWeights,
      ...chosen,
    });
  };
}

/** Halves a row until |a·x| <= 3, so that exponentials keep their curvature at x*. */
function moderate({ x }, a) {
  return Math.abs(dot(a, x)) > 3 ? moderate({ x }, scaled(0.5, a)) : a;
}

/** On a ray, a label that makes the margin grow. */
export function labelFor({ random, ray }, z, a, agreement) {
  return Math.sign(ray ? dot(a, ray) : 0) || (random.chance(agreement) ? 1 : -1) * (Math.sign(z) || 1);
}

const power = ({ random }) => ({ p: random.pick([1.5, 1.5, 2, 2.5, 3, 4]) });

/** A residual for a power p. Above 2 the loss is too flat at 0 to stand any rounding in other terms. */
function powerResidual(site, p, z) {
  return site.residual(z) || (p > 2 && !site.isOnlyTerm ? 0.5 : 0);
}

/** Softmax probabilities times `total`, on the grid, whose sum is exactly `total`. */
function shares(scores, total) {
  const powers = scores.map(Math.exp);
  const rounded = powers.map((value) => onGrid((total * value) / sum(powers)));
  rounded[0] = total - sum(rounded.slice(1));
  return rounded;
}

export const TERMS = {
  linear({ random, x, weight }) {
    const c = x.map(() => (random.chance(0.7) ? random.quarter(-2, 2) : 0));
    const piece = new Piece('linear', x.length).with({ c });
    piece.push(weight, c);
    return piece;
  },

  quadratic(site) {
    const { x, weight } = site;
    const B = site.rows();
    const piece = new Piece('quadratic', x.length);
    const Q = x.map(() => zeros(x.length));
    const c = zeros(x.length);
    for (const a of B) {
      const z = dot(a, x);
      const residual = site.residual(z);
      Q.forEach((row, i) => addExactly(row, a[i], a));
      addExactly(c, residual - z, a);
      piece.pin(weight * residual, a);
    }
    return piece.with({ Q, c: maxAbs(c) > 0 ? c : undefined });
  },

  'least-squares': rowTerm('least-squares', 'b', (site, z) => {
    const r = site.residual(z);
    return { datum: z - r, slope: r };
  }),

  'norm-power'(site) {
    const { p } = power(site);
    const A = site.rows();
    const z = times(A, site.x);
    const r = z.map((entry) => powerResidual(site, p, entry));
    const length = norm(r);
    const piece = new Piece('norm-power', site.x.length);
    A.forEach((a, i) => piece.push(length && onGrid(site.weight * length ** (p - 2) * r[i]), a));
    (length === 0 && p > 2 ? piece.weaklyFixed : piece.fixed).push(...A);
    return piece.with({ ...site.matrixField(A), b: minus(z, r), p });
  },

  'power-loss': rowTerm(
    'power-loss',
    'b',
    (site, z, { p }) => {
      const r = powerResidual(site, p, z);
      return { datum: z - r, slope: Math.sign(r) * Math.abs(r) ** (p - 1), isWeak: r === 0 && p > 2 };
    },
    { parameters: power },
  ),

  huber: rowTerm(
    'huber',
    'b',
    (site, z, { threshold }) => {
      const r = site.residual(z);
      const beyond = Math.abs(r) - threshold;
      const slope = beyond < 0 ? r : Math.sign(r) * threshold;
      return { datum: z - r, slope, flat: beyond > 0, edge: beyond === 0 && Math.sign(r) };
    },
    { parameters: ({ random }) => ({ threshold: random.quarter(0.25, 1.5) }) },
  ),

  logistic: rowTerm(
    'logistic',
    'labels',
    (site, z, _, a) => {
      const y = labelFor(site, z, a, 0.7);
      return { datum: y, slope: -y / (1 + Math.exp(y * z)) };
    },
    { adapt: (site, a) => moderate(site, site.tilted(a, site.random.sign())) },
  ),

  'squared-hinge': rowTerm(
    'squared-hinge',
    'labels',
    (site, z, _, a) => {
      const y = labelFor(site, z, a, site.isCalm ? 1 : 0.8);
      return { datum: y, slope: -y * Math.max(0, 1 - y * z), flat: y * z > 1, edge: y * z === 1 && y };
    },
    { adapt: (site, a) => scaled(site.random.pick([1, 2, 4]), site.tilted(a, site.random.sign())) },
  ),

  softmax(site) {
    const { random, x, shape, weight } = site;
    const [features, classes] = shape;
    const rowsOf = (a) => list(classes, (k) => outer(a, unit(classes, k)));
    const fit = (a) => (maxAbs(times(rowsOf(a), x)) > 2 ? fit(scaled(0.5, a)) : a);
    const A = list(site.rowCount(features), () => fit(list(features, () => random.quarter(-1, 1))));
    const labels = A.map(() => random.integer(0, classes - 1));
    const rowWeights = random.chance(0.3) ? A.map(() => random.pick([0.5, 1, 2])) : undefined;
    const piece = new Piece('softmax', x.length).with({ A, labels, classes, rowWeights });
    A.forEach((a, i) => {
      const rows = rowsOf(a);
      const w = weight * (rowWeights?.[i] ?? 1);
      shares(times(rows, x), w).forEach((share, k) => piece.push(share - (k === labels[i] ? w : 0), rows[k]));
      piece.fixed.push(...rows.slice(1).map((row) => minus(row, rows[0])));
    });
    return piece;
  },

  poisson: rowTerm(
    'poisson',
    'counts',
    ({ random }, z) => {
      const count = Math.max(0, Math.round(Math.exp(z)) + random.integer(-2, 2));
      return { datum: count, slope: Math.exp(z) - count };
    },
    { adapt: moderate },
  ),

  'kl-divergence': rowTerm(
    'kl-divergence',
    'b',
    ({ random, isCalm }, z) => {
      const ratio = isCalm ? 1 : random.pick([0, 0.5, 0.75, 1, 1.25, 1.5, 3]);
      return { datum: ratio * z, slope: 1 - ratio, flat: ratio === 0 };
    },
    {
      adapt({ x, ray }, a) {
        const plain = !ray && x.every((entry) => entry >= 0) ? a.map(Math.abs) : a;
        const row = dot(plain, x) === 0 && !ray ? x.map(Math.sign) : plain;
        if (dot(row, x) === 0) throw new Redraw();
        return scaled(Math.sign(dot(row, x)), row);
      },
    },
  ),

  entropy({ random, x, weight, isCalm }) {
    const prior = isCalm ? x : random.pick([undefined, 0.5, x.map(() => random.quarter(0.25, 3))]);
    const piece = new Piece('entropy', x.length).with({ prior });
    identity(x.length).forEach((row, j) => {
      piece.pin(onGrid(weight * Math.log(x[j] / (prior?.[j] ?? prior ?? 1))), row);
    });
    return piece;
  },

  'log-sum-exp'(site) {
    const A = site.rows();
    const r = A.map(() => site.random.quarter(-1, 1));
    const piece = new Piece('log-sum-exp', site.x.length);
    shares(r, site.weight).forEach((share, i) => piece.push(share, A[i]));
    piece.fixed.push(...A.slice(1).map((a) => minus(a, A[0])));
    return piece.with({ ...site.matrixField(A), b: minus(times(A, site.x), r) });
  },

  'total-variation'({ random, x, shape, weight, isUnsmoothed }) {
    const [height, width] = shape;
    const smoothing = isUnsmoothed ? 0 : random.pick([0.125, 0.5, 1]);
    const piece = new Piece('total-variation', x.length).with({ shape, smoothing });
    x.forEach((_, p) => {
      const neighbours = [p + width < height * width && p + width, (p + 1) % width > 0 && p + 1];
      const rows = neighbours.filter(Boolean).map((q) => minus(unit(x.length, q), unit(x.length, p)));
      const length = Math.hypot(...times(rows, x), smoothing);
      for (const row of rows) piece.push(length && onGrid((weight * dot(row, x)) / length), row);
      if (smoothing || length === 0) piece.fixed.push(...rows);
    });
    return piece;
  },

  l1: rowTerm('l1', 'b', (site, z) => {
    const r = site.residual(z);
    const slope = Math.sign(r) || (site.isCalm ? 0 : site.random.pick([-1, -0.5, -0.25, 0, 0.5, 0.75, 1]));
    return { datum: z - r, slope, flat: r !== 0, edge: r === 0 && Math.abs(slope) === 1 && slope };
  }),
};

/** Terms whose slopes at x* need no rounding. */
export const EXACT_TERMS = [
  'linear',
  'quadratic',
  'least-squares',
  'huber',
  'squared-hinge',
  'kl-divergence',
  'l1',
  'hinge',
  'quantile',
  'norm',
  'sum-largest',
  'nuclear-norm',
];
export const NEED_A_MATRIX = ['quadratic', 'logistic', 'squared-hinge', 'poisson', 'hinge'];
export const HAVE_NO_ROWS = ['linear', 'entropy'];
export const ON_A_GRID = ['softmax', 'total-variation'];
