import { checkInterrupt } from '../../../../linalg/interrupt.js';
import type { Vec } from '../../../../linalg/types.js';
import { axpy, combine, dot, norm } from '../../../../linalg/vector.js';
import { vector } from '../../../../linalg/workspace.js';
import type { Hessian } from '../../../model/hessian.js';
import type { Preconditioner } from './preconditioner.js';

const MAX_ITERATIONS = { factored: 200, diagonal: 1000 };

/** Solves (H + damping·metric)·p = −g on the free variables by preconditioned conjugate gradients. */
export class NewtonSystem {
  /** Set when H was seen to curve downwards, as a Q that is semidefinite only up to rounding may. */
  sawNegativeCurvature = false;
  private readonly residual: Vec;
  private readonly search: Vec;
  private readonly work: Vec;

  constructor(
    private readonly hessian: Hessian,
    private readonly preconditioner: Preconditioner,
    private readonly metric: Vec,
    private readonly inverseMetric: Vec,
  ) {
    [this.residual, this.search, this.work] = [0, 1, 2].map(() => vector(metric.length));
  }

  /** Stops once the residual's scaled norm is at most `tolerance`. */
  solve(g: Vec, free: Uint8Array, damping: number, tolerance: number, p: Vec, mayImprove = true): void {
    const { residual, search, work, preconditioner } = this;
    preconditioner.prepare(free, damping);
    for (let j = 0; j < g.length; j++) residual[j] = -g[j] * free[j];
    p.fill(0);
    let previous = Infinity;
    search.fill(0);
    const limit = Math.min(
      MAX_ITERATIONS[preconditioner.usesFactor ? 'factored' : 'diagonal'],
      3 * g.length + 10,
    );
    for (let iteration = 0; iteration < limit; iteration++) {
      checkInterrupt();
      preconditioner.apply(residual, work);
      const product = dot(residual, work);
      if (!(product > 0 && product < Infinity)) return;
      combine(1, work, product / previous, search, search);
      previous = product;
      this.dampedTimes(search, damping, work);
      for (let j = 0; j < work.length; j++) work[j] *= free[j];
      const curvature = dot(search, work);
      if (!(curvature > 0)) {
        this.sawNegativeCurvature = true;
        if (iteration === 0) p.set(search);
        return;
      }
      axpy(product / curvature, search, p);
      axpy(-product / curvature, work, residual);
      if (norm(residual, this.inverseMetric) <= tolerance) return;
      if (mayImprove && preconditioner.improvesAfter(iteration))
        return this.solve(g, free, damping, tolerance, p, false);
    }
  }

  /** The scaled norm of g + H·p for the last solve: the slope that the undamped model still has. */
  leftover(p: Vec, damping: number): number {
    const { residual, metric, work } = this;
    for (let j = 0; j < p.length; j++) work[j] = residual[j] + damping * metric[j] * p[j];
    return norm(work, this.inverseMetric);
  }

  /** out = (H + damping·metric)·v */
  dampedTimes(v: Vec, damping: number, out: Vec): void {
    const { metric } = this;
    this.hessian.times(v, out);
    for (let j = 0; j < v.length; j++) out[j] += damping * metric[j] * v[j];
  }
}
