// A primal-dual interior-point method for linear and convex quadratic programs.
import { saddleSolver } from '../../../linalg/factor/saddle.js';
import { checkInterrupt } from '../../../linalg/interrupt.js';
import type { Vec } from '../../../linalg/types.js';
import { clamp } from '../../../linalg/vector.js';
import { vector, withWorkspace } from '../../../linalg/workspace.js';
import { Barrier } from './barrier.js';
import { NewtonSystem } from './newton-system.js';
import { Point } from './point.js';
import { Polish, SHARP } from './polish.js';
import { Program, saddleBlocksOf, type QuadraticProgram } from './program.js';
import { Progress } from './progress.js';
import { furthestLimit, unitsOf } from './units.js';

export type { QuadraticProgram };

export interface InteriorPointOptions {
  tolerance: number;
  /** Called once per iteration, with x within its bounds. The arrays are reused. */
  onIterate(x: Vec, rowMultipliers: Vec[]): void;
}

export interface InteriorPointResult {
  /** 'diverged' suggests, and does not prove, that the program is infeasible or unbounded. */
  status: 'converged' | 'stalled' | 'diverged';
  x: Vec;
  /** ∇f + Σ Aᵀy + (multipliers of the bounds) = 0, with y > 0 at an upper limit. */
  rowMultipliers: Vec[];
  /** The worst row's violation, relative to its own terms. */
  primalError: number;
  /** The worst entry of the Lagrangian's gradient, relative to its own terms. */
  dualError: number;
  /** Relative to |objective|. */
  gap: number;
  /** Active variables lie exactly on their bounds, and inactive rows have multipliers of exactly 0. */
  polished: boolean;
}

/** Polishing is first tried at this error, and again whenever the error has fallen by `POLISH_INTERVAL`. */
const FIRST_POLISH = 1e-5;
const POLISH_INTERVAL = 100;
const NEARLY_SHARP = 100 * SHARP;
const GUESSES = { early: 3, last: 8 };

/** Of one iteration, in the units of `SaddleSolver.cost`. */
export function interiorPointCost(qp: QuadraticProgram): number {
  const blocks = saddleBlocksOf(qp);
  const matrices = [...blocks.rows, ...qp.quadratics.map(({ Q }) => Q)];
  const products = matrices.reduce((total, A) => total + (A.dense ? 1 : 4) * A.nonzeros, 0);
  const size = blocks.rows.reduce((total, A) => total + A.rows, qp.dimension);
  return withWorkspace(() => saddleSolver(blocks).cost(qp.dimension)) + 15 * products + 600 * size;
}

export function interiorPoint(qp: QuadraticProgram, options: InteriorPointOptions): InteriorPointResult {
  const x = vector(qp.dimension);
  const rowMultipliers = qp.rows.map(({ A }) => vector(A.rows));
  return withWorkspace(() => {
    const program = new Program(qp);
    const publish = (point: Point): void => {
      clamp(point.v.variables, qp.bounds.lower, qp.bounds.upper, x);
      if (program.hasObjective) rowMultipliers.forEach((y, block) => y.set(point.y.blocks[block]));
    };
    const { point, polished, diverged } = search(program, options.tolerance, (iterate) => {
      publish(iterate);
      options.onIterate(x, rowMultipliers);
    });
    publish(point);
    const { primalError, dualError, gap } = point;
    const status = point.error <= options.tolerance ? 'converged' : diverged ? 'diverged' : 'stalled';
    return { status, x, rowMultipliers, primalError, dualError, gap, polished };
  });
}

function search(program: Program, tolerance: number, report: (iterate: Point) => void) {
  const units = unitsOf(program);
  const system = new NewtonSystem(program, units);
  const barrier = new Barrier(program, units, system);
  const polish = new Polish(program, units, system, barrier);
  const progress = new Progress(barrier, tolerance, furthestLimit(program, units));
  const best = new Point(program, units);
  const { point } = barrier;
  best.copy(point);
  const isPolishedTo = (error: number): boolean => polish.best.error <= Math.min(error, tolerance);
  for (let polishAt = FIRST_POLISH; !isPolishedTo(best.error <= tolerance ? NEARLY_SHARP : SHARP);) {
    checkInterrupt();
    barrier.advance();
    if (point.error === Infinity) break;
    report(point);
    if (point.error < best.error) best.copy(point);
    const isLast = progress.hasEnded();
    if (point.error <= polishAt || (isLast && !progress.diverged)) {
      polish.attempt(point.error <= tolerance || isLast ? GUESSES.last : GUESSES.early);
      polishAt = point.error / POLISH_INTERVAL;
    }
    if (isLast) break;
  }
  clamp(best.v.variables, program.qp.bounds.lower, program.qp.bounds.upper, best.v.variables);
  best.assess(true);
  const polished = isPolishedTo(NEARLY_SHARP) || polish.best.error < best.error;
  return { point: polished ? polish.best : best, polished, diverged: progress.diverged };
}
