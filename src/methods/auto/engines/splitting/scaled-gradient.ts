// Gradient steps in the metric of a loss that can invert its own Hessian, such as a log-determinant. Variables that
// a bound or a kink holds stay put, and the others keep to their side (Bertsekas, 1982).
import { checkInterrupt } from '../../../../linalg/interrupt.js';
import type { Vec } from '../../../../linalg/types.js';
import { clamp, combine, dot } from '../../../../linalg/vector.js';
import { vector } from '../../../../linalg/workspace.js';
import { Cell } from '../../../model/cell.js';
import { kinkValue, type Model } from '../../../model/model.js';
import { zeroDuals } from '../../../model/proximal.js';
import { Point, Smooth } from '../../../model/smooth.js';
import type { Task } from '../types.js';
import { Gauge } from './gauge.js';

/** A step may raise the objective, but not above the highest of this many values before. */
const MEMORY = 10;
/** Clipping can keep such steps from converging. Proximal steps go on once this many trials have not halved the slope. */
const PATIENCE = 15;

/** For a gradient form. */
export const suitsScaledGradient = ({ losses, quadratics, images, penalties }: Model): boolean =>
  losses.length === 1 &&
  quadratics.length + images.length + penalties.length === 0 &&
  Boolean(losses[0].A.isIdentity && losses[0].loss.solveHessian);

/** Returns null once a point is accepted, else where it stands when it gives up. */
export function runScaledGradient(task: Task): Vec | null {
  const { model, observer } = task;
  const [{ loss, weight }] = model.losses;
  const smooth = new Smooth(model, observer.counts);
  const gauge = new Gauge(task);
  const cell = new Cell(model);
  const duals = zeroDuals(model);
  const [d, move] = [vector(model.dimension), vector(model.dimension)];
  const valueAt = (point: Point) => {
    smooth.evaluate(point);
    return point.value + kinkValue(model.kinks, point.x);
  };
  let [current, next] = [new Point(model), new Point(model)];
  current.x.set(task.start);
  const recent = [valueAt(current)];
  let record = { length: Infinity, trials: 0 };
  for (let trials = 0, alpha = 1 / weight; current.value < Infinity;) {
    cell.update(current.x, current.gradient);
    loss.solveHessian!(current.x, cell.slope, d);
    cell.freeSet.restrict(d, d);
    const length = Math.sqrt(dot(cell.slope, d));
    if (gauge.isDue(trials, length)) {
      if (gauge.check(current, duals, 'splitting')) return null;
      gauge.postpone(trials, length);
    }
    if (!(length > 0)) break;
    if (length < record.length / 2) record = { length, trials };
    let value = Infinity;
    for (alpha *= 2; !(value < Math.max(...recent)); trials++) {
      if (trials > record.trials + PATIENCE) return current.x;
      checkInterrupt();
      observer.counts.projection++;
      combine(1, current.x, -(alpha /= 2), d, next.x);
      clamp(next.x, cell.lower, cell.upper, next.x);
      value = valueAt(next);
    }
    // The next length comes from the curvature along this move (Barzilai and Borwein, 1988).
    combine(1, next.x, -1, current.x, move);
    const share = -dot(move, cell.slope) / (dot(move, next.gradient) - dot(move, current.gradient));
    alpha = share > 0 && share < Infinity ? alpha * share : 1 / weight;
    [current, next] = [next, current];
    if (recent.push(value) > MEMORY) recent.shift();
  }
  return current.x;
}
