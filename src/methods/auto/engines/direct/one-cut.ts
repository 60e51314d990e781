import { combine, divide, dot } from '../../../../linalg/vector.js';
import { filled, vector } from '../../../../linalg/workspace.js';
import { MultiplierSearch } from '../../../multiplier-search.js';
import type { Step } from './step.js';

/** One row lower <= a·x <= upper, whose multiplier y moves the centre by −y·a/stiffness. a·x falls as y rises. */
export function meetOneCut(step: Step): void {
  const { x, center, shape, duals, task } = step;
  const [row] = shape.cuts;
  const a = vector(x.length);
  const normal = vector(x.length);
  row.A.addTransposeTimes(filled(1, 1), a);
  divide(a, shape.stiffness, normal);
  const steepest = dot(a, normal);
  step.take(center);
  const side = dot(a, x) > row.upper[0] ? 1 : -1;
  const limit = side > 0 ? row.upper[0] : row.lower[0];
  const excess = () => (side * (dot(a, x) - limit)) / steepest;
  const first = excess();
  if (!(first > 0 && first < Infinity)) return;
  const multiplier = duals.multipliers[task.model.rows.indexOf(row)];
  const search = new MultiplierSearch((t) => {
    multiplier[0] = side * t;
    combine(1, center, -multiplier[0], normal, x);
    step.take(x);
    return excess();
  });
  const rounding = (4 * Number.EPSILON * Math.abs(limit)) / steepest;
  search.find(first, rounding, Math.min(row.price?.[0] ?? Infinity, first / Number.EPSILON), first);
}
