import { cholesky, choleskySolve } from '../../linalg/dense.js';
import { checkInterrupt } from '../../linalg/interrupt.js';
import type { Vec } from '../../linalg/types.js';
import { gather, scatter } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import type { Hessian } from './hessian.js';

/** The Hessian written out, one product a column. For small problems whose curvature is far from diagonal. */
export class ExplicitHessian {
  private readonly entries: Vec;
  private readonly factors: Vec;
  private readonly work: Vec;
  private kept = new Int32Array(0);

  constructor(private readonly hessian: Hessian) {
    const n = hessian.diagonal.length;
    [this.entries, this.factors, this.work] = [vector(n * n), vector(n * n), vector(n)];
  }

  /** Takes the entries at the Hessian's present point. */
  measure(): this {
    const { entries, work } = this;
    for (let j = 0, n = work.length; j < n; j++) {
      checkInterrupt();
      work.fill(0)[j] = 1;
      this.hessian.times(work, entries.subarray(j * n, (j + 1) * n));
    }
    return this;
  }

  /** Factorises H + diag(shift) on the free variables, and returns the number of pivots lost. */
  factor(shift: Vec, free: Uint8Array): number {
    const { entries, factors } = this;
    const kept = (this.kept = Int32Array.from(free.keys()).filter((j) => free[j]));
    kept.forEach((j, a) => {
      for (let b = 0; b <= a; b++) factors[a * kept.length + b] = entries[j * free.length + kept[b]];
      factors[a * kept.length + a] += shift[j];
    });
    return cholesky(factors, kept.length);
  }

  solve(x: Vec): void {
    const packed = this.work.subarray(0, this.kept.length);
    gather(x, this.kept, packed);
    choleskySolve(this.factors, packed.length, packed);
    scatter(packed, this.kept, x.fill(0));
  }
}
