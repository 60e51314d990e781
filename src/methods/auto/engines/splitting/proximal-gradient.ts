// Proximal gradient steps whose length comes from the curvature along the last one (Barzilai and Borwein, 1988).
import { checkInterrupt } from '../../../../linalg/interrupt.js';
import type { Vec } from '../../../../linalg/types.js';
import { combine, divide, dot, scale, sum, weightedDot } from '../../../../linalg/vector.js';
import { vector, withWorkspace } from '../../../../linalg/workspace.js';
import { isQuadraticLoss, quadraticDiagonal } from '../../../model/curvature.js';
import { kinkValue, type Duals, type Model } from '../../../model/model.js';
import { JointStep, ownVariables, zeroDuals } from '../../../model/proximal.js';
import { Point, Smooth } from '../../../model/smooth.js';
import type { Task } from '../types.js';
import { Gauge } from './gauge.js';

/** A step may raise the objective, but not above the highest of this many values before. */
const MEMORY = 10;
/** The stiffness changes by at most this factor in one step. */
const MAX_CHANGE = 100;
/** Where the Hessian varies, its diagonal is measured again whenever the steps' number has grown by this factor. */
const REMEASURE_GROWTH = 1.5;

/** Takes a gradient form. Returns null once a point is accepted, else where it stands when it gives up. */
export function runProximalGradient(task: Task, stepWork: number): { x: Vec; duals: Duals } | null {
  const { model, observer } = task;
  const smooth = new Smooth(model, observer.counts);
  const joint = new JointStep(model, zeroDuals(model));
  const gauge = new Gauge(task);
  const [move, turn, stiffness] = [0, 1, 2].map(() => vector(model.dimension));
  let [current, next] = [new Point(model), new Point(model)];
  current.x.set(task.start);
  smooth.evaluate(current);
  const varies = model.losses.some(({ loss }) => loss.curvature && !loss.isQuadratic);
  const recent: number[] = [];
  let [level, measureAt] = [1, 0];
  for (let step = 1; level < Infinity && current.value < Infinity; step++) {
    checkInterrupt();
    observer.counts.projection++;
    if (step >= measureAt) {
      withWorkspace(() => writeStiffness(model, current, stiffness));
      scale(level, stiffness);
      measureAt = varies ? REMEASURE_GROWTH * step : Infinity;
    }
    divide(current.gradient, stiffness, move);
    combine(1, current.x, -1, move, next.x);
    joint.apply(stiffness, next.x);
    smooth.evaluate(next);
    combine(1, next.x, -1, current.x, move);
    combine(1, next.gradient, -1, current.gradient, turn);
    const squares = weightedDot(move, move, stiffness);
    const length = Math.sqrt(squares * level);
    // The curvature along the move, as a share of the stiffness. Up to 1, the objective has fallen.
    const bend = next.value < Infinity ? dot(move, turn) / squares : 2;
    const value = next.value + kinkValue(model.kinks, next.x) + joint.penaltyValue();
    const holds = !(bend > 1) || value < Math.max(...recent);
    const factor = Math.max(holds ? 1 / MAX_CHANGE : 2, Math.min(MAX_CHANGE, bend)) || 1;
    scale(factor, stiffness);
    level *= factor;
    if (!holds) continue;

    [current, next] = [next, current];
    if (recent.push(value) > MEMORY) recent.shift();
    if (!gauge.isDue(step, length)) continue;
    if (gauge.check(current, joint.duals, 'splitting')) return null;
    if (gauge.isFutile(step, length, step * stepWork)) {
      if (task.propose({ kind: 'point', x: current.x, duals: joint.duals })) return null;
      break;
    }
    gauge.postpone(step, length);
  }
  return { x: current.x, duals: joint.duals };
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
