import { selectColumns, selectRows } from '../../../../linalg/matrix.js';
import type { Vec } from '../../../../linalg/types.js';
import { gather, scatter } from '../../../../linalg/vector.js';
import { copyOf, vector, withWorkspace } from '../../../../linalg/workspace.js';
import { assess, type Assessment } from '../../../model/assess.js';
import type { Model } from '../../../model/model.js';
import type { Duals, Observer } from '../../types.js';
import type { Reached } from './goal.js';

const LEAST_DIMENSION = 100;
const LEAST_SIZE = 40;
/** Past this share of the variables, a working set saves too little. */
const LARGEST_SHARE = 0.5;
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
  const restsAtZero = (j: number) =>
    kinks ? kinks.above[j] > 0 && kinks.at[j] === 0 : rowCount > 0 && lower[j] === 0;
  return rowCount <= 2 && lower.filter((_, j) => restsAtZero(j)).length > 0.9 * dimension;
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
      const urges = urgesOf(at, round === 0 && !duals);
      const newcomers = [...x.keys()].filter((j) => !isChosen[j] && urges[j] > 0);
      if (isExact && newcomers.length === 0) return { hasConverged: true, x, duals };
      const chosen = choose(urges, isChosen, newcomers, !isExact && round < DROPPING_ROUNDS);
      if (chosen.length > LARGEST_SHARE * x.length || chosen.length === 0)
        return { hasConverged: false, x: round ? x : start, duals: null };
      // A start that is nonzero where it should be, as along a path, needs no loose round.
      const added = newcomers.filter((j) => x[j] === 0).length;
      isExact ||= (round > 0 || model.rows.length === 0 || duals !== null) && added < 0.1 * chosen.length;
      const part = vector(chosen.length);
      gather(x, chosen, part);
      const solution = solvePart(
        restrict(model, chosen),
        part,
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
  const { lower, upper, rows } = model;
  // A budget spreads the start over every variable; then those with the least gradient go first.
  const isSpread = isCold && rows.length > 0;
  const highest = isSpread ? gradient.reduce((most, slope) => Math.max(most, slope)) : 0;
  return x.map((value, j) => {
    const isKinkedAway = model.kinks !== null && model.kinks.at[j] !== 0;
    if (lower[j] > 0 || upper[j] < 0 || isKinkedAway || (isSpread ? lower[j] < 0 : value !== 0))
      return Infinity;
    return isSpread ? highest - gradient[j] : Math.abs(cell.slope[j]);
  });
}

/** Keeps the nonzero variables, adds the keenest newcomers, and updates `isChosen`. */
function choose(urges: Vec, isChosen: Uint8Array, newcomers: number[], mayDrop: boolean): Int32Array {
  const support = urges.reduce((count, urge) => count + +(urge === Infinity), 0);
  const room = Math.max(support, LEAST_SIZE, Math.round(urges.length / 20));
  if (mayDrop && newcomers.length > room / 2) isChosen.fill(0);
  const keenest = newcomers.filter((j) => urges[j] < Infinity).sort((i, j) => urges[j] - urges[i]);
  for (const j of keenest.slice(0, room)) isChosen[j] = 1;
  urges.forEach((urge, j) => (isChosen[j] ||= +(urge === Infinity)));
  return Int32Array.from(isChosen.keys()).filter((j) => isChosen[j]);
}

function restrict(model: Model, chosen: Int32Array): Model {
  const pick = (v: Vec) => {
    const picked = vector(chosen.length);
    gather(v, chosen, picked);
    return picked;
  };
  const { linear, kinks } = model;
  const [lower, upper] = [pick(model.lower), pick(model.upper)];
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
    linear: linear && pick(linear),
    lower,
    upper,
    kinks: kinks && { at: pick(kinks.at), below: pick(kinks.below), above: pick(kinks.above) },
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
