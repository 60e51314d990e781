import type { Vec } from '../../linalg/types.js';
import { copyOf, withWorkspace } from '../../linalg/workspace.js';
import type { Setting } from '../setting.js';
import { Accuracy } from './accuracy.js';
import { assess, infeasibilityOf } from './evidence/assess.js';
import { Minimiser } from './minimise.js';
import type { Observer, Solution } from './types.js';

/** A start is abandoned at once if its objective is above the default start's by this many times its size. */
const FAR_ABOVE = 1e4;
/** Newton steps after which the default start is tried instead. */
const PATIENCE_WITH_START = 200;

/**
 * Finds a minimiser from `start`, which lies in the bounds and the domain. Far from the origin steps are
 * slow and rounding can hide an error, so where the start proves poor the default one takes over.
 */
export function findMinimiser(setting: Setting, start: Vec, tolerance: number, observer: Observer): Solution {
  const solveFrom = (x: Vec, accuracy = new Accuracy(setting.model, tolerance), patience = Infinity) =>
    solveApart(x, () => new Minimiser(setting.model, accuracy, observer, patience).solve(x));
  const usual = setting.startFrom(null);
  if (typeof usual === 'string') return solveFrom(start);
  if (usual.every((value, j) => value === start[j]) || isFarWorse(setting, start, usual, observer)) return solveFrom(usual);
  const accuracy = new Accuracy(setting.model, tolerance);
  const first = solveFrom(start, accuracy, PATIENCE_WITH_START);
  if (first.outcome !== 'stalled' && !(first.outcome === 'optimal' && accuracy.leansOnStart)) return first;
  return solveFrom(usual);
}

function isFarWorse({ model }: Setting, start: Vec, usual: Vec, { counts }: Observer): boolean {
  return withWorkspace(() => {
    const [given, other] = [start, usual].map((x) => assess(model, x, null, counts));
    if (!Number.isFinite(other.objective)) return false;
    if (!Number.isFinite(given.objective)) return true;
    const isCloser = infeasibilityOf(given).absolute < infeasibilityOf(other).absolute / 2;
    return !isCloser && given.objective - other.objective > FAR_ABOVE * Math.abs(other.objective);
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
