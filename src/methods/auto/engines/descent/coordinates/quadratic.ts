// A small dense quadratic with bounds and kinks. Coordinate sweeps find the face, and Newton's steps finish on it.
import { cholesky, choleskySolve } from '../../../../../linalg/dense.js';
import { checkInterrupt } from '../../../../../linalg/interrupt.js';
import { matrixFrom, selectColumns, selectRows } from '../../../../../linalg/matrix.js';
import { sweepCoordinates } from '../../../../../linalg/separable.js';
import type { Matrix, Vec } from '../../../../../linalg/types.js';
import { axpy, clamp, combine, dot, gather, scatterAdd } from '../../../../../linalg/vector.js';
import { indexVector, vector, withWorkspace } from '../../../../../linalg/workspace.js';
import { Slopes } from '../../../../model/cell.js';
import type { Kinks, Separable } from '../../../../model/model.js';

/** A Newton step costs about this many sweeps, and some more for each variable. They take turns. */
const SWEEPS = { least: 8, perVariable: 0.05 };
const MAX_TURNS = 40;

/**
 * Moves x, and keeps its gradient, until a sweep's Σ Hⱼⱼ·changeⱼ² is down to `goal`. Returns whether it got there.
 * H is symmetric, with a positive diagonal.
 */
export function minimiseQuadratic(
  H: Vec,
  limits: Separable & { kinks: Kinks },
  x: Vec,
  gradient: Vec,
  goal: number,
): boolean {
  const n = x.length;
  const sweeps = Math.ceil(SWEEPS.least + SWEEPS.perVariable * n);
  for (let turn = 0; turn < MAX_TURNS; turn++) {
    if (sweepCoordinates(x, gradient, H, limits, limits.kinks, { sweeps, goal }) <= goal) return true;
    checkInterrupt();
    const hessian = matrixFrom({ format: 'dense', rows: n, cols: n, values: H });
    withWorkspace(() => stepOnFace(hessian, limits, x, gradient));
  }
  return false;
}

/** Towards the minimiser over the variables that nothing holds: clipped if that descends, else to the first limit. */
function stepOnFace(H: Matrix, limits: Separable, x: Vec, gradient: Vec): void {
  const cell = new Slopes(limits);
  cell.update(x, gradient);
  const { lower, upper, slope } = cell;
  const [d, next, move, turn] = [0, 1, 2, 3].map(() => vector(x.length));
  const free = insideOf(x, lower, upper);
  const factor = selectColumns(selectRows(H, free), free).dense!.data.values;
  const solved = vector(free.length);
  gather(slope, free, solved);
  cholesky(factor, free.length);
  choleskySolve(factor, free.length, solved);
  scatterAdd(-1, solved, free, d);

  let reach = 1;
  for (const j of free)
    if (d[j] !== 0) reach = Math.min(reach, ((d[j] < 0 ? lower[j] : upper[j]) - x[j]) / d[j]);
  for (let length = 1; ; length = Math.max(length / 4, reach)) {
    combine(1, x, length * (1 + 4 * Number.EPSILON), d, next);
    clamp(next, lower, upper, next);
    combine(1, next, -1, x, move);
    H.times(move, turn);
    if (dot(slope, move) + dot(turn, move) / 2 < 0) break;
    if (!(length > Math.max(reach, Number.EPSILON))) return;
  }
  x.set(next);
  axpy(1, turn, gradient);
}

function insideOf(x: Vec, lower: Vec, upper: Vec): Int32Array {
  const inside = indexVector(x.length);
  let count = 0;
  for (let j = 0; j < x.length; j++) if (x[j] > lower[j] && x[j] < upper[j]) inside[count++] = j;
  return inside.subarray(0, count);
}
