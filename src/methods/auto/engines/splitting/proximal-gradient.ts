// Accelerated proximal gradient steps (Beck and Teboulle, 2009), restarted whenever the momentum leads uphill.
import { checkInterrupt } from '../../../../linalg/interrupt.js';
import type { Vec } from '../../../../linalg/types.js';
import { combine, divide, dot, scale, sum, weightedDot } from '../../../../linalg/vector.js';
import { vector } from '../../../../linalg/workspace.js';
import { quadraticDiagonal } from '../../../model/curvature.js';
import type { Duals, Model } from '../../../model/model.js';
import { isPlain, JointStep, ownVariables, zeroDuals } from '../../../model/proximal.js';
import { Point, Smooth } from '../../../model/smooth.js';
import type { Task } from '../types.js';
import { Gauge } from './gauge.js';

/** The stiffness falls by this factor with each step that holds, and doubles with each that does not. */
const EASING = 0.9;
const MAX_UNCHECKED = 20;

/** Whether all nonsmooth parts have one exact proximal step together, and the losses are finite everywhere. */
export function hasJointStep(model: Model): boolean {
  if (model.rows.length > 0 || model.losses.some(({ loss }) => loss.domain)) return false;
  return ownVariables(model)?.every((list) => list.every((j) => isPlain(model, j))) ?? false;
}

/** Returns null once the judge has accepted a point, else where it stands after `maxSteps` or at a stall. */
export function runProximalGradient(task: Task, maxSteps: number): { start: Vec; duals: Duals } | null {
  const { model, observer } = task;
  const smooth = new Smooth(model, observer.counts);
  const joint = new JointStep(model, zeroDuals(model));
  const gauge = new Gauge(task);
  const stiffness = stiffnessOf(model);
  const [move, turn] = [vector(model.dimension), vector(model.dimension)];
  let [current, ahead, next] = [0, 1, 2].map(() => new Point(model));
  for (const point of [current, ahead]) {
    point.x.set(task.start);
    smooth.evaluate(point);
  }
  let [momentum, checkAt, checkBelow] = [1, 0, 0];
  for (let step = 1; step <= maxSteps; step++) {
    checkInterrupt();
    observer.counts.projection++;
    divide(ahead.gradient, stiffness, move);
    combine(1, ahead.x, -1, move, next.x);
    joint.apply(stiffness, next.x);
    smooth.evaluate(next);
    combine(1, next.x, -1, ahead.x, move);
    combine(1, next.gradient, -1, ahead.gradient, turn);
    const squares = weightedDot(move, move, stiffness);
    const bend = next.value < Infinity ? dot(move, turn) / squares : Infinity;
    if (bend > 1) {
      scale(Math.min(Math.max(2, bend), 100), stiffness);
      if (stiffness[0] < Infinity) continue;
      break;
    }
    const length = Math.sqrt(squares);
    if (step >= checkAt || length <= checkBelow) {
      if (gauge.check(next, joint.duals, 'splitting')) return null;
      if (gauge.hasStalled(step, length)) {
        if (task.propose({ kind: 'point', x: next.x, duals: joint.duals })) return null;
        break;
      }
      checkBelow = length / Math.min(gauge.excess, 1e3) ** 0.8;
      checkAt = step + MAX_UNCHECKED;
    }
    scale(Math.max(0.5, Math.min(EASING, 4 * bend)), stiffness);

    combine(1, next.x, -1, current.x, turn);
    if (weightedDot(move, turn, stiffness) < 0) momentum = 1;
    const previous = momentum;
    momentum = (1 + Math.sqrt(1 + 4 * previous ** 2)) / 2;
    const share = (previous - 1) / momentum;
    [current, ahead, next] = [next, current, ahead];
    combine(1 + share, current.x, -share, ahead.x, ahead.x);
    if (smooth.isQuadratic || share === 0) smooth.interpolate(current, ahead, -share);
    else smooth.evaluate(ahead);
  }
  return { start: current.x, duals: joint.duals };
}

/** The Hessian's diagonal, taking a curvature of 1 for losses that are not quadratic; equal within each part. */
function stiffnessOf(model: Model): Vec {
  const stiffness = quadraticDiagonal(model);
  for (const { A, loss, weight } of model.losses)
    if (!loss.isQuadratic) A.addColumnSquares(null, stiffness, weight);
  const mean = sum(stiffness) / stiffness.length || 1;
  for (let j = 0; j < stiffness.length; j++) stiffness[j] ||= mean;
  for (const list of ownVariables(model)!) {
    const own = list.reduce((total, j) => total + stiffness[j], 0) / list.length;
    for (const j of list) stiffness[j] = own;
  }
  return stiffness;
}
