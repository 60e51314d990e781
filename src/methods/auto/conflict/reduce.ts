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
import { stack, type Inequality } from './inequalities.js';
import type { Solver } from './types.js';

/** Σ multipliersᵢ·(inequality i) reads 0 <= a negative number. */
export interface Conflict {
  members: Inequality[];
  multipliers: number[];
}

/** A member of the sparsest combination is kept if it has this share of the largest; failing that, the next. */
const SHARES = [1e-6, 1e-9, 1e-12];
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
  const attempt = (members: Inequality[]): boolean => {
    const conflict = members.length > 0 && refute(members, solve);
    if (conflict) report((best = conflict));
    return Boolean(conflict);
  };
  const parts = lightestCombination(candidates, solve);
  let tried = 0;
  for (const share of parts ? SHARES : []) {
    const least = share * maxAbs(parts!);
    const members = candidates.filter((_, i) => parts![i] > least);
    if (members.length === tried) continue;
    tried = members.length;
    if (tried >= (best?.members.length ?? Infinity) || attempt(members)) break;
  }
  if (!best || best.members.length > MAX_FILTERED) return;
  for (const member of best.members) {
    if (best.members.includes(member)) attempt(best.members.filter((other) => other !== member));
  }
}

const constraintsOf = (...sets: ConvexSet[]) =>
  sets.map((set) => ({ set, indices: null, name: 'a conflict' }));

/** The members that a proof of their conflict uses; null if none is found. */
function refute(members: Inequality[], solve: Solver): Conflict | null {
  checkInterrupt();
  return withWorkspace(() => {
    const { A, b } = stack(members);
    const rows = { A: matrixFrom(A), lower: filled(A.rows, -Infinity), upper: copyOf(b) };
    const y = solve(buildModel(A.cols, NO_OBJECTIVE, constraintsOf({ rows }))).farkas?.[0];
    return y
      ? { members: members.filter((_, i) => y[i] > 0), multipliers: [...y].filter((v) => v > 0) }
      : null;
  });
}

/**
 * Each inequality's part in the Farkas combination of least weight: y >= 0 with Aᵀy = 0 and b·y = −1.
 * The vertices of that polyhedron are the irreducible conflicts (Gleeson and Ryan, 1990), and uneven weights
 * make one of them the only minimiser.
 */
function lightestCombination(candidates: Inequality[], solve: Solver): Vec | null {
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
    return minimiser ? weights.map((weight, i) => weight * minimiser[i]) : null;
  });
}
