// Builders for the terms with kinks or a barrier. Weights are chosen so that their subgradients are exact.
import { dot, identity, list, minus, norm, outer, plus, scaled, sum, unit, zeros } from './arrays.js';
import { addThrough, behindMatrix, sizesField, squareRows } from './cones.js';
import { onGrid, Piece } from './piece.js';
import { orthogonalBasis, SHAPED_SETS, write } from './shaped-sets.js';
import { labelFor, rowTerm } from './terms.js';

/** For each p: pairs of an r and a gradient of ‖r‖ₚ there, the latter multiplied by `length`. */
// prettier-ignore
const GRADIENTS = {
  2: { length: 15, pairs: [[[3, 4], [9, 12]], [[1, 2, 2], [5, 10, 10]]] },
  3: { length: 36, pairs: [[[3, 4, 5], [9, 16, 25]]] },
  1.5: { length: 6, pairs: [[[2.25, 4, 6.25], [3, 4, 5]]] },
};

/** A group of a norm with 1 < p < ∞, at a point other than 0. Only its length may change. */
function roundGroup({ random, x, weight }, p) {
  const { length, pairs } = GRADIENTS[p];
  const [r, gradient] = random.pick([[[1], [length]], ...pairs.filter(([own]) => own.length <= x.length)]);
  const order = random.shuffled(x.map((_, i) => ({ i, sign: random.sign() })));
  const placed = (values) => order.map(({ i, sign }) => sign * (values[i] ?? 0));
  write(x, scaled(random.pick([0.25, 0.5]), placed(r)));
  const piece = new Piece('norm', x.length);
  piece.push(weight / length, placed(gradient));
  const lead = x.findIndex((entry) => entry !== 0);
  // With p > 2 the norm is too flat across an entry of 0 to give it many digits.
  const across = x.map((entry, j) => minus(unit(x.length, j, x[lead]), unit(x.length, lead, entry)));
  across.forEach((row, j) => j !== lead && (p > 2 && x[j] === 0 ? piece.weaklyFixed : piece.fixed).push(row));
  return piece;
}

/** The sum of the largest entries of signs·r, whose subgradient is `shares`. Those between 0 and 1 tie. */
function largest(site, shares, signs, level, room) {
  const { random, x, weight } = site;
  const rows = signs.map((sign, i) => unit(x.length, i, sign));
  const gaps = shares.map((share) =>
    share % 1 || random.chance(site.degenerateShare) ? 0 : random.quarter(0.25, room),
  );
  write(
    x,
    shares.map((share, i) => signs[i] * (level + (share === 1 ? gaps[i] : -gaps[i]))),
  );
  const piece = new Piece('sum-largest', x.length);
  rows.forEach((row, i) => {
    piece.push(weight * shares[i], row);
    rows.forEach((other, j) => {
      if (i === j || gaps[i] + gaps[j] > 0 || shares[i] === 0 || shares[j] === 1) return;
      (shares[i] % 1 && shares[j] % 1 ? piece.fixed : piece.limits).push(minus(other, row));
    });
  });
  return piece;
}

function normGroup(site, p) {
  const { random, x, weight, isCalm } = site;
  if (isCalm || random.chance(0.25)) {
    const piece = new Piece('norm', x.length);
    const pushed = random.integer(0, x.length - 1);
    identity(x.length).forEach((row, i) =>
      piece.pin(i === pushed ? (weight * site.freeMultiplier()) / 4 : 0, row),
    );
    return piece;
  }
  if (p !== 'inf') return roundGroup(site, p);
  const shares = zeros(x.length);
  for (let quarter = 0; quarter < 4; quarter++) shares[random.integer(0, x.length - 1)] += 0.25;
  return largest(
    site,
    shares,
    x.map(() => random.sign()),
    1,
    1,
  );
}

