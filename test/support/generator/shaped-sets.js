// Sets that dictate what x* looks like. Each writes its own block of x*, `site.x`.
import { dot, identity, list, minus, norm, outer, plus, scaled, sum, unit, zeros } from './arrays.js';
import { Piece } from './piece.js';

function nonnegativeBlock(site, type) {
  const { x } = site;
  const piece = new Piece(type, x.length);
  x.forEach((entry, j) => {
    x[j] = site.random.chance(site.tightShare) ? 0 : Math.abs(entry);
    if (x[j] === 0) piece.touch(site.multiplier(), unit(x.length, j, -1));
  });
  return piece;
}

/** An integer vector (t, v) with t = ‖v‖ > 0. */
export function coneEdge(random, n) {
  for (;;) {
    const v = list(n - 1, () => random.integer(-4, 4));
    if (Number.isInteger(norm(v)) && norm(v) > 0) return [norm(v), ...v];
  }
}

/** Orthogonal vectors of one length, with short binary fractions as entries: a scaled reflection. */
export function orthogonalBasis(random, n) {
  const v = list(n, (i) => (i === 0 ? 1 : random.integer(-2, 2)));
  const square = dot(v, v);
  const shrink = 2 ** -Math.ceil(Math.log2(square));
  return random.shuffled(identity(n).map((e, i) => scaled(shrink, plus(scaled(square, e), v, -2 * v[i]))));
}

export function write(x, values) {
  values.forEach((value, j) => (x[j] = value));
}

/** Puts x* in a cone, on the ray through `edge` or at the apex. `inward` and `polar` lead into it and its polar. */
export function placeInCone(site, type, { edge, normal, inward, polar }) {
  const { x, random } = site;
  const n = x.length;
  const piece = new Piece(type, n);
  const place = random.pick(['inside', 'edge', 'edge', 'edge', 'apex', 'apex held']);
  write(x, place === 'inside' ? plus(edge, inward) : place === 'edge' ? edge : zeros(n));
  if (place === 'inside') return piece;
  const multiplier = site.curvedMultiplier();
  piece.touch(multiplier, place === 'apex held' ? plus(normal, polar) : normal);
  if (multiplier === 0) return piece;
  // The normal exposes the apex alone, or the ray through `edge`.
  const lead = edge.findIndex((entry) => entry !== 0);
  for (let j = 0; j < n; j++)
    if (j !== lead) piece.fixed.push(minus(unit(n, j, edge[lead]), unit(n, lead, edge[j])));
  if (place === 'apex held') piece.fixed.push(edge);
  if (place === 'apex') piece.edge(1, edge);
  return piece;
}

export const SHAPED_SETS = {
  nonnegative: (site) => nonnegativeBlock(site, 'nonnegative'),

  simplex(site) {
    const { x, random } = site;
    const piece = nonnegativeBlock(site, 'simplex');
    if (sum(x) === 0) site.redraw();
    if (random.chance(0.6)) {
      const total = 2 ** Math.ceil(Math.log2(sum(x)));
      x[x.findIndex((entry) => entry > 0)] += total - sum(x);
      write(x, scaled(1 / total, x));
    }
    const ones = x.map(() => 1);
    piece.pin(site.freeMultiplier(), ones);
    return piece.with({ total: sum(x) });
  },

  monotone(site) {
    const { x, random } = site;
    const sign = random.sign();
    x.sort((a, b) => sign * (a - b));
    const piece = new Piece('monotone', x.length).with({ decreasing: sign < 0 || undefined });
    for (let j = 1; j < x.length; j++) {
      if (random.chance(site.tightShare / 2)) x[j] = x[j - 1];
      if (x[j] !== x[j - 1]) continue;
      piece.touch(site.multiplier(), minus(unit(x.length, j - 1, sign), unit(x.length, j, sign)));
    }
    return piece;
  },

  'second-order-cone'(site) {
    const n = site.x.length;
    const edge = scaled(0.25, coneEdge(site.random, n));
    const boundary = { edge, normal: edge.with(0, -edge[0]), inward: unit(n, 0), polar: unit(n, 0, -1) };
    return placeInCone(site, 'second-order-cone', boundary);
  },

  psd(site) {
    const { x, random } = site;
    const [size] = site.shape;
    const piece = new Piece('psd', x.length).with({ size });
    const basis = orthogonalBasis(random, size);
    const values = basis.map(() => (random.chance(0.5) ? random.quarter(0.25, 3) : 0));
    const multipliers = values.map((value) => (value > 0 ? 0 : site.curvedMultiplier()));
    x.fill(0);
    basis.forEach((h, i) => {
      write(x, plus(x, outer(h, h), values[i]));
      if (values[i] === 0) piece.touch(multipliers[i], scaled(-1, outer(h, h)));
      basis.slice(0, i).forEach((g, j) => {
        piece.pin(random.chance(0.3) ? site.freeMultiplier() : 0, minus(outer(h, g), outer(g, h)));
        if (multipliers[i] + multipliers[j] > 0) piece.fixed.push(plus(outer(h, g), outer(g, h)));
      });
    });
    return piece;
  },

  'nuclear-ball'(site) {
    const { x, random, shape } = site;
    const [U, V] = shape.map((size) => orthogonalBasis(random, size));
    const dyad = (i, j) => outer(U[i], V[j]);
    const values = list(Math.min(...shape), (i) =>
      i === 0 || random.chance(0.4) ? random.quarter(0.25, 3) : 0,
    );
    const combined = (sizes) =>
      sizes.reduce((total, size, i) => plus(total, dyad(i, i), size), zeros(x.length));
    write(x, combined(values));
    const radius = sum(values) * norm(U[0]) * norm(V[0]);
    const piece = new Piece('nuclear-ball', x.length).with({ shape, radius });
    if (!random.chance(0.8)) return piece.with({ radius: radius + 0.5 });
    const levels = values.map((value) => (value > 0 ? 1 : random.pick([0, 0.5, 1])));
    const multiplier = site.curvedMultiplier();
    piece.touch(multiplier, combined(levels));
    if (multiplier === 0) return piece;
    // The face is U·M·Vᵀ over the pairs at level 1, with M symmetric, semidefinite and of a fixed trace.
    for (let i = 0; i < U.length; i++) {
      for (let j = 0; j < V.length; j++) {
        if (levels[i] !== 1 || levels[j] !== 1) piece.fixed.push(dyad(i, j));
        else if (i < j) piece.fixed.push(minus(dyad(i, j), dyad(j, i)));
        else if (i === j && values[i] === 0) piece.edge(1, dyad(i, i));
      }
    }
    return piece;
  },
};
