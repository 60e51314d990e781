import type { Vec } from '../../../../linalg/types.js';
import { combine, dot, norm } from '../../../../linalg/vector.js';
import { copyOf, vector } from '../../../../linalg/workspace.js';
import { Slopes } from '../../../model/cell.js';
import { hasDiagonalGram, isQuadraticLoss, quadraticDiagonal } from '../../../model/curvature.js';
import { kinkValue, priceOf, type Duals, type Rows } from '../../../model/model.js';
import type { Point } from '../../../model/smooth.js';
import type { Task } from '../types.js';

/** After the judge refuses a point, the next one has to look this much better. */
const REFUSAL_GAIN = 3;
/** A run has stalled once its error has not halved for this many steps, and this multiple of all before. */
const PATIENCE = { steps: 500, multiple: 3 };
const MAX_UNCHECKED = 20;

/** Estimates how far a point and its multipliers are from being accepted, traces them, and proposes them. */
export class Gauge {
  /** The last point's error, as a multiple of the error at which a point is proposed. */
  excess = Infinity;
  /** The last point's error from A·x ≠ z, over that from its slope. */
  lopsidedness = 1;
  private goal = 1;
  private next = { step: 0, length: 0 };
  private record = { error: Infinity, step: 0 };
  private readonly cell: Slopes;
  private readonly gradient: Vec;
  /** A diagonal below the Hessian. */
  private readonly convexity: Vec;
  private readonly products: Vec[];
  private readonly sizes: Vec[];

  constructor(private readonly task: Task) {
    const { model } = task;
    const { rows, images, penalties, losses } = model;
    this.cell = new Slopes({ ...model, steep: [] });
    this.gradient = copyOf(task.start);
    const separable = losses.filter((part) => isQuadraticLoss(part) && hasDiagonalGram(part.A));
    this.convexity = quadraticDiagonal({ ...model, losses: separable, quadratics: [] });
    this.products = [...rows, ...images, ...penalties].map(({ A }) => vector(A.rows));
    this.sizes = [...rows, ...images].map(({ A }) => vector(A.rows));
  }

  /** Whether the steps, of which the last had this length, have shrunk enough for a check to be worth its passes. */
  isDue(step: number, length: number): boolean {
    return step >= this.next.step || !(length > this.next.length);
  }

  /** After a check that failed. */
  postpone(step: number, length: number): void {
    this.next = { step: step + MAX_UNCHECKED, length: length / Math.min(this.excess, 1e3) ** 0.8 };
  }

  /** `point` is evaluated. Returns whether the judge has accepted it. */
  check(point: Point, duals: Duals, phase: string): boolean {
    const { task, gradient, cell, products } = this;
    const { model, tolerance } = task;
    const { rows, images, penalties } = model;
    const { x } = point;
    gradient.set(point.gradient);
    [...rows, ...images, ...penalties].forEach(({ A }, k) => {
      A.times(x, products[k]);
      A.addTransposeTimes(duals.multipliers[k], gradient);
      if (k < this.sizes.length) A.absTimes(x, this.sizes[k]);
    });
    cell.update(x, gradient);

    let objective = point.value + kinkValue(model.kinks, x);
    let [gap, violation] = [0, 0];
    rows.forEach((part, k) => {
      objective += priceOf(part, products[k]);
      gap += rowGap(part, products[k], duals.multipliers[k]);
      violation = Math.max(violation, rowViolation(part, products[k], this.sizes[k]));
    });
    duals.contacts.forEach((contact, c) => {
      const k = rows.length + c;
      const part = penalties[c - images.length];
      const value = part ? part.weight * part.penalty.value(products[k]) : 0;
      const miss = products[k];
      combine(1, miss, -1, contact, miss);
      const length = norm(miss);
      const rise = part && length > 0 ? value - part.weight * part.penalty.value(contact) : 0;
      objective += value;
      gap += Math.abs(rise - dot(duals.multipliers[k], miss));
      if (!part && length > 0) violation = Math.max(violation, length / (norm(this.sizes[k]) + length));
    });
    task.observer.onIterate({ x, objective, phase, residual: (weights) => cell.residual(x, weights) });

    const slope = this.slopeError(x);
    const size = Math.min(Math.abs(objective), Math.abs(objective + model.constant));
    this.lopsidedness = (gap + 10 * violation * size) / slope;
    const error = Math.max((gap + slope) / size || 0, 10 * violation) / tolerance;
    this.excess = Number.isFinite(objective) ? error / this.goal : Infinity;
    if (!(this.excess <= 1)) return false;
    this.goal = error / REFUSAL_GAIN;
    this.excess = REFUSAL_GAIN;
    return task.propose({ kind: 'point', x, duals });
  }

  /** Whether a measure of the error that should fall to 0 has stopped falling, or the work is better spent elsewhere. */
  isFutile(step: number, error: number, work: number): boolean {
    if (error < this.record.error / 2) this.record = { error, step };
    const hasStalled = !(error > 0) || step > PATIENCE.steps + (1 + PATIENCE.multiple) * this.record.step;
    return hasStalled || this.task.isWorthwhile?.(work) === false;
  }

  /** The decrease that the Lagrangian's remaining slope allows. */
  private slopeError(x: Vec): number {
    const { slope } = this.cell;
    const { lower, upper } = this.task.model;
    const typical = norm(x) / Math.sqrt(x.length);
    let error = 0;
    for (let j = 0; j < x.length; j++) {
      const size = Math.abs(slope[j]);
      if (size === 0) continue;
      const room = Math.min(slope[j] > 0 ? x[j] - lower[j] : upper[j] - x[j], Math.abs(x[j]) + typical);
      error += size * Math.min(room || Infinity, size / (2 * this.convexity[j]));
    }
    return error;
  }
}

/** What the rows' multipliers y leave of complementarity at z = A·x. */
function rowGap({ lower, upper, price }: Rows, z: Vec, y: Vec): number {
  let gap = 0;
  for (let i = 0; i < z.length; i++) {
    const cost = price && price[i] < Infinity ? price[i] * Math.max(0, lower[i] - z[i], z[i] - upper[i]) : 0;
    gap += y[i] === 0 ? cost : Math.abs(cost - y[i] * (z[i] - (y[i] > 0 ? upper[i] : lower[i])));
  }
  return gap;
}

/** The largest violation of a row, as a share of its terms or of the rows' typical terms. */
function rowViolation({ lower, upper, price }: Rows, z: Vec, sizes: Vec): number {
  const typical = norm(sizes) / Math.sqrt(sizes.length);
  let largest = 0;
  for (let i = 0; i < z.length; i++) {
    const miss = Math.max(lower[i] - z[i], z[i] - upper[i]);
    if (miss > 0 && !(price && price[i] < Infinity))
      largest = Math.max(largest, miss / (Math.max(sizes[i], typical) + miss));
  }
  return largest;
}
