import type { Projection } from '../catalog/types.js';
import type { Matrix, Vec } from '../linalg/types.js';
import { copyOf, filled, vector, withWorkspace } from '../linalg/workspace.js';
import type { CompiledProblem, Constraint, LossPart } from '../problem/types.js';
import { buildModel, DOMAIN, edgeOf, NO_OBJECTIVE } from './model/model.js';
import { silentObserver } from './auto/types.js';
import { ObjectiveEvaluator } from './objective.js';

/** Sizes tried for a move into the domain, whose units are unknown. */
export const MOVES = [1, 1e-3, 1e3, 1e-6, 1e6, 1e-9, 1e9, 1e-12];

/** The constraints z >= 0 of losses that have a domain, where neither steepness nor signs enforce them. */
export function domainConstraints({ dimension, objective, constraints }: CompiledProblem): Constraint[] {
  return objective.losses.flatMap(({ A, loss: { domain } }): Constraint[] => {
    if (!domain) return [];
    const [edge, upper] = [domain.edge ?? vector(A.rows), filled(A.rows, Infinity)];
    if (A.selection) return [{ set: { bounds: { lower: edge, upper } }, indices: A.selection, name: DOMAIN }];
    if (
      domain.steep.every(Boolean) ||
      (!domain.edge && isNonnegativeOn(A, buildModel(dimension, NO_OBJECTIVE, constraints).lower))
    )
      return [];
    const lower = copyOf(Array.from(domain.steep, (isSteep, i) => (isSteep ? -Infinity : edge[i])));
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

/** The cheap way in: raises the variables to whichever level suits the losses best. Returns whether x is in. */
export function raiseIntoDomain(problem: CompiledProblem, project: Projection, x: Vec): boolean {
  const losses = limitedLosses(problem);
  if (isInside(losses, x)) return true;
  return withWorkspace(() => {
    const [from, candidate, isUsed] = [copyOf(x), vector(x.length), vector(x.length)];
    for (const { A } of losses) A.addColumnSquares(null, isUsed);
    const evaluator = new ObjectiveEvaluator({ ...NO_OBJECTIVE, losses }, x.length, silentObserver().counts);
    let lowest = Infinity;
    for (const level of MOVES) {
      from.forEach((value, j) => (candidate[j] = isUsed[j] ? Math.max(value, level) : value));
      project(candidate, candidate);
      const value = isInside(losses, candidate) ? evaluator.value(candidate) : Infinity;
      if (value < lowest) x.set(candidate);
      lowest = Math.min(lowest, value);
    }
    return lowest < Infinity;
  });
}

export const limitedLosses = ({ objective }: CompiledProblem) =>
  objective.losses.filter(({ loss }) => loss.domain);

export function isInside(limited: LossPart[], x: Vec): boolean {
  return withWorkspace(() =>
    limited.every(({ A, loss }) => {
      const z = vector(A.rows);
      A.times(x, z);
      return z.every((value, i) => value > edgeOf(loss, i) || !loss.domain!.steep[i]);
    }),
  );
}
