import type { Projection } from '../catalog/types.js';
import type { Matrix, Vec } from '../linalg/types.js';
import { maxAbs } from '../linalg/vector.js';
import { copyOf, filled, vector, withWorkspace } from '../linalg/workspace.js';
import type { CompiledProblem, Constraint, LossPart } from '../problem/types.js';
import { findFeasible } from './auto/evidence/infeasible.js';
import { buildModel, DOMAIN, NO_OBJECTIVE, steepRows } from './auto/model.js';
import { silentObserver } from './auto/types.js';
import { ObjectiveEvaluator } from './objective.js';

/** Sizes tried for a move into the domain, whose units are unknown. */
const MOVES = [1, 1e-3, 1e3, 1e-6, 1e6, 1e-9, 1e9, 1e-12];

/** The constraints z >= 0 of losses that have a domain, where neither steepness nor signs enforce them. */
export function domainConstraints({ dimension, objective, constraints }: CompiledProblem): Constraint[] {
  return objective.losses.flatMap(({ A, loss: { domain } }): Constraint[] => {
    if (!domain) return [];
    const upper = filled(A.rows, Infinity);
    if (A.selection)
      return [{ set: { bounds: { lower: vector(A.rows), upper } }, indices: A.selection, name: DOMAIN }];
    if (
      domain.steep.every(Boolean) ||
      isNonnegativeOn(A, buildModel(dimension, NO_OBJECTIVE, constraints).lower)
    )
      return [];
    const lower = copyOf(Array.from(domain.steep, (isSteep) => (isSteep ? -Infinity : 0)));
    return [{ set: { rows: { A, lower, upper } }, indices: null, name: DOMAIN }];
  });
}

/** Whether A >= 0 and every variable that it uses is >= 0. */
function isNonnegativeOn(A: Matrix, lower: Vec): boolean {
  const [signed, absolute] = [vector(A.rows), vector(A.rows)];
  A.times(
    lower.map((limit) => (limit >= 0 ? 1 : 0)),
    signed,
  );
  A.absTimes(filled(A.cols, 1), absolute);
  return signed.every((sum, i) => sum >= absolute[i] * (1 - 1e-14));
}

/**
 * Moves x, a point of the set that `project` projects onto, to where the objective and its slope are
 * finite. Returns null, or the message for a domain that misses the constraints.
 */
export function moveIntoDomain(problem: CompiledProblem, project: Projection, x: Vec): string | null {
  const limited = problem.objective.losses.filter(({ loss }) => loss.domain);
  if (limited.length === 0 || isInside(limited, x)) return null;
  const from = copyOf(x);
  const candidate = vector(x.length);
  const evaluator = new ObjectiveEvaluator(problem.objective, x.length, silentObserver().counts);
  let lowest = Infinity;
  const accepts = (point: Vec) => {
    project(point, candidate);
    const value = isInside(limited, candidate) ? evaluator.value(candidate) : Infinity;
    if (!(value < lowest)) return false;
    lowest = value;
    x.set(candidate);
    return true;
  };
  const isUsed = vector(x.length);
  for (const { A } of limited) A.addColumnSquares(null, isUsed);
  for (const move of MOVES) accepts(from.map((value, j) => (isUsed[j] ? Math.max(value, move) : value)));
  if (lowest < Infinity) return null;
  let message = null;
  for (const margin of [...MOVES, 0]) {
    const inner = limited.map((part) => steepRows(part, margin));
    const found = findFeasible(x.length, [...problem.constraints, ...inner], silentObserver().counts);
    if (found.verdict === 'feasible' && accepts(found.x)) return null;
    message = found.verdict === 'infeasible' ? found.message : null;
  }
  // What remains is a variable that the constraints pin to 0, which entropy allows.
  if (!message)
    project(
      x.map((value) => value || 1e-12 * (maxAbs(x) || 1)),
      x,
    );
  return message;
}

function isInside(limited: LossPart[], x: Vec): boolean {
  return withWorkspace(() =>
    limited.every(({ A, loss }) => {
      const z = vector(A.rows);
      A.times(x, z);
      return z.every((value, i) => value > 0 || !loss.domain!.steep[i]);
    }),
  );
}
