// Accelerated proximal gradient steps (Beck and Teboulle, 2009), restarted whenever the momentum leads uphill.
import { checkInterrupt } from '../../../../linalg/interrupt.js';
import type { Vec } from '../../../../linalg/types.js';
import { combine, divide, dot, scale, sum, weightedDot } from '../../../../linalg/vector.js';
import { vector, withWorkspace } from '../../../../linalg/workspace.js';
import { isQuadraticLoss, quadraticDiagonal } from '../../../model/curvature.js';
import type { Duals, Model } from '../../../model/model.js';
import { JointStep, ownVariables, zeroDuals } from '../../../model/proximal.js';
import { Point, Smooth } from '../../../model/smooth.js';
import type { Task } from '../types.js';
import { Gauge } from './gauge.js';

/** The stiffness falls by this factor with each step that holds, and at least doubles with each that does not. */
const EASING = 0.9;
const MAX_UNCHECKED = 20;

/** Takes a gradient form. Returns null once a point is accepted, else where it stands after `maxSteps` or a stall. */
export function runProximalGradient(task: Task, maxSteps: number): { x: Vec; duals: Duals } | null {
  const { model, observer } = task;
  const smooth = new Smooth(model, observer.counts);
  const joint = new JointStep(model, zeroDuals(model));
  const gauge = new Gauge(task);
  const [move, turn, stiffness] = [0, 1, 2].map(() => vector(model.dimension));
  let [current, ahead, next] = [0, 1, 2].map(() => new Point(model));
  current.x.set(task.start);
  smooth.evaluate(current);
  copyPoint(current, ahead);
  const varies = model.losses.some(({ loss }) => loss.curvature && !loss.isQuadratic);
  let [momentum, level, shapeAt, checkAt, checkBelow] = [1, 1, 0, 0, 0];
  const stiffen = (factor: number) => {
    scale(factor, stiffness);
    level *= factor;
  };
  for (let step = 1; step <= maxSteps && level < Infinity && current.value < Infinity; step++) {
    checkInterrupt();
    observer.counts.projection++;
    if (step >= shapeAt) {
      withWorkspace(() => writeStiffness(model, current, stiffness));
      scale(level, stiffness);
      shapeAt = varies ? 1.5 * step : Infinity;
    }
    divide(ahead.gradient, stiffness, move);
    combine(1, ahead.x, -1, move, next.x);
    joint.apply(stiffness, next.x);
    smooth.evaluate(next);
    combine(1, next.x, -1, ahead.x, move);
    combine(1, next.gradient, -1, ahead.gradient, turn);
    const squares = weightedDot(move, move, stiffness);
    const bend = next.value < Infinity ? dot(move, turn) / squares : 2;
    if (bend > 1) {
      stiffen(Math.min(Math.max(2, bend), 100));
      continue;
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
    stiffen(Math.max(0.5, Math.min(EASING, 4 * bend)));

    combine(1, next.x, -1, current.x, turn);
    if (weightedDot(move, turn, stiffness) < 0) momentum = 1;
    const previous = momentum;
    momentum = (1 + Math.sqrt(1 + 4 * previous ** 2)) / 2;
    const share = (previous - 1) / momentum;
    [current, ahead, next] = [next, current, ahead];
    combine(1 + share, current.x, -share, ahead.x, ahead.x);
    if (smooth.isQuadratic) smooth.interpolate(current, ahead, -share);
    else if (share > 0) smooth.evaluate(ahead);
    if (share === 0 || !(ahead.value < Infinity)) copyPoint(current, ahead);
  }
  return { x: current.x, duals: joint.duals };
}

function copyPoint(from: Point, to: Point): void {
  for (const key of ['x', 'gradient', 'Qx'] as const) to[key].set(from[key]);
  from.z.forEach((z, k) => to.z[k].set(z));
}

/** The Hessian's diagonal, taking a curvature of 1 for losses that give none; equal within each part. */
function writeStiffness(model: Model, point: Point, out: Vec): void {
  out.set(quadraticDiagonal(model));
  model.losses.forEach(({ A, loss, weight }, k) => {
    if (isQuadraticLoss(model.losses[k])) return;
    const curvature = loss.curvature ? vector(A.rows) : null;
    loss.curvature?.(point.z[k], curvature!);
    A.addColumnSquares(curvature, out, weight);
  });
  const mean = sum(out) / out.length || 1;
  for (let j = 0; j < out.length; j++) out[j] ||= mean;
  for (const list of ownVariables(model)!) {
    const own = list.reduce((total, j) => total + out[j], 0) / list.length;
    for (const j of list) out[j] = own;
  }
}
