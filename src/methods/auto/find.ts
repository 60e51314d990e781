import type { Vec } from '../../linalg/types.js';
import { copyOf, withWorkspace } from '../../linalg/workspace.js';
import type { Setting } from '../setting.js';
import { Accuracy } from './accuracy.js';
import { assess, infeasibilityOf } from '../model/assess.js';
import { findFeasible } from './judge/infeasible.js';
import { hasFlatMinimum, settleFlatMinima } from './engines/descent/flat-minima.js';
import { Minimiser } from './minimise.js';
import { steepRows, type Model } from '../model/model.js';
import { hasBarrier, soften } from './engines/descent/softened.js';
import { silentObserver, type Observer, type Solution } from './types.js';

/** A start is abandoned at once if its objective is above the default start's by this many times its size. */
const FAR_ABOVE = 1e4;
/** Newton steps after which the default start is tried instead. */
const PATIENCE_WITH_START = 200;
const MAX_FLOORS = 15;
const MAX_RESCALINGS = 15;

/**
 * Finds a minimiser from `start`, which lies in the bounds and the domain. Far from the origin steps are
 * slow and rounding can hide an error, so where the start proves poor the default one takes over.
 */
export function findMinimiser(setting: Setting, start: Vec, tolerance: number, observer: Observer): Solution {
  const solveFrom = (x: Vec, accuracy = new Accuracy(setting.model, tolerance), patience = Infinity) =>
    solveApart(x, () => minimiseFully(setting.model, x, accuracy, observer, patience));
  const isUsual = withWorkspace(() => setting.startFrom(null).every((value, j) => value === start[j]));
  if (isUsual) return solveFrom(start);
  const usual = setting.startFrom(null);
  if (isFarWorse(setting, start, usual, observer)) return solveFrom(usual);
  const accuracy = new Accuracy(setting.model, tolerance);
  const first = solveFrom(start, accuracy, PATIENCE_WITH_START);
  if (first.outcome !== 'stalled' && !(first.outcome === 'optimal' && accuracy.leansOnStart)) return first;
  return solveFrom(usual);
}

/** Follows a solve with what a loss that is flat at its minimum needs. */
function minimiseFully(
  model: Model,
  start: Vec,
  accuracy: Accuracy,
  observer: Observer,
  patience: number,
): Solution {
  const solveFrom = (x: Vec) =>
    minimiseInDomain(model, x, (softened) => new Minimiser(softened, accuracy, observer, patience));
  let solution = solveFrom(start);
  for (let round = 0; solution.outcome === 'optimal' && hasFlatMinimum(model); round++) {
    if (round === MAX_RESCALINGS) return { ...solution, outcome: 'stalled' };
    const settled = settleFlatMinima(model, solution, accuracy, observer);
    if (settled) return settled;
    // A high power of a small residual passes for a minimum of 0, which has just been ruled out.
    if (!accuracy.rescaleIfNearInfimum(assess(model, solution.x, null, observer.counts).objective)) break;
    solution = solveFrom(solution.x);
  }
  return solution;
}

/** Solves with barriers softened, lowering their floors until the minimiser is clear of them. */
function minimiseInDomain(original: Model, start: Vec, minimiserOf: (model: Model) => Minimiser): Solution {
  const { model, lowerFloors } = soften(original);
  let solution = minimiserOf(model).solve(start);
  for (let round = 1; solution.outcome === 'optimal' && lowerFloors(solution.x); round++) {
    if (round === 2) {
      const domains = original.losses.filter(hasBarrier).map((part) => steepRows(part, 0));
      const found = findFeasible(
        model.dimension,
        [...model.constraints, ...domains],
        silentObserver().counts,
      );
      if (found.verdict === 'infeasible') return { outcome: 'infeasible', message: found.message };
    }
    if (round > MAX_FLOORS) return { ...solution, outcome: 'stalled' };
    solution = minimiserOf(model).solve(solution.x);
  }
  return solution;
}

function isFarWorse({ model, problem }: Setting, start: Vec, usual: Vec, { counts }: Observer): boolean {
  return withWorkspace(() => {
    const [given, other] = [start, usual].map((x) => assess(model, x, null, counts));
    if (!Number.isFinite(other.objective)) return false;
    if (!Number.isFinite(given.objective)) return true;
    const isCloser = infeasibilityOf(given).absolute < infeasibilityOf(other).absolute / 2;
    // An anchor is only a guess at a start, so any advantage will do.
    const margin = problem.anchor && !problem.start ? 0 : FAR_ABOVE;
    return !isCloser && given.objective - other.objective > margin * Math.abs(other.objective);
  });
}

/** Solves in a workspace of its own, so that only the answer's memory stays taken. */
function solveApart(start: Vec, solve: () => Solution): Solution {
  const x = copyOf(start);
  return withWorkspace(() => {
    const solution = solve();
    if (!('x' in solution)) return solution;
    x.set(solution.x);
    const copies = (vectors: Vec[]) => vectors.map((v) => v.slice());
    const { duals } = solution;
    return {
      ...solution,
      x,
      duals: duals && { multipliers: copies(duals.multipliers), contacts: copies(duals.contacts) },
    };
  });
}
