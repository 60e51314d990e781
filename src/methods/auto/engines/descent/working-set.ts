import { selectColumns, selectRows } from '../../../../linalg/matrix.js';
import type { Vec } from '../../../../linalg/types.js';
import { scatter } from '../../../../linalg/vector.js';
import { copyOf, vector, withWorkspace } from '../../../../linalg/workspace.js';
import { assess, iterateOf, type Assessment } from '../../../model/assess.js';
import type { Model } from '../../../model/model.js';
import type { Duals, Observer } from '../../types.js';
import type { Reached } from './goal.js';
import { indicesWhere, keenest, LARGEST_SHARE, pick, roomFor, separableOn } from './selection.js';

const LEAST_DIMENSION = 100;
/** Rounds that will not be the last are solved only to this tolerance. */
const LOOSE = 1e-2;
/** Dropping variables that have returned to 0 could cycle, so it ends after this many rounds. */
const DROPPING_ROUNDS = 8;

/** Solves a model on fewer variables, to `tolerance` or else in full, from a start and maybe multipliers. */
export type PartSolver = (
  model: Model,
  start: Vec,
  duals: Duals | null,
  observer: Observer,
  tolerance?: number,
) => Reached;

/** An l1 penalty, or a budget on nonnegative variables, usually leaves most of them at 0. */
export function suitsWorkingSet({
  dimension,
  kinks,
  rows,
  images,
  lower,
  steep,
  losses,
  quadratics,
}: Model): boolean {
  const isDense = [...losses.map(({ A }) => A), ...quadratics.map(({ Q }) => Q)].some(({ dense }) => dense);
  if (dimension < LEAST_DIMENSION || !isDense || images.length + steep.length > 0) return false;
  const rowCount = rows.reduce((sum, { A }) => sum + A.rows, 0);
  if (rowCount > 2 || (!kinks && rowCount === 0)) return false;
  let resting = 0;
  for (let j = 0; j < dimension; j++)
    resting += +(kinks ? kinks.above[j] > 0 && kinks.at[j] === 0 : lower[j] === 0);
  return resting > 0.9 * dimension;
}

/**
 * Solves on the variables that are nonzero or most want to be, with the others held at 0, until none of
 * those wants to move. If that does not end well, the answer is a point to go on from.
 */
export function solveByWorkingSet(
  model: Model,
  start: Vec,
  startDuals: Duals | null,
  observer: Observer,
  solvePart: PartSolver,
): Reached {
  const x = copyOf(start);
  let duals = startDuals;
  let isExact = false;
  const isChosen = new Uint8Array(model.dimension);
  for (let round = 0; ; round++) {
    const ending = withWorkspace((): Reached | null => {
      const at = assess(model, x, duals, observer.counts);
      if (round === 0 && !duals) observer.onStart?.(iterateOf(at, 'start'));
      const urges = urgesOf(at, round === 0 && !duals);
      const newcomers = indicesWhere(x.length, (j) => !isChosen[j] && urges[j] > 0);
      if (isExact && newcomers.length === 0) return { hasConverged: true, x, duals };
      const chosen = choose(urges, isChosen, newcomers, !isExact && round < DROPPING_ROUNDS);
      if (chosen.length > LARGEST_SHARE * x.length || chosen.length === 0)
        return { hasConverged: false, x: round ? x : start, duals: null };
      // A start that is nonzero where it should be, as along a path, needs no loose round.
      const added = newcomers.filter((j) => x[j] === 0).length;
      isExact ||= (round > 0 || model.rows.length === 0 || duals !== null) && added < 0.1 * chosen.length;
      const solution = solvePart(
        restrict(model, chosen),
        pick(x, chosen),
        duals,
        widened(observer, chosen, x.length),
        isExact ? undefined : LOOSE,
      );
      if (!solution.hasConverged) return { hasConverged: false, x: start, duals: null };
      scatter(solution.x, chosen, x.fill(0));
      duals = solution.duals && {
        multipliers: solution.duals.multipliers.map((y) => y.slice()),
        contacts: [],
      };
      return null;
    });
    if (ending) return ending;
  }
}

/** How much each variable wants to be nonzero; Infinity for one that is, or has to be. */
function urgesOf({ model, point: { x, gradient }, cell }: Assessment, isCold: boolean): Vec {
  const { lower, upper, rows, kinks } = model;
  // A budget spreads the start over every variable; then those with the least gradient go first.
  const isSpread = isCold && rows.length > 0;
  const highest = isSpread ? gradient.reduce((most, slope) => Math.max(most, slope)) : 0;
  const urges = vector(x.length);
  for (let j = 0; j < x.length; j++) {
    const isKinkedAway = kinks !== null && kinks.at[j] !== 0;
    const isNeeded = lower[j] > 0 || upper[j] < 0 || isKinkedAway || (isSpread ? lower[j] < 0 : x[j] !== 0);
    urges[j] = isNeeded ? Infinity : isSpread ? highest - gradient[j] : Math.abs(cell.slope[j]);
  }
  return urges;
}

/** Keeps the nonzero variables, adds the keenest newcomers, and updates `isChosen`. */
function choose(urges: Vec, isChosen: Uint8Array, newcomers: Int32Array, mayDrop: boolean): Int32Array {
  const support = indicesWhere(urges.length, (j) => urges[j] === Infinity);
  const room = roomFor(support.length, urges.length);
  if (mayDrop && newcomers.length > room / 2) isChosen.fill(0);
  const wishing = newcomers.filter((j) => urges[j] < Infinity);
  for (const j of keenest(wishing, urges, room)) isChosen[j] = 1;
  for (const j of support) isChosen[j] = 1;
  return indicesWhere(urges.length, (j) => isChosen[j] === 1);
}

function restrict(model: Model, chosen: Int32Array): Model {
  const { linear } = model;
  const { lower, upper, kinks } = separableOn(model, chosen);
  const rows = model.rows.map((part) => ({ ...part, A: selectColumns(part.A, chosen) }));
  const sets = [
    { bounds: { lower, upper } },
    ...rows.filter(({ price }) => !price).map((part) => ({ rows: part })),
  ];
  return {
    ...model,
    dimension: chosen.length,
    losses: model.losses.map((part) => ({ ...part, A: selectColumns(part.A, chosen) })),
    quadratics: model.quadratics.map(({ Q, weight }) => ({
      Q: selectColumns(selectRows(Q, chosen), chosen),
      weight,
    })),
    linear: linear && pick(linear, chosen),
    lower,
    upper,
    kinks,
    rows,
    constraints: sets.map((set) => ({ set, indices: null, name: 'the working set' })),
  };
}

function widened(observer: Observer, chosen: Int32Array, dimension: number): Observer {
  const x = vector(dimension);
  return {
    counts: observer.counts,
    onIterate(iterate) {
      scatter(iterate.x, chosen, x);
      const residual = (weights: Vec | null) =>
        iterate.residual(weights && Float64Array.from(chosen, (j) => weights[j]));
      observer.onIterate({ ...iterate, x, residual });
    },
  };
}
