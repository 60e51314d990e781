// Turns a proof of infeasibility into something to act on: a few rows and bounds by name, and the least violation.
import { Interrupted } from '../../../linalg/interrupt.js';
import type { Vec } from '../../../linalg/types.js';
import { maxAbs } from '../../../linalg/vector.js';
import type { CompiledProblem, Constraint } from '../../../problem/types.js';
import { forEachBound, type Model } from '../../model/model.js';
import { crossingPair, inequalitiesOf, isOwnRows, type Inequality } from './inequalities.js';
import { reduce, type Conflict } from './reduce.js';
import { relax } from './relax.js';
import type { ConflictRow, Relaxed, Solver } from './types.js';
import { conflictMessage, rowsOf, setsMessage } from './wording.js';

export interface Explanation {
  message: string;
  /** For each of the model's rows, then its images. With a `conflict`, they are 0 outside it. */
  farkas: Vec[];
  conflict?: ConflictRow[];
  relaxed?: Relaxed;
  warnings: string[];
}

/**
 * `farkas` proves the model, a form of the problem, infeasible, unless its bounds cross.
 * An interruption only cuts the search short.
 */
export function explainInfeasible(
  model: Model,
  farkas: Vec[],
  problem: Pick<CompiledProblem, 'dimension' | 'constraints' | 'variables' | 'relax'>,
  solve: Solver,
): Explanation {
  const { constraints, variables } = problem;
  const warnings: string[] = [];
  const crossed = crossingPair(model);
  const isLinear = isOfConstraintRows(model, farkas);
  const candidates =
    crossed.length > 0 ? [] : inequalitiesOf(model, (part, row) => !isLinear || farkas[part][row] !== 0);
  let conflict: Conflict | null = null;
  if (crossed.length > 0) conflict = { members: crossed, multipliers: [1, 1] };
  else if (isLinear) conflict = supportOf(model, farkas, candidates);

  // One row and the bounds that it presses against leave nothing to remove.
  const rowCount = conflict?.members.filter(({ part }) => part !== null).length ?? candidates.length;
  if (
    rowCount > 1 &&
    !completes(() => reduce(candidates, conflict, solve, (smaller) => (conflict = smaller)))
  ) {
    warnings.push(
      'The solve was stopped while the conflict was being reduced, so it may hold needless rows.',
    );
  }

  let relaxed: Relaxed | null = null;
  if (problem.relax) {
    const hasEnded = completes(() => (relaxed = relax(problem, solve)));
    const cause = hasEnded
      ? 'no point was found even with the linear rows left free'
      : 'the solve was stopped first';
    if (!relaxed) warnings.push(`There is no certificate.relaxed: ${cause}.`);
  }

  const common = { warnings, ...(relaxed ? { relaxed } : {}) };
  if (!conflict) return { ...common, farkas, message: setsMessage(setsInvolved(model, farkas)) };
  // The objective's domain has no place among the constraints, so a conflict with it is told in words alone.
  const isListable = conflict.members.every(({ source }) => constraints.includes(source));
  return {
    ...common,
    ...(isListable && { conflict: rowsOf(conflict.members, constraints, variables) }),
    farkas: farkasOf(model, conflict),
    message: conflictMessage(conflict.members, variables),
  };
}

function completes(work: () => void): boolean {
  try {
    work();
    return true;
  } catch (error) {
    if (error instanceof Interrupted) return false;
    throw error;
  }
}

/** Whether the proof uses the constraints' linear rows, and nothing else but bounds. */
function isOfConstraintRows({ rows, caps }: Model, farkas: Vec[]): boolean {
  const used = farkas.flatMap((y, k) => (maxAbs(y) > 0 ? [k] : []));
  return caps.length === 0 && used.length > 0 && used.every((k) => isOwnRows(rows[k]));
}

/** Σ Aᵀy, which the bounds' multipliers have to cancel. */
function pressureOf({ rows, images, dimension }: Model, farkas: Vec[]): Vec {
  const pressure = new Float64Array(dimension);
  [...rows, ...images].forEach(({ A }, k) => farkas[k] && A.addTransposeTimes(farkas[k], pressure));
  return pressure;
}

function supportOf(model: Model, farkas: Vec[], candidates: Inequality[]): Conflict {
  const pressure = pressureOf(model, farkas);
  const multiplierOf = ({ part, row, sign, variables }: Inequality) =>
    sign * (part === null ? -pressure[variables[0]] : farkas[part][row]);
  const members = candidates.filter((member) => multiplierOf(member) > 0);
  return { members, multipliers: members.map(multiplierOf) };
}

function farkasOf({ rows, images }: Model, { members, multipliers }: Conflict): Vec[] {
  const farkas = [...rows, ...images].map(({ A }) => new Float64Array(A.rows));
  members.forEach(({ part, row, sign }, i) => part !== null && (farkas[part][row] += sign * multipliers[i]));
  return farkas;
}

function setsInvolved(model: Model, farkas: Vec[]): Constraint[] {
  const pressure = pressureOf(model, farkas);
  const parts = [...model.rows, ...model.images].filter((_, k) => farkas[k] && maxAbs(farkas[k]) > 0);
  const involved = new Set([...parts, ...model.caps].map(({ source }) => source));
  for (const constraint of model.constraints) {
    forEachBound(constraint, (j, { lower, upper }, i) => {
      const limit = pressure[j] > 0 ? lower[i] : upper[i];
      if (pressure[j] !== 0 && Number.isFinite(limit)) involved.add(constraint);
    });
  }
  return model.constraints.filter((constraint) => involved.has(constraint));
}
