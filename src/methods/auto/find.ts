import type { Vec } from '../../linalg/types.js';
import { copyOf, withWorkspace } from '../../linalg/workspace.js';
import { moveIntoDomain } from '../domain.js';
import type { Setting } from '../setting.js';
import { Accuracy } from './accuracy.js';
import { Minimiser } from './minimise.js';
import type { Observer, Solution } from './types.js';

/**
 * Finds a minimiser from `start`, which lies in the bounds and the domain. Far from the origin rounding can
 * hide an error, so an answer that depends on the start's size is sought again from the default start.
 */
export function findMinimiser(setting: Setting, start: Vec, tolerance: number, observer: Observer): Solution {
  const accuracy = new Accuracy(setting.model, tolerance);
  const first = solveApart(setting, start, accuracy, observer);
  if (first.outcome !== 'stalled' && !(first.outcome === 'optimal' && accuracy.leansOnStart)) return first;
  const usual = setting.placed(null);
  moveIntoDomain(setting.problem, setting.directProjection ?? setting.clamp, usual);
  if (usual.every((value, j) => value === start[j])) return first;
  const second = solveApart(setting, usual, new Accuracy(setting.model, tolerance), observer);
  return second.outcome === 'stalled' ? { ...first, outcome: 'stalled' } : second;
}

/** Solves in a workspace of its own, so that only the answer's memory stays taken. */
function solveApart({ model }: Setting, start: Vec, accuracy: Accuracy, observer: Observer): Solution {
  const x = copyOf(start);
  return withWorkspace(() => {
    const solution = new Minimiser(model, accuracy, observer).solve(start);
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
