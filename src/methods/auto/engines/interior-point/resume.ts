import type { Vec } from '../../../../linalg/types.js';
import type { Finding } from './finding.js';
import { NewtonSystem } from './newton-system.js';
import { solutionOrigin } from './origin.js';
import { Point } from './point.js';
import { Polish } from './polish.js';
import { Program, type QuadraticProgram } from './program.js';
import { unitsOf } from './units.js';

/** Each takes a factorisation, and a solve from scratch about twice this many. */
const GUESSES = 7;

/**
 * A primal-dual active-set method (Hintermüller, Ito and Kunisch, 2002), from the solution of a similar program:
 * solve with the same limits held, then swap those that were wrong. Null unless that reaches the tolerance.
 */
export function resume(qp: QuadraticProgram, x: Vec, multipliers: Vec[], tolerance: number): Finding | null {
  if (qp.cones.length > 0 || multipliers.length !== qp.rows.length) return null;
  const program = new Program(qp);
  if (!program.hasObjective) return null;
  const units = unitsOf(program, { scaling: 'geometric', trustsLargest: false });
  const system = new NewtonSystem(program, units);
  const point = new Point(program, units);
  point.v.variables.set(x);
  multipliers.forEach((y, block) => point.y.blocks[block].set(y));
  point.assess(true);
  const polish = new Polish(program, units, system, solutionOrigin(program, system, point));
  polish.attempt(GUESSES);
  const { error, v, y } = polish.best;
  if (error > tolerance) return null;
  return { kind: 'point', x: v.variables, rows: y.blocks.slice(0, qp.rows.length), cones: [] };
}
