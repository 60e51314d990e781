import type { Projection } from '../../catalog/types.js';
import type { Vec } from '../../linalg/types.js';
import type { CompiledProblem } from '../../problem/types.js';
import { findFeasible } from '../auto/index.js';
import { silentObserver, type Conflict } from '../auto/types.js';
import { isInside, limitedLosses, MOVES, raiseIntoDomain } from '../domain.js';
import { buildModel, NO_OBJECTIVE, steepRows } from '../model/model.js';

/**
 * Moves x, a point of the set that `project` projects onto, to where the objective and its slope are
 * finite. Returns null, or the proof that the domain misses the constraints.
 */
export function moveIntoDomain(problem: CompiledProblem, project: Projection, x: Vec): Conflict | null {
  if (raiseIntoDomain(problem, project, x)) return null;
  const limited = limitedLosses(problem);
  for (const margin of [...MOVES, 0]) {
    const inner = limited.map((part) => steepRows(part, margin));
    const model = buildModel(x.length, NO_OBJECTIVE, [...problem.constraints, ...inner]);
    const found = findFeasible(model, { tolerance: problem.stop.tolerance, observer: silentObserver() });
    if (found.outcome === 'infeasible' && margin === 0) return found;
    if (found.outcome !== 'optimal') continue;
    project(found.x, x);
    if (isInside(limited, x)) break;
  }
  return null;
}
