// Sets that can be placed around any x*, so they may overlap others.
import { dot, identity, maxAbs, minus, norm, scaled, sum, times, unit } from './arrays.js';
import { CONES } from './boosts.js';
import { Piece } from './piece.js';

/** Limits for one row: loose, tight on a side, or an equation. On a ray, no limit stands in its way. */
function limitRow(site, piece, a) {
  const { random, x, ray } = site;
  const z = dot(a, x);
  const heading = ray ? Math.sign(dot(a, ray)) : 0;
  if (heading === 0 && random.chance(0.08)) {
    piece.pin(site.freeMultiplier(), a);
    return [z, z];
  }
  const tightSide = random.chance(site.tightShare) ? random.sign() : 0;
  return [-1, 1].map((side) => {
    if (side === heading) return null;
    if (side !== tightSide) return random.chance(0.5) ? z + side * random.quarter(0.25, 3) : null;
    piece.touch(site.multiplier(), scaled(side, a));
    return z;
  });
}

function limitRows(site, piece, A) {
  const limits = A.map((a) => limitRow(site, piece, a));
  const side = (k) => (limits.some((pair) => pair[k] !== null) ? limits.map((pair) => pair[k]) : undefined);
  return piece.with({ lower: side(0), upper: side(1) });
}

/** The same two bounds for every variable. */
function evenBox(site) {
  const { random, x } = site;
  const piece = new Piece('box', x.length);
  const lower = Math.min(...x) - random.pick([0, 0, 0, 1]);
  const upper = Math.max(...x) + random.pick([0, 0, 1]);
  x.forEach((entry, j) => {
    if (entry === lower) piece.touch(site.multiplier(), unit(x.length, j, -1));
    if (entry === upper) piece.touch(site.multiplier(), unit(x.length, j));
  });
  return piece.with({ lower, upper });
}

/** Sets the radius of ‖A·x − centre‖₂, given that vector at x*. An irrational radius is rounded up. */
function fitRadius(site, piece, A, offset) {
  const length = norm(offset);
  if (length === 0 || !site.random.chance(0.75)) return piece.with({ radius: Math.ceil(length) + 0.5 });
  const multiplier = site.curvedMultiplier() / 4;
  const outward = site.x.map((_, j) => sum(A.map((a, i) => a[j] * offset[i])));
  piece.touch(multiplier, outward);
  if (multiplier > 0) piece.fixed.push(...A);
  return piece.with({ radius: Number.isInteger(4 * length) ? length : length * (1 + 2 * Number.EPSILON) });
}

/** A centre for a ball: 0, or x* with some entries moved. */
function centreNear({ random }, point) {
  if (random.chance(0.4)) return { offset: point };
  const offset = point.map(() => (random.chance(0.6) ? random.quarter(-2, 2) : 0));
  return { offset, center: minus(point, offset) };
}

function nonzeroRow(site, heading) {
  const a = site.tilted(site.row(), heading);
  return maxAbs(a) > 0 ? a : site.redraw();
}

export const FITTED_SETS = {
  box(site) {
    if (!site.ray && site.random.chance(0.4)) return evenBox(site);
    const piece = limitRows(site, new Piece('box', site.x.length), identity(site.x.length));
    return piece.entry.lower || piece.entry.upper ? piece : site.redraw();
  },

  ball(site) {
    const { offset, center } = centreNear(site, site.x);
    return fitRadius(
      site,
      new Piece('ball', offset.length).with({ center }),
      identity(offset.length),
      offset,
    );
  },

  'l1-ball'(site) {
    const { offset, center } = centreNear(site, site.x);
    const n = offset.length;
    const length = sum(offset.map(Math.abs));
    const piece = new Piece('l1-ball', n).with({ center, radius: length });
    if (length === 0 || !site.random.chance(0.8)) return piece.with({ radius: length + 0.5 });
    const signs = offset.map((entry) => Math.sign(entry) || site.random.pick([-1, -0.5, 0, 0.5, 1]));
    const multiplier = site.multiplier();
    piece.touch(multiplier, signs);
    signs.forEach((sign, j) => {
      if (multiplier === 0 || offset[j] !== 0) return;
      if (Math.abs(sign) < 1) piece.fixed.push(unit(n, j));
      else piece.edge(sign, unit(n, j));
    });
    return piece;
  },

  halfspace(site) {
    const a = nonzeroRow(site, -1);
    const piece = new Piece('halfspace', a.length).with({ a, b: dot(a, site.x) });
    if (!site.random.chance(0.75)) return piece.with({ b: piece.entry.b + site.random.quarter(0.25, 2) });
    piece.touch(site.multiplier(), a);
    return piece;
  },

  hyperplane(site) {
    const a = nonzeroRow(site, 0);
    const piece = new Piece('hyperplane', a.length).with({ a, b: dot(a, site.x) });
    piece.pin(site.freeMultiplier(), a);
    return piece;
  },

  affine(site) {
    const A = site.rows(site.random.integer(1, Math.ceil(site.x.length / 2)));
    const piece = new Piece('affine', site.x.length).with({ A, b: times(A, site.x) });
    for (const a of A) piece.pin(site.freeMultiplier(), a);
    return piece;
  },

  polyhedron(site) {
    const A = site.rows().map((a) => site.tilted(a, site.random.sign()));
    const piece = limitRows(site, new Piece('polyhedron', site.x.length).with({ A }), A);
    return piece.entry.lower || piece.entry.upper ? piece : site.redraw();
  },

  ellipsoid(site) {
    const A = site.rows();
    const { offset, center } = centreNear(site, times(A, site.x));
    return fitRadius(site, new Piece('ellipsoid', site.x.length).with({ A, b: center }), A, offset);
  },
};

/** Sets that hold every variable they act on within a bounded range. */
export const BOUNDED_SETS = ['ball', 'l1-ball', 'simplex', 'nuclear-ball'];
export const CURVED_SETS = ['ball', 'ellipsoid', 'nuclear-ball', 'at-most', ...CONES];
