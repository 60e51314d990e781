// The projection onto a body or a box, cut by equations E·x = b: Newton's method on the dual (Qi and Sun, 2006).
// With x(y) the step from the centre less Eᵀy/stiffness, the dual's gradient is E·x(y) − b.
import { ConjugateGradients } from '../../../../linalg/conjugate-gradients.js';
import type { Matrix, Vec } from '../../../../linalg/types.js';
import { addProduct, axpy, combine, distance, dot, gather, multiply } from '../../../../linalg/vector.js';
import { norm, scatter } from '../../../../linalg/vector.js';
import { copyOf, vector, withWorkspace } from '../../../../linalg/workspace.js';
import { jacobianAmong, type Jacobian } from '../../../model/differences.js';
import { kinkValue } from '../../../model/model.js';
import { place } from '../../../model/proximal.js';
import { Equations } from './equations.js';
import type { Step } from './step.js';

const MAX_STEPS = 60;
const MAX_HALVINGS = 30;
const MAX_PRODUCTS = 200;
const ARMIJO_SHARE = 1e-4;
/** The most that is added to the Jacobian's eigenvalues, which lie in [0, 1], to keep the system regular. */
const DAMPING = 1e-4;
/** Without a body the dual is piecewise quadratic and its products are cheap, so each step is solved in full. */
const EXACT = 1e-12;

/** Apart from x itself, the vectors over variables have only those that the equations use. */
export class DualNewton {
  private readonly equations: Equations;
  /** The body's matrix and Jacobian, and its entries of `moved`. */
  private readonly body: { A: Matrix; jacobian: Jacobian; point: Vec } | undefined;
  private readonly y: Vec;
  private readonly residual: Vec;
  /** The diagonal of E·Eᵀ/stiffness, and its reciprocal, which weighs the residual. */
  private readonly rowSquares: Vec;
  private readonly rowWeights: Vec;
  private readonly reach: Vec;
  private readonly spread: Vec;
  /** The diagonal of the step's Jacobian, and the body's part of it. */
  private readonly response: Vec;
  private readonly bodyResponse: Vec;
  private readonly local: Vec;
  private readonly localImage: Vec;
  /** The centre less Eᵀy/stiffness. */
  private readonly moved: Vec;
  private damping = 0;

  constructor(private readonly step: Step) {
    const { shape, task, center } = step;
    const { used, inBody, count } = (this.equations = new Equations(task.model, shape));
    [this.y, this.residual, this.rowSquares] = [0, 1, 2].map(() => vector(count));
    [this.response, this.spread] = [0, 1].map(() => vector(used.length));
    [this.bodyResponse, this.local, this.localImage] = [0, 1, 2].map(() => vector(inBody.entries.length));
    this.moved = copyOf(center);
    [this.body] = task.model.images.map(({ A, body }) => ({
      A,
      jacobian: jacobianAmong(body, A.rows, inBody.entries),
      point: A.isIdentity ? this.moved : vector(A.rows),
    }));
    this.reach = copyOf(Float64Array.from(used, (j) => 1 / shape.stiffness[j]));
    this.equations.weighRows(this.reach, this.rowSquares);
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
      const isFeasible = miss <= EXACT * norm(x, shape.stiffness) || (this.body && this.holdsEachRow());
      const isNear = miss * norm(y, this.rowSquares) <= task.tolerance * Math.abs(objective);
      if ((isFeasible && isNear && step.propose()) || miss === 0) return;

      this.damping = DAMPING * Math.min(1, miss / first);
      this.linearise(diagonal);
      rest.set(residual);
      solver.improve(
        direction.fill(0),
        rest,
        diagonal,
        this.body ? Math.min(0.1, miss / first) : EXACT,
        MAX_PRODUCTS,
      );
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

  /** Whether each equation is met to a tenth of the tolerance, beside its own terms. */
  private holdsEachRow(): boolean {
    const { step, spread, equations } = this;
    gather(step.x, equations.used, spread);
    multiply(spread, spread, spread);
    return withWorkspace(() => {
      const squares = vector(equations.count);
      equations.weighRows(spread, squares);
      return this.residual.every(
        (miss, i) => Math.abs(miss) <= (step.task.tolerance / 10) * Math.sqrt(squares[i]),
      );
    });
  }

  private giveUp(y: Vec): void {
    this.y.set(y);
    this.evaluate();
    this.step.shape.fixed.forEach((j) => (this.step.x[j] = this.step.task.model.lower[j]));
    this.step.propose();
  }

  /** Takes the step for y, with the fixed entries left as the projection gives them. Returns the dual's value. */
  private evaluate(): number {
    const { step, y, moved, body, residual, spread, equations } = this;
    const { x, center, shape, duals, task } = step;
    const { used } = equations;
    this.spreadOut(y);
    for (let k = 0; k < used.length; k++) moved[used[k]] = center[used[k]] - spread[k];
    // In this order, a body can use one decomposition for both.
    if (body && body.point !== moved) body.A.times(moved, body.point);
    body?.jacobian.linearise(body.point, this.bodyResponse);
    step.take(moved);
    if (body && shape.fixed.length > 0) place(duals.contacts[0], body.A, x);
    gather(x, used, spread);
    equations.times(spread, residual);
    axpy(-1, equations.b, residual);
    equations.shareOut(y, duals.multipliers);
    return distance(x, center, shape.stiffness) ** 2 / 2 + kinkValue(task.model.kinks, x) + dot(y, residual);
  }

  /** Prepares `hessianTimes` at the last step, and writes a diagonal near the Hessian's. */
  private linearise(diagonal: Vec): void {
    const { response, spread, step, equations } = this;
    const { lower, upper, kinks } = step.task.model;
    equations.used.forEach((j, k) => {
      const value = step.x[j];
      const isOnKink = kinks && value === kinks.at[j] && kinks.below[j] < kinks.above[j];
      response[k] = +(value > lower[j] && value < upper[j] && !isOnKink);
    });
    scatter(this.bodyResponse, equations.inBody.places, response);
    multiply(response, this.reach, spread);
    equations.weighRows(spread, diagonal);
    axpy(this.damping, this.rowSquares, diagonal);
  }

  /** out = E·(J + damping)·Eᵀv/stiffness, with the damping on the diagonal alone. */
  private hessianTimes(v: Vec, out: Vec): void {
    const { spread, local, localImage, equations } = this;
    this.spreadOut(v);
    gather(spread, equations.inBody.places, local);
    this.body?.jacobian.jacobianTimes(local, localImage);
    multiply(spread, this.response, spread);
    scatter(localImage, equations.inBody.places, spread);
    equations.times(spread, out);
    addProduct(this.damping, this.rowSquares, v, out, out);
  }

  /** spread = Eᵀv/stiffness */
  private spreadOut(v: Vec): void {
    this.equations.transposeTimes(v, this.spread);
    multiply(this.spread, this.reach, this.spread);
  }
}
