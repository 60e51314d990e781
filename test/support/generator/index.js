// Seeded problems whose answers are known by construction, from the optimality conditions.
import { norm, partOf, plus, range, spansWell } from './arrays.js';
import { Dates } from './dates.js';
import { Draft } from './draft.js';
import { encode } from './encode.js';
import { FAMILIES, familyOf, kindOf, KINDS, outwardNormal } from './families.js';
import { Redraw } from './piece.js';
import { Random } from './random.js';
import { Scales } from './rescale.js';

export { check } from './check.js';
export { FAMILIES, familyOf, kindOf, KINDS };

/** x counts as well determined when the directions that hold it leave no eigenvalue below this. */
const WELL_DETERMINED = 0.02;

/**
 * The case for a seed:
 * - `request` is the JSON to send, and `problem` the same with matrices as rows and without `constant`;
 * - `outcome` is the right one, and `x` a minimiser (the nearest, with `nearestTo`) if that is `optimal`;
 * - `units` and `objectiveUnit` are the problem's own scales for each variable and for f;
 * - with `dates`, only `request` has the shifted columns.
 */
export function generate(seed, kind = kindOf(seed)) {
  const random = new Random(seed);
  for (;;) {
    try {
      return { seed, ...drawCase(random, familyOf(seed), kind) };
    } catch (error) {
      if (!(error instanceof Redraw)) throw error;
    }
  }
}

function drawCase(random, family, kind) {
  // A shift of origin changes what is nearest, so with dates an anchor goes only with a single minimiser.
  const hasManyMinimisers = family === 'nearest' && kind !== 'dates';
  const draft = drawDraft(random, family === 'nearest' && !hasManyMinimisers ? 'simple' : family, kind);
  const { n } = draft;
  const { outcome } = FAMILIES[family];
  const isWellDetermined = outcome === 'optimal' && spansWell(draft.rowsOf('fixed'), n, WELL_DETERMINED);
  if (family === 'nearest' && !hasManyMinimisers && !isWellDetermined) throw new Redraw();
  const scales = new Scales(random, {
    n,
    entries: [...draft.terms, ...draft.sets].map(({ entry }) => entry),
    isDecimal:
      isWellDetermined &&
      family !== 'nearest' &&
      !(kind === 'dates' && draft.sets.length > 0) &&
      random.chance(0.5),
    isBasic: kind === 'basic',
    columnExponent: family === 'nearest' ? 10 : 30,
  });
  const { units, objectiveUnit } = scales;
  const x = draft.x.map((entry, j) => entry * units[j]);
  const weights = random.chance(0.3) ? drawWeights(random, draft) : undefined;
  const startDistance = family !== 'nearest' && random.chance(0.3) ? random.pick([1, 1, 1e3, 1e6, 1e9]) : 0;
  const problem = {
    dimension: n,
    objective: draft.terms.map(({ entry }) => scales.term(entry)),
    constraints: draft.sets.map(({ entry }) => scales.set(entry, x)),
    space: weights && { weights },
    start: startDistance
      ? x.map((entry, j) => entry + startDistance * units[j] * random.uniform(-1, 1))
      : undefined,
    nearestTo: hasManyMinimisers ? drawAnchor(draft, x, units, weights) : undefined,
  };
  const constant = random.chance(0.15) ? random.sign() * objectiveUnit * 10 ** random.integer(0, 9) : 0;
  const dates = kind === 'dates' ? new Dates(random, draft.intercept, units) : null;
  const request = encode(
    dates ? withDates(problem, dates, family === 'nearest' ? 0 : undefined, isWellDetermined) : problem,
    random,
  );
  if (constant) request.objective.push({ type: 'quadratic', Q: [[0]], constant, indices: [0] });
  const notes = [
    ...scales.describe(),
    ...describeStyle(draft.style),
    dates && `origin ${dates.size.toExponential(0)}`,
    weights && 'space',
    constant && 'constant',
    startDistance && `start ${startDistance.toExponential()}`,
    isWellDetermined && 'well determined',
  ];
  const description = `${family} n=${n} ${describeEntries(problem)} [${notes.filter(Boolean).join(', ')}]`;
  return {
    family,
    kind,
    dates,
    description,
    request,
    problem,
    constant,
    outcome,
    x,
    isWellDetermined,
    units,
    objectiveUnit,
  };
}

function drawDraft(random, family, kind) {
  const draft = new Draft(random, family, kind);
  FAMILIES[family].finish(draft);
  // Most problems that ask for the nearest minimiser should have many.
  const isUnique = family === 'nearest' && spansWell(draft.rowsOf('fixed'), draft.n, 1e-9);
  if (isUnique && !random.chance(0.15)) throw new Redraw();
  return draft;
}

/** The problem that is sent, where it has dates. Sets stay exact, since one may have no interior to spare. */
function withDates(problem, dates, anchor, mayRound) {
  const { objective, constraints, start } = problem;
  return {
    ...problem,
    objective: objective.map((term) => dates.entry(term, mayRound && term.type !== 'negative-log-det')),
    constraints: constraints.map((set) => dates.entry(set)),
    start: start && dates.shifted(start),
    nearestTo: anchor,
  };
}

/** The matrix sets have a projection only for equal weights. */
function drawWeights(random, { n, sets }) {
  const common = 10 ** random.pick([0, 0, -6, 6]);
  const decades = random.pick([0.5, 0.5, 2]);
  const weights = range(n).map(() => common * 10 ** random.uniform(-decades, decades));
  for (const { entry } of sets) {
    if (['psd', 'nuclear-ball'].includes(entry.type))
      for (const j of partOf(entry, range(n))) weights[j] = common;
  }
  return weights;
}

/** A normal in unit scale is one in the problem's units and space once divided by both. */
function drawAnchor(draft, x, units, weights) {
  const normal = outwardNormal(draft);
  if (norm(normal) < 1e-3) return x;
  const away = normal.map((entry, j) => entry / units[j] / (weights?.[j] ?? 1));
  const length = draft.random.pick([0.01, 1, 1, 1, 100]) * norm(units, weights);
  return plus(x, away, length / norm(away, weights));
}

function describeStyle({ isCalm, isDeficient, nearness, degenerateShare }) {
  return [
    isCalm && 'consistent',
    isDeficient && (nearness ? 'nearly dependent' : 'dependent'),
    degenerateShare && 'degenerate',
  ];
}

function describeEntries({ objective, constraints }) {
  const name = ({ type, p, indices, terms, A }) =>
    `${type}${p ?? ''}${A ? '·A' : ''}${indices ? `[${indices.length}]` : ''}${terms ? `(${terms.map(name).join(' + ')})` : ''}`;
  return `${objective.map(name).join(' + ')} on ${constraints.map(name).join(' ∩ ') || 'all'}`;
}