export const KINKED_TERMS = {
  hinge: rowTerm(
    'hinge',
    'labels',
    (site, z, _, a) => {
      const y = labelFor(site, z, a, site.isCalm ? 1 : 0.8);
      const share = y * z === 1 ? site.random.pick([0, 0.25, 0.5, 1]) : Number(y * z < 1);
      return {
        datum: y,
        slope: -y * share,
        flat: y * z !== 1,
        edge: y * z === 1 && share % 1 === 0 && y * (1 - 2 * share),
      };
    },
    {
      adapt(site, row) {
        const a = site.tilted(row, site.random.sign());
        const size = Math.abs(dot(a, site.x));
        return Number.isInteger(Math.log2(size)) && size > 0.2 ? scaled(1 / size, a) : a;
      },
    },
  ),

  quantile: rowTerm(
    'quantile',
    'b',
    (site, z, { level }) => {
      const r = site.residual(z);
      const side = Math.sign(r) || site.random.pick([-1, -0.5, 0, 0.5, 1]);
      const slope = side * (side > 0 ? 1 - level : level);
      return { datum: z - r, slope, flat: r !== 0, edge: r === 0 && Math.abs(side) === 1 && side };
    },
    { parameters: ({ random }) => ({ level: random.pick([0.125, 0.5, 0.75]) }) },
  ),

  'negative-log': rowTerm('negative-log', 'b', ({ random, hasNoTargets }, z) => {
    const r = hasNoTargets && z >= 0.25 ? z : random.pick([0.25, 0.5, 1, 2]);
    return { datum: z - r, slope: -1 / r };
  }),

  norm(site) {
    const { random } = site;
    const p = random.pick([2, 2, 2, 'inf', 'inf', 1.5, 3]);
    const length = GRADIENTS[p]?.length ?? 1;
    const weight = (site.weight * length) / 2 ** Math.round(Math.log2(length));
    const A = site.rows();
    const sizes = [];
    const most = random.pick([2, 4, A.length]);
    while (sum(sizes) < A.length)
      sizes.push(Math.min(A.length - sum(sizes), random.chance(0.7) ? most : random.integer(1, most)));
    return behindMatrix(site, A, (own) => {
      const piece = new Piece('norm', A.length).with({ p, sizes: sizesField(sizes), weight });
      sizes.forEach((size, g) => {
        const [from, group] = [sum(sizes.slice(0, g)), own.on(zeros(size), { weight })];
        addThrough(
          piece,
          normGroup(group, p),
          list(size, (i) => unit(A.length, from + i)),
        );
        own.x.splice(from, size, ...group.x);
      });
      return piece;
    });
  },

  'sum-largest'(site) {
    const { random } = site;
    const A = site.rows();
    const shares = A.map(() =>
      random.chance(4 / A.length) ? random.pick([0.25, 0.5, 0.5]) : Number(random.chance(0.2)),
    );
    if (sum(shares) === 0) shares[0] = 1;
    const builder = (own) =>
      largest(
        own,
        shares,
        A.map(() => 1),
        random.quarter(-2, 2),
        2,
      );
    return behindMatrix(site, A, builder).with({ count: sum(shares) });
  },

  // A normal of the ball through r is a subgradient of the norm, times a weight.
  'nuclear-norm'(site) {
    const shape = site.shape || list(2, () => site.random.integer(1, 3));
    const builder = (own) => {
      const piece = SHAPED_SETS['nuclear-ball'](own);
      const weight = dot(piece.force, own.x) / piece.entry.radius;
      if (weight === 0) site.redraw();
      piece.fixed.shift();
      return piece.with({ type: 'nuclear-norm', radius: undefined, weight });
    };
    return behindMatrix(site, site.rows(shape[0] * shape[1]), builder, { shape, isCalm: false });
  },

  'negative-log-det'(site) {
    const { random, weight } = site;
    const size = site.shape?.[0] ?? random.integer(1, 3);
    const basis = orthogonalBasis(random, size);
    const values = basis.map(() => random.quarter(1, 4));
    const combined = (factor) =>
      basis.reduce((R, h, i) => plus(R, outer(h, h), factor(values[i])), zeros(size * size));
    return behindMatrix(site, squareRows(site, size), ({ x }) => {
      write(
        x,
        combined((value) => value),
      );
      const piece = new Piece('negative-log-det', x.length).with({ size });
      const inverse = combined((value) => 1 / value / norm(basis[0]) ** 4);
      identity(x.length).forEach((row, p) => piece.pin(onGrid(-weight * inverse[p]), row));
      return piece;
    });
  },
};

export const MATRIX_TERMS = ['nuclear-norm', 'negative-log-det'];
