// Products of cones, on x itself or behind a matrix. Each group is placed on its own.
import { dot, list, minus, plus, scaled, sum, times, unit, zeros } from './arrays.js';
import { Piece } from './piece.js';
import { coneEdge, placeInCone, SHAPED_SETS } from './shaped-sets.js';

/** For a group: a ray of the boundary, its normal, and directions into the cone and into its polar. */
const BOUNDARIES = {
  'second-order-cone'({ random, x }) {
    const edge = scaled(0.25, coneEdge(random, x.length));
    return { edge, normal: edge.with(0, -edge[0]), inward: unit(x.length, 0), polar: unit(x.length, 0, -1) };
  },
  'rotated-cone'({ random, x }) {
    const [t, first, ...rest] = scaled(0.25, coneEdge(random, x.length));
    const [u, v] = [t + first, (t - first) / 2];
    const inward = plus(unit(x.length, 0), unit(x.length, 1));
    return { edge: [u, v, ...rest], normal: [-v, -u, ...rest], inward, polar: scaled(-1, inward) };
  },
  'exponential-cone': ({ random }) => ({
    edge: scaled(random.quarter(0.25, 2), [0, 1, 1]),
    normal: [1, 1, -1],
    inward: [0, 0, 1],
    polar: [0, 0, -1],
  }),
  'power-cone'({ random, alpha }) {
    const root = random.pick([1, 1, 2]);
    const [u, v, w] = [1 / root ** 2, root ** 2, root ** (2 - 4 * alpha)];
    const sign = random.sign();
    const normal = [(-alpha * w) / u, ((alpha - 1) * w) / v, sign];
    return { edge: [u, v, sign * w], normal, inward: [1, 1, 0], polar: [-1, -1, 0] };
  },
};

/** Adds a piece on r = A·x to one on x. */
export function addThrough(piece, inner, A) {
  const onX = (row) => A[0].map((_, j) => sum(row.map((entry, i) => entry * A[i][j])));
  inner.force.forEach((multiplier, i) => piece.push(multiplier, A[i]));
  for (const kind of ['fixed', 'weaklyFixed', 'limits']) piece[kind].push(...inner[kind].map(onX));
}

/** Builds on r, whose value `builder` writes, and fits b so that x* gives that r. */
export function behindMatrix(site, A, builder, fields) {
  const own = site.on(zeros(A.length), fields);
  const inner = builder(own);
  const piece = new Piece(inner.entry.type, site.x.length);
  addThrough(piece, inner, A);
  return piece.with({ ...inner.entry, ...site.matrixField(A), b: minus(times(A, site.x), own.x) });
}

/** Writes the groups of `site.x`, whose lengths are `site.sizes`. */
function product(type, site) {
  const { random, x, sizes } = site;
  const piece = new Piece(type, x.length);
  const common = random.chance(0.5) && random.pick([0.25, 0.5, 0.75]);
  const alphas = sizes.map(() => common || random.pick([0.25, 0.5, 0.75]));
  sizes.forEach((size, g) => {
    const from = sum(sizes.slice(0, g));
    const group = site.on(zeros(size), { alpha: alphas[g] });
    const inner = placeInCone(group, type, BOUNDARIES[type](group));
    x.splice(from, size, ...group.x);
    addThrough(
      piece,
      inner,
      list(size, (i) => unit(x.length, from + i)),
    );
  });
  if (type === 'power-cone') return piece.with({ alpha: common || alphas });
  return type === 'exponential-cone' ? piece : piece.with({ sizes: sizesField(sizes) });
}

export const sizesField = (sizes) =>
  sizes.length === 1 ? undefined : sizes.every((size) => size === sizes[0]) ? sizes[0] : sizes;

export const IN_THREES = ['exponential-cone', 'power-cone'];
export const PRODUCTS = Object.keys(BOUNDARIES);

/** On x itself: `shape` is the number of groups and their length. */
export const plainProduct = (type) => (site) =>
  product(type, site.on(site.x, { sizes: list(site.shape[0], () => site.shape[1]) }));

/** The matrix of r, with each row off the diagonal often repeated so that r is symmetric at every x. */
export function squareRows(site, size) {
  const A = site.rows(size * size);
  if (site.isIdentity || site.random.chance(0.15)) return A;
  return A.map((_, p) => A[Math.min(p, (p % size) * size + Math.floor(p / size))]);
}

export function shiftedCone(type, site) {
  const { random, shape } = site;
  if (type === 'psd') {
    const size = shape?.[0] ?? random.integer(1, 4);
    return behindMatrix(site, squareRows(site, size), SHAPED_SETS.psd, { shape: [size, size] });
  }
  const length = () => shape?.[1] ?? (IN_THREES.includes(type) ? 3 : random.integer(2, 5));
  const sizes = list(shape?.[0] ?? random.pick([1, 1, 2, 3, 6]), length);
  // As in most models, some entries are constants.
  const A = site.rows(sum(sizes)).map((a) => (!shape && random.chance(0.2) ? zeros(a.length) : a));
  if (A.every((a) => dot(a, a) === 0)) site.redraw();
  return behindMatrix(site, A, (own) => product(type, own), { sizes });
}
