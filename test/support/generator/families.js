// Each family finishes a draft so that its outcome is known.
import { dot, list, maxAbs, norm, plus, scaled, sum, zeros } from './arrays.js';
import { CURVED_SETS } from './fitted-sets.js';
import { addExactly, Piece, Redraw } from './piece.js';

/** Adds what makes x* stationary: a linear term, one more least-squares row, or a tight half-space. */
function balance(draft) {
  const { random, x, n, terms, sets } = draft;
  const missing = scaled(-1, draft.forceOf([...terms, ...sets]));
  if (maxAbs(missing) === 0) return;
  const mayCut = sets.length > 1 && !sets.some(({ entry }) => CURVED_SETS.includes(entry.type));
  const way = random.pick(['linear', 'linear', 'row', mayCut ? 'cut' : 'row']);
  if (way === 'linear') return addLinear(draft, missing);
  const a = scaled(2 ** -Math.round(Math.log2(maxAbs(missing))), missing);
  const size = maxAbs(missing) / maxAbs(a);
  const piece = new Piece(way === 'cut' ? 'halfspace' : 'least-squares', n);
  piece.pin(size, a);
  if (way === 'cut') sets.push(piece.with({ a, b: dot(a, x) + roundingOf(a, x) }));
  else terms.push(piece.with({ A: [a], b: [dot(a, x) - 1], weight: size }));
}

function roundingOf(a, x) {
  return 4 * Number.EPSILON * sum(a.map((entry, j) => Math.abs(entry * x[j])));
}

/** Adds c·x to the objective, inside a term on all variables that has such a field, if there is one. */
function addLinear({ terms, n }, c) {
  const host = terms.find(({ entry }) => ['linear', 'quadratic'].includes(entry.type) && !entry.indices);
  if (!host) return void terms.push(new Piece('linear', n).with({ c, weight: 1 }));
  host.entry.c ??= zeros(n);
  addExactly(host.entry.c, 1 / host.entry.weight, c);
}

/** The sets keep to normal·(u − x*) <= 0; one more set lies beyond that plane. */
function separate(draft) {
  const { random, x, n, sets } = draft;
  const normal = draft.forceOf(sets);
  if (maxAbs(normal) < 0.25) throw new Redraw();
  const margin = random.pick([1 / 64, 1 / 4, 1, 8]);
  const beyond = plus(x, normal.map(Math.sign), margin);
  const bound = (side) => beyond.map((entry, j) => (side * normal[j] > 0 ? entry : null));
  const entries = [
    { type: 'halfspace', a: scaled(-1, normal), b: -dot(normal, beyond) },
    { type: 'hyperplane', a: normal, b: dot(normal, beyond) },
    { type: 'box', lower: bound(1), upper: bound(-1) },
    { type: 'ball', center: plus(beyond, normal, 1 / norm(normal)), radius: 1 },
  ];
  const entry = random.pick(draft.kind === 'dates' ? entries.slice(0, 2) : entries);
  sets.splice(random.integer(0, sets.length), 0, new Piece(entry.type, n).with(entry));
}

/** Nothing but the linear parts changes f far along the ray, and they are made to fall. */
function tilt(draft) {
  const { random, ray, pivot, terms } = draft;
  const c = scaled(-1, draft.forceOf([...terms, ...draft.sets]));
  const linearForce = draft.forceOf(terms.filter(({ entry }) => entry.type === 'linear'));
  c[pivot] -= dot(plus(c, linearForce), ray) + random.pick([1 / 64, 1 / 4, 1, 4]);
  addLinear(draft, c);
}

/** An outward normal of the set of minimisers at x*: what lies that way has x* as its nearest minimiser. */
export function outwardNormal(draft) {
  const { random, n } = draft;
  const mix = (total, rows, least) =>
    rows.reduce((v, row) => plus(v, row, random.chance(0.85) ? random.uniform(least, 1) : 0), total);
  const held = [...draft.rowsOf('fixed'), ...draft.rowsOf('weaklyFixed')];
  return mix(mix(zeros(n), held, -1), draft.rowsOf('limits'), 0);
}

export const FAMILIES = {
  simple: { finish: balance, outcome: 'optimal' },
  mixed: { finish: balance, outcome: 'optimal' },
  nearest: { finish: balance, outcome: 'optimal' },
  infeasible: { finish: separate, outcome: 'infeasible' },
  unbounded: { finish: tilt, outcome: 'unbounded' },
};

const ROTA = [...list(3, () => ['simple', 'mixed', 'nearest']).flat(), 'mixed', 'infeasible', 'unbounded'];

export const familyOf = (seed) => ROTA[seed % ROTA.length];

/**
 * What the entries are drawn from. `basic` has the smooth terms, l1 and the sets that every method takes. `conic`
 * adds the other terms, cones behind matrices and caps. `dates` has them too, and a column far from its origin.
 */
export const KINDS = ['basic', 'conic', 'dates'];

export const kindOf = (seed) => KINDS[[0, 1, 1, 2][Math.floor(seed / ROTA.length) % 4]];
