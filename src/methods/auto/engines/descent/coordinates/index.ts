// A working set for squares with an l1 term. The Hessian among its variables is written out, so that a round
// reads the data only to extend it and to price the variables outside.
import type { Vec } from '../../../../../linalg/types.js';
import { gather, scatter } from '../../../../../linalg/vector.js';
import { indexVector, vector, withWorkspace } from '../../../../../linalg/workspace.js';
import { Slopes } from '../../../../model/cell.js';
import { quadraticDiagonal } from '../../../../model/curvature.js';
import { kinkValue, type Model } from '../../../../model/model.js';
import { Point, Smooth } from '../../../../model/smooth.js';
import type { Task } from '../../types.js';
import type { Reached } from '../goal.js';
import { keenest, LARGEST_SHARE, roomFor, separableOn } from '../selection.js';
import { HessianBlock, MOST_VARIABLES } from './block.js';
import { minimiseQuadratic } from './quadratic.js';

/** Variables that nearly want to move join those that do, which usually saves the last round. */
const LEAST_SPARE = 16;
/** The squared change of a last sweep, as a share of f: while variables are left out, and of tolerance × f at the end. */
const GOAL = { loose: 1e-5, last: 1e-14 };

/** For a model that suits a working set. */
export const suitsCoordinates = (model: Model): boolean =>
  model.kinks !== null && model.rows.length === 0 && HessianBlock.suits(model);

/** If this does not end well, the answer is a point to go on from. */
export function solveByCoordinates({ model, start, tolerance, observer }: Task): Reached {
  const smooth = new Smooth(model, observer.counts);
  const point = new Point(model);
  const cell = new Slopes(model);
  const diagonal = quadraticDiagonal(model);
  const block = new HessianBlock(model, diagonal);
  const { x, gradient } = point;
  const residual = (weights: Vec | null) => {
    cell.update(x, gradient);
    return cell.residual(x, weights);
  };
  x.set(start);
  for (let round = 0, isSettled = false; ; round++) {
    smooth.evaluate(point);
    const objective = point.value + kinkValue(model.kinks, x);
    if (round === 0) observer.onStart?.({ x, objective, phase: 'start', residual });
    else observer.onIterate({ x, objective, phase: 'coordinates', residual });

    const { urges, outside, support, needed, wishing } = urgesOf(model, point, diagonal, block.isMember);
    if (isSettled && needed + wishing === 0) return { hasConverged: true, x, duals: null };
    const room = roomFor(support, x.length);
    const count = needed + Math.min(room, wishing + (wishing > 0 ? Math.max(wishing, LEAST_SPARE) : 0));
    const newcomers = keenest(outside, urges, count);
    const size = block.variables.length + newcomers.length;
    const isTooLarge = size > Math.min(MOST_VARIABLES, LARGEST_SHARE * x.length);
    if (isTooLarge || newcomers.some((j) => !(diagonal[j] > 0)))
      return { hasConverged: false, x, duals: null };
    block.include(newcomers);
    isSettled = wishing <= room;
    const goal = Math.abs(objective) * (isSettled ? GOAL.last * tolerance : GOAL.loose);
    if (!withWorkspace(() => solveOn(block, model, point, goal)))
      return { hasConverged: false, x, duals: null };
  }
}

/**
 * How steeply f falls as each variable outside the block leaves 0, in units of its curvature: negative if it rises,
 * and Infinity for the `needed` ones, which are nonzero. `wishing` counts the others that would lower f.
 */
function urgesOf(
  { lower, upper, kinks }: Model,
  { x, gradient }: Point,
  diagonal: Vec,
  isMember: Uint8Array,
) {
  const { at, below, above } = kinks!;
  const [urges, outside] = [vector(x.length), indexVector(x.length)];
  let [count, support, needed, wishing] = [0, 0, 0, 0];
  for (let j = 0; j < x.length; j++) {
    const isZero = x[j] === 0;
    if (!isZero) support++;
    if (isMember[j]) continue;
    const up = upper[j] > 0 ? -gradient[j] - (at[j] > 0 ? below[j] : above[j]) : -Infinity;
    const down = lower[j] < 0 ? gradient[j] + (at[j] < 0 ? above[j] : below[j]) : -Infinity;
    const urge = isZero ? Math.max(up, down) / Math.sqrt(diagonal[j]) : Infinity;
    if (!(urge > -Infinity)) continue;
    needed += +!isZero;
    wishing += +(isZero && urge > 0);
    urges[j] = urge;
    outside[count++] = j;
  }
  return { urges, outside: outside.subarray(0, count), support, needed, wishing };
}

/** Moves the point's x only if the goal is met. */
function solveOn({ variables, entries }: HessianBlock, model: Model, point: Point, goal: number): boolean {
  const [x, gradient] = [vector(variables.length), vector(variables.length)];
  gather(point.x, variables, x);
  gather(point.gradient, variables, gradient);
  const limits = separableOn(model, variables);
  const isMet = minimiseQuadratic(entries, { ...limits, kinks: limits.kinks! }, x, gradient, goal);
  if (isMet) scatter(x, variables, point.x);
  return isMet;
}
