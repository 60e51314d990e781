// A primal-dual interior-point method for linear and convex quadratic programs.
import { saddleSolver } from '../../../../linalg/factor/saddle.js';
import type { Vec } from '../../../../linalg/types.js';
import { clamp, maxAbs } from '../../../../linalg/vector.js';
import { vector, withWorkspace } from '../../../../linalg/workspace.js';
import { FarLimits } from './far-limits.js';
import type { Point } from './point.js';
import { Program, saddleBlocksOf, type QuadraticProgram } from './program.js';
import { FAR, NEAR } from './progress.js';
import { search } from './search.js';
import { unitsOf, type UnitChoices } from './units.js';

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

interface Reading extends UnitChoices {
  setsFarLimitsAside: boolean;
}

/**
 * Limits of 1 beside 1e15 may be real limits beside stand-ins for infinity, or rounding noise beside real
 * limits. These readings are tried in turn, for as long as limits that were set aside may matter.
 */
const LIMIT_READINGS = [
  { trustsLargest: false, setsFarLimitsAside: true },
  { trustsLargest: true, setsFarLimitsAside: true },
  { trustsLargest: true, setsFarLimitsAside: false },
];
/** Divergence is believed at once only where the variables' units lie within this factor. */
const PLAIN_SPREAD = 1e3;

/** Of one iteration, in the units of `SaddleSolver.cost`. */
export function interiorPointCost(qp: QuadraticProgram): number {
  const blocks = saddleBlocksOf(qp);
  const matrices = [...blocks.rows, ...qp.quadratics.map(({ Q }) => Q)];
  const products = matrices.reduce((total, A) => total + (A.dense ? 1 : 4) * A.nonzeros, 0);
  const size = blocks.rows.reduce((total, A) => total + A.rows, qp.dimension);
  return withWorkspace(() => saddleSolver(blocks).cost(qp.dimension)) + 15 * products + 600 * size;
}

export function solveProgram(qp: QuadraticProgram, options: InteriorPointOptions): InteriorPointResult {
  const first = solveScaled('geometric', qp, options);
  if (first.isFinal) return first.result;
  const second = solveScaled('equilibrated', qp, options);
  return second.error < Math.min(first.error, FAR) ? second.result : first.result;
}

function solveScaled(scaling: UnitChoices['scaling'], qp: QuadraticProgram, options: InteriorPointOptions) {
  const out = { x: vector(qp.dimension), rowMultipliers: qp.rows.map(({ A }) => vector(A.rows)) };
  for (let k = 0; ; k++) {
    const attempt = withWorkspace(() => solveUnder({ scaling, ...LIMIT_READINGS[k] }, qp, options, out));
    if (attempt) return attempt;
  }
}

/** Returns null if limits that it set aside may be what kept it from converging. */
function solveUnder(
  reading: Reading,
  qp: QuadraticProgram,
  { tolerance, onIterate }: InteriorPointOptions,
  { x, rowMultipliers }: Pick<InteriorPointResult, 'x' | 'rowMultipliers'>,
): { result: InteriorPointResult; error: number; isFinal: boolean } | null {
  const program = new Program(qp);
  const publish = (point: Point): void => {
    clamp(point.v.variables, qp.bounds.lower, qp.bounds.upper, x);
    if (program.hasObjective) rowMultipliers.forEach((y, block) => y.set(point.y.blocks[block]));
  };
  const report = (iterate: Point): void => {
    publish(iterate);
    onIterate(x, rowMultipliers);
  };
  const units = unitsOf(program, reading);
  const farLimits = new FarLimits();
  if (reading.setsFarLimitsAside) farLimits.removeFrom(program, units);
  const found = search({ program, units, farLimits, tolerance, report });
  if (!found) return null;
  const { point, polished, diverged } = found;
  const { primalError, dualError, gap, error } = point;
  const isClose = error <= Math.max(tolerance, NEAR);
  if (farLimits.count > 0 && !isClose) return null;
  publish(point);
  const status = error <= tolerance ? 'converged' : diverged ? 'diverged' : 'stalled';
  const isFinal = isClose || (diverged && spreadOf(units.primal.subarray(0, qp.dimension)) < PLAIN_SPREAD);
  return { result: { status, x, rowMultipliers, primalError, dualError, gap, polished }, error, isFinal };
}

function spreadOf(sizes: Vec): number {
  return maxAbs(sizes) / sizes.reduce((least, size) => Math.min(least, size));
}
