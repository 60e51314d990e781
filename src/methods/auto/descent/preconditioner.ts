import { saddleSolver } from '../../../linalg/factor/saddle.js';
import type { SaddleSolver, Vec } from '../../../linalg/types.js';
import { vector } from '../../../linalg/workspace.js';
import type { Hessian } from './hessian.js';

/** Below this share of the metric, a shift drowns in the factorisation's rounding. */
const SMALLEST_SHIFT = 1e-12;
/** A factor is kept while no row's curvature has changed by more than this ratio. */
const STALE_RATIO = 1.5;

/** Approximates (H + damping·metric)⁻¹ on the free variables: by a factor, or else by the diagonal. */
export class Preconditioner {
  readonly solver: SaddleSolver;
  usesFactor = false;
  private readonly shift: Vec;
  private readonly inverseCurvature: Vec;
  private readonly free: Uint8Array;
  private factoredDamping = NaN;
  private smallestShift = SMALLEST_SHIFT;

  constructor(
    private readonly hessian: Hessian,
    private readonly metric: Vec,
  ) {
    const { dimension, quadratics, losses } = hessian.smooth.parts;
    this.solver = saddleSolver({ dimension, quadratics, rows: losses.map(({ A }) => A) });
    this.shift = vector(dimension);
    this.inverseCurvature = vector(losses.reduce((rows, { A }) => rows + A.rows, 0));
    this.free = new Uint8Array(dimension);
  }

  prepare(free: Uint8Array, wantedDamping: number): void {
    const damping = Math.max(wantedDamping, this.smallestShift);
    if (this.usesFactor && this.isCurrent(free, damping)) return;
    this.free.set(free);
    this.factoredDamping = damping;
    if (!this.usesFactor) return;
    this.everyRow((row, inverse) => {
      this.inverseCurvature[row] = inverse;
      return true;
    });
    for (let j = 0; j < free.length; j++) this.shift[j] = damping * this.metric[j];
    const lostPivots = this.solver.factor(this.shift, this.inverseCurvature, free);
    if (lostPivots > 0 && damping < 1e-7) {
      this.smallestShift = 30 * damping;
      this.prepare(free, wantedDamping);
    }
  }

  apply(v: Vec, out: Vec): void {
    const { free, metric } = this;
    if (this.usesFactor) {
      out.set(v);
      this.solver.solve(out, null);
    } else {
      for (let j = 0; j < v.length; j++) out[j] = (v[j] * free[j]) / metric[j];
    }
  }

  private isCurrent(free: Uint8Array, damping: number): boolean {
    const isClose = (a: number, b: number) => a <= STALE_RATIO * b && b <= STALE_RATIO * a;
    return (
      damping === this.factoredDamping &&
      free.every((isFree, j) => isFree === this.free[j]) &&
      this.metric.every((m, j) => damping * m < 1e3 * this.shift[j] && 1e3 * damping * m > this.shift[j]) &&
      this.everyRow((row, inverse) => isClose(inverse, this.inverseCurvature[row]))
    );
  }

  private everyRow(holds: (row: number, inverseCurvature: number) => boolean): boolean {
    let row = 0;
    return this.hessian.smooth.parts.losses.every(({ weight }, k) =>
      this.hessian.curvatures[k].every((curvature) => holds(row++, 1 / (weight * curvature))),
    );
  }
}
