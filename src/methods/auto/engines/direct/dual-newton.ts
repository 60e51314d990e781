// The projection onto a body cut by equations E·x = b: Newton's method on the dual (Qi and Sun, 2006).
// With x(y) the step from the centre less Eᵀy/stiffness, the dual's gradient is E·x(y) − b.
import { ConjugateGradients } from '../../../../linalg/conjugate-gradients.js';
import { embed, identity } from '../../../../linalg/matrix.js';
import type { Matrix, Vec } from '../../../../linalg/types.js';
import { addProduct, axpy, combine, distance, divide, dot } from '../../../../linalg/vector.js';
import { multiply, norm, scatter } from '../../../../linalg/vector.js';
import { copyOf, vector } from '../../../../linalg/workspace.js';
import { kinkValue } from '../../../model/model.js';
import { cutCount } from './shape.js';
import type { Step } from './step.js';

const MAX_STEPS = 60;
const MAX_HALVINGS = 30;
const MAX_PRODUCTS = 200;
const ARMIJO_SHARE = 1e-4;
/** The most that is added to the Jacobian's eigenvalues, which lie in [0, 1], to keep the system regular. */
const DAMPING = 1e-4;

export class DualNewton {
  private readonly equations: { A: Matrix; b: Vec; from: number; to: number }[] = [];
  private readonly y: Vec;
  private readonly residual: Vec;
  /** The diagonal of E·Eᵀ/stiffness, and its reciprocal, which weighs the residual. */
  private readonly rowSquares: Vec;
  private readonly rowWeights: Vec;
  private readonly reach: Vec;
  private readonly moved: Vec;
  /** The diagonal of the step's Jacobian. */
  private readonly response: Vec;
  private readonly bodyResponse: Vec;
  private readonly local: Vec;
  private readonly localImage: Vec;
  private readonly spread: Vec;
  private damping = 0;

  constructor(private readonly step: Step) {
    const { shape, task, x } = step;
    const fixed = Int32Array.from(shape.fixed);
    const values = Float64Array.from(fixed, (j) => task.model.lower[j]);
    let to = 0;
    for (const { A, lower } of [
      ...shape.cuts,
      { A: embed(identity(fixed.length), fixed, x.length), lower: values },
    ]) {
      if (A.rows > 0) this.equations.push({ A, b: lower, from: to, to: (to += A.rows) });
    }
    [this.y, this.residual, this.rowSquares] = [0, 1, 2].map(() => vector(cutCount(shape)));
    [this.moved, this.response, this.spread] = [0, 1, 2].map(() => vector(x.length));
    [this.bodyResponse, this.local, this.localImage] = [0, 1, 2].map(() => vector(shape.parts[0].A.rows));
    this.reach = copyOf(shape.stiffness.map((stiffness) => 1 / stiffness));
    this.weighRows(this.reach, this.rowSquares);
    this.rowWeights = copyOf(this.rowSquares.map((squares) => (squares > 0 ? 1 / squares : 0)));
  }

  run(): void {
    const { y, residual, rowWeights, step } = this;
    const { x, shape, task } = step;
    const [from, direction, diagonal, rest] = [0, 1, 2, 3].map(() => vector(y.length));
    const solver = new ConjugateGradients(y.length, (v, out) => this.hessianTimes(v, out));
    let value = this.evaluate();
    const first = norm(residual, rowWeights);
    for (let count = 0; count < MAX_STEPS; count++) {
      const miss = norm(residual, rowWeights);
      step.shape.fixed.forEach((j) => (x[j] = task.model.lower[j]));
      const objective = step.report(miss);
      const isFeasible = miss <= (task.tolerance / 10) * norm(x, shape.stiffness);
      const isNear = miss * norm(y, this.rowSquares) <= task.tolerance * Math.abs(objective);
      if ((isFeasible && isNear && step.propose()) || miss === 0) return;

      this.damping = DAMPING * Math.min(1, miss / first);
      this.linearise(diagonal);
      rest.set(residual);
      solver.improve(direction.fill(0), rest, diagonal, Math.min(0.1, miss / first), MAX_PRODUCTS);
      const [before, rise] = [value, dot(residual, direction)];
      from.set(y);
      for (let halvings = 0; ; halvings++) {
        if (halvings === MAX_HALVINGS || !(rise > 0)) return this.giveUp(from);
        combine(1, from, 2 ** -halvings, direction, y);
        value = this.evaluate();
        // Near the end the dual's rise is lost in rounding, and the residual decides.
        if (value > before + ARMIJO_SHARE * 2 ** -halvings * rise || norm(residual, rowWeights) < miss / 2)
          break;
      }
    }
    this.giveUp(y);
  }

  private giveUp(y: Vec): void {
    this.y.set(y);
    this.evaluate();
    this.step.shape.fixed.forEach((j) => (this.step.x[j] = this.step.task.model.lower[j]));
    this.step.propose();
  }

  /** Takes the step for y, with the fixed entries left as the projection gives them. Returns the dual's value. */
  private evaluate(): number {
    const { step, y, moved, residual, spread } = this;
    const { x, center, shape, duals, task } = step;
    this.spreadOut(y);
    combine(1, center, -1, spread, moved);
    // In this order, a body can use one decomposition for both.
    const [{ A, body }] = task.model.images;
    A.times(moved, this.local);
    body.linearise!(this.local, this.bodyResponse);
    step.take(moved);
    scatter(duals.contacts[0], shape.parts[0].A.selection!, x);
    this.equations.forEach(({ A, b, from, to }, k) => {
      const own = residual.subarray(from, to);
      A.times(x, own);
      axpy(-1, b, own);
      if (k < shape.cuts.length) duals.multipliers[k].set(y.subarray(from, to));
    });
    return distance(x, center, shape.stiffness) ** 2 / 2 + kinkValue(task.model.kinks, x) + dot(y, residual);
  }

  /** Prepares `hessianTimes` at the last step, and writes a diagonal near the Hessian's. */
  private linearise(diagonal: Vec): void {
    const { response, spread, step } = this;
    const { lower, upper, kinks, images } = step.task.model;
    step.x.forEach((value, j) => {
      const isOnKink = kinks && value === kinks.at[j] && kinks.below[j] < kinks.above[j];
      response[j] = +(value > lower[j] && value < upper[j] && !isOnKink);
    });
    scatter(this.bodyResponse, images[0].A.selection!, response);
    multiply(response, this.reach, spread);
    this.weighRows(spread, diagonal);
    axpy(this.damping, this.rowSquares, diagonal);
  }

  /** out = E·(J + damping)·Eᵀv/stiffness, with the damping on the diagonal alone. */
  private hessianTimes(v: Vec, out: Vec): void {
    const { spread, local, localImage } = this;
    const [{ A, body }] = this.step.task.model.images;
    this.spreadOut(v);
    A.times(spread, local);
    body.jacobianTimes!(local, localImage);
    multiply(spread, this.response, spread);
    scatter(localImage, A.selection!, spread);
    for (const { A, from, to } of this.equations) A.times(spread, out.subarray(from, to));
    addProduct(this.damping, this.rowSquares, v, out, out);
  }

  /** spread = Eᵀv/stiffness */
  private spreadOut(v: Vec): void {
    const { spread } = this;
    spread.fill(0);
    for (const { A, from, to } of this.equations) A.addTransposeTimes(v.subarray(from, to), spread);
    divide(spread, this.step.shape.stiffness, spread);
  }

  private weighRows(columnWeights: Vec, out: Vec): void {
    for (const { A, from, to } of this.equations) A.rowSquares(columnWeights, out.subarray(from, to));
  }
}
