// x = argmin of q(x) + ½·Σ stiffnessᵢ·((A·x)ᵢ − targetᵢ)², where A stacks the blocks.
import { ConjugateGradients } from '../../../../linalg/conjugate-gradients.js';
import type { Vec } from '../../../../linalg/types.js';
import { addProduct, axpy, combine, divide, multiply, sum } from '../../../../linalg/vector.js';
import { copyOf, vector } from '../../../../linalg/workspace.js';
import { quadraticDiagonal, rowCurvature } from '../../../model/curvature.js';
import type { Model } from '../../../model/model.js';
import { stepSeparable } from '../../../model/proximal.js';
import { Point, Smooth } from '../../../model/smooth.js';
import type { Task } from '../types.js';
import { isDiagonal, quadraticOf } from './blocks.js';
import { costsOf, factorCosts } from './cost.js';
import { FactoredSystem } from './factored-system.js';
import type { Stack } from './stack.js';

/** How the system is solved. */
type Way = 'diagonal' | 'factor' | 'iterate';

/** A pull towards the base point keeps the system regular. It is this share of the diagonal. */
const PULL = 1e-9;
/** Each conjugate-gradient solve shrinks the residual that the last one leaves to this share. */
const ITERATE = { share: 0.1, maxSteps: 100 };

/** Solves for the change from a base point, so that the solver's own errors vanish as x settles. */
export class LinearStep {
  readonly x: Vec;
  readonly way: Way;
  /** Spent so far on factorisations and solves. */
  work = 0;
  private readonly costs: { factor: number; solve: number; product: number };
  /** The diagonal of q's Hessian. */
  private readonly curvature: Vec;
  private readonly model: Model;
  private readonly smooth: Smooth;
  private readonly base: Point;
  private readonly baseImage: Vec;
  private readonly rowCurvatures: Vec[];
  private readonly diagonal: Vec;
  private readonly pull: Vec;
  private readonly change: Vec;
  private readonly rowWork: Vec;
  private readonly free: Uint8Array;
  private readonly system: FactoredSystem | null;
  /** With conjugate gradients: the last right-hand side, and what `change` leaves of it. */
  private readonly iteration: { solver: ConjugateGradients; side: Vec; last: Vec; rest: Vec } | null;

  constructor(
    { model, start, observer }: Task,
    private readonly stack: Stack,
  ) {
    const quadratic = quadraticOf(model);
    const fresh = () => vector(model.dimension);
    this.model = model;
    this.x = copyOf(start);
    this.smooth = new Smooth(quadratic, observer.counts);
    this.base = new Point(quadratic);
    this.curvature = quadraticDiagonal(quadratic);
    this.rowCurvatures = quadratic.losses.map(rowCurvature);
    [this.baseImage, this.rowWork] = [vector(stack.rows), vector(stack.rows)];
    [this.diagonal, this.pull, this.change] = [fresh(), fresh(), fresh()];
    this.free = Uint8Array.from(model.lower, (limit, j) => +(limit < model.upper[j]));
    const system = isDiagonal(model) ? null : new FactoredSystem(quadratic, stack, this.free);
    const freeCount = this.free.reduce((count, isFree) => count + isFree, 0);
    const costs = costsOf(model);
    const factored = system && factorCosts(costs, system.solver, freeCount);
    this.costs = { factor: 0, solve: 0, ...factored, product: costs.product };
    this.system = factored && system;
    this.way = this.system ? 'factor' : system ? 'iterate' : 'diagonal';
    const times = (v: Vec, out: Vec) => this.systemTimes(v, out);
    this.iteration =
      this.way === 'iterate'
        ? {
            solver: new ConjugateGradients(model.dimension, times),
            side: fresh(),
            last: fresh(),
            rest: fresh(),
          }
        : null;
    this.rebase();
  }

  /** Makes x the base point. */
  rebase(): void {
    this.base.x.set(this.x);
    this.smooth.evaluate(this.base);
    this.stack.times(this.x, this.baseImage);
    for (const v of [this.change, this.iteration?.last, this.iteration?.rest]) v?.fill(0);
  }

  /** Call after the stack's stiffness has changed. */
  prepare(): void {
    const { diagonal, pull, stack, free } = this;
    diagonal.set(this.curvature);
    stack.addColumnSquares(diagonal);
    const mean = sum(diagonal) / diagonal.length || 1;
    for (let j = 0; j < pull.length; j++) diagonal[j] += pull[j] = PULL * (diagonal[j] || mean);
    if (this.iteration) multiply(diagonal, Float64Array.from(free), diagonal);
    this.system?.factor(pull);
    this.work += this.costs.factor;
    this.rebase();
  }

  take(target: Vec): void {
    const { x, base, change, rowWork, stack, iteration } = this;
    const side = iteration?.side ?? change;
    combine(1, target, -1, this.baseImage, rowWork);
    multiply(rowWork, stack.stiffness, rowWork);
    combine(-1, base.gradient, 0, side, side);
    stack.addTransposeTimes(rowWork, side);
    if (iteration) {
      const { solver, last, rest } = iteration;
      axpy(-1, last, rest);
      axpy(1, side, rest);
      last.set(side);
      const products = solver.improve(change, rest, this.diagonal, ITERATE.share, ITERATE.maxSteps);
      this.work += products * this.costs.product;
    } else if (this.system) this.system.solver.solve(change, null);
    else divide(change, this.diagonal, change);
    this.work += this.costs.solve;
    combine(1, base.x, 1, change, x);
    if (this.way === 'diagonal') stepSeparable(this.model, this.diagonal, x);
  }

  private systemTimes(v: Vec, out: Vec): void {
    const { stack, rowWork, smooth } = this;
    stack.times(v, rowWork);
    multiply(rowWork, stack.stiffness, rowWork);
    stack.addTransposeTimes(rowWork, out.fill(0));
    addProduct(1, this.pull, v, out, out);
    smooth.addQuadraticTimes(v, out);
    smooth.parts.losses.forEach(({ A }, k) => {
      const z = this.base.z[k];
      A.times(v, z);
      multiply(z, this.rowCurvatures[k], z);
      A.addTransposeTimes(z, out);
    });
  }
}
