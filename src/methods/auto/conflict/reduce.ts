// Shrinks a set of inequalities that cannot hold together. Every set that is reported has its Farkas multipliers.
import { rowMatrix } from '../../../catalog/arrays.js';
import type { ConvexSet } from '../../../catalog/types.js';
import { checkInterrupt } from '../../../linalg/interrupt.js';
import { transposeSparse } from '../../../linalg/matrices/sparse-data.js';
import { matrixFrom } from '../../../linalg/matrix.js';
import type { Vec } from '../../../linalg/types.js';
import { maxAbs, norm } from '../../../linalg/vector.js';
import { copyOf, filled, vector, withWorkspace } from '../../../linalg/workspace.js';
import { buildModel, NO_OBJECTIVE } from '../../model/model.js';
import { proveInfeasible } from '../judge/infeasible.js';
import { asPosed } from '../presolve/form.js';
import { stack, type Inequality } from './inequalities.js';
import type { Solver } from './types.js';

/** Σ multipliersᵢ·(inequality i) reads 0 <= a negative number. */
export interface Conflict {
  members: Inequality[];
  multipliers: number[];
}

/** A member of the sparsest combination is kept if it has this share of the largest; failing that, the next. */
const SHARES = [1e-6, 1e-9, 1e-12, 0];
/** The deletion filter solves a problem for each member, which pays only for a list short enough to be read. */
const MAX_FILTERED = 60;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Calls `report` with each smaller conflict that it finds among the candidates, or within `known`. */
export function reduce(
  candidates: Inequality[],
  known: Conflict | null,
  solve: Solver,
  report: (conflict: Conflict) => void,
): void {
  let best = known;
  const attempt = (members: Inequality[], guess?: Vec): boolean => {
    const conflict = members.length > 0 && refute(members, solve, guess);
    if (conflict) report((best = conflict));
    return Boolean(conflict);
  };
  const lightest = lightestCombination(candidates, solve);
  let tried = 0;
  for (const share of lightest ? SHARES : []) {
    const { multipliers, parts } = lightest!;
    const least = share * maxAbs(parts);
    const isKept = (_: unknown, i: number) => parts[i] > least;
    const members = candidates.filter(isKept);
    if (members.length === tried) continue;
    tried = members.length;
    if (tried >= (best?.members.length ?? Infinity) || attempt(members, multipliers.filter(isKept))) break;
  }
  if (!best || best.members.length > MAX_FILTERED) return;
  for (const member of best.members) {
    if (best.members.includes(member)) attempt(best.members.filter((other) => other !== member));
  }
}

const constraintsOf = (...sets: ConvexSet[]) =>
  sets.map((set) => ({ set, indices: null, name: 'a conflict' }));

/** The members that a proof of their conflict uses; null if neither `guess` nor a solve gives one. */
function refute(members: Inequality[], solve: Solver, guess?: Vec): Conflict | null {
  checkInterrupt();
  return withWorkspace(() => {
    const { A, b } = stack(members);
    const rows = { A: matrixFrom(A), lower: filled(A.rows, -Infinity), upper: copyOf(b) };
    const model = buildModel(A.cols, NO_OBJECTIVE, constraintsOf({ rows }));
    const y = ((guess && proveInfeasible(asPosed(model), [guess])?.multipliers) ?? solve(model).farkas)?.[0];
    return y
      ? { members: members.filter((_, i) => y[i] > 0), multipliers: [...y].filter((v) => v > 0) }
      : null;
  });
}

/**
 * The Farkas combination of least weight, and each inequality's part in that weight: y >= 0 with Aᵀy = 0 and b·y = −1.
 * The vertices of that polyhedron are the irreducible conflicts (Gleeson and Ryan, 1990), and uneven weights
 * make one of them the only minimiser.
 */
function lightestCombination(
  candidates: Inequality[],
  solve: Solver,
): { multipliers: Vec; parts: Vec } | null {
  return withWorkspace(() => {
    const { A, b } = stack(candidates);
    const weights = Float64Array.from(
      candidates,
      ({ values }, i) => (norm(values) || 1) * (1 + ((i * GOLDEN) % 1) / 2),
    );
    const constraints = constraintsOf(
      { rows: { A: matrixFrom(transposeSparse(A)), lower: vector(A.cols), upper: vector(A.cols) } },
      { rows: { A: rowMatrix(b), lower: filled(1, -1), upper: filled(1, -1) } },
      { bounds: { lower: vector(A.rows), upper: filled(A.rows, Infinity) } },
    );
    const { minimiser } = solve(
      buildModel(A.rows, { ...NO_OBJECTIVE, linear: copyOf(weights) }, constraints),
    );
    if (!minimiser) return null;
    return { multipliers: minimiser, parts: weights.map((weight, i) => weight * minimiser[i]) };
  });
}
