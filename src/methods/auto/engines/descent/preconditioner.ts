import { saddleSolver } from '../../../../linalg/factor/saddle.js';
import type { SaddleSolver, Vec } from '../../../../linalg/types.js';
import { vector } from '../../../../linalg/workspace.js';
import { ExplicitHessian } from '../../../model/explicit-hessian.js';
import type { Hessian } from '../../../model/hessian.js';

/** Below this share of the metric, a shift drowns in the factorisation's rounding. */
const SMALLEST_SHIFT = 1e-12;
/** A factor is kept while no row's curvature has changed by more than this ratio. */
const STALE_RATIO = 1.5;
/** The entries from which a dense matrix's Gram matrix is worth keeping. */
const LARGE_GRAM = 3e5;
const MAX_EXPLICIT = 600;

/** Approximates (H + damping·metric)⁻¹ on the free variables: by a factor, or else by the diagonal. */
export class Preconditioner {
  readonly solver: SaddleSolver;
  usesFactor = false;
  private readonly shift: Vec;
  private readonly inverseCurvature: Vec;
  private readonly free: Uint8Array;
  /** For each loss, the count of applications until which its curvature is kept. */
  private readonly keptUntil: number[];
  private explicit: ExplicitHessian | null = null;
  private applications = 0;
  private factoredDamping = NaN;
  private smallestShift = SMALLEST_SHIFT;

  constructor(
    private readonly hessian: Hessian,
    private readonly metric: Vec,
  ) {
    const { dimension, quadratics, losses } = hessian.smooth.parts;
    this.solver = saddleSolver({ dimension, quadratics, rows: losses.map(({ A }) => A) });
    this.keptUntil = losses.map(() => 0);
    this.shift = vector(dimension);
    this.inverseCurvature = vector(losses.reduce((rows, { A }) => rows + A.rows, 0));
    this.free = new Uint8Array(dimension);
  }

  /** Whether the factor stands for older curvature, so that it needs more iterations. */
  get isFrozen(): boolean {
    return this.keptUntil.some((count) => count > this.applications);
  }

  prepare(free: Uint8Array, wantedDamping: number): void {
    const damping = Math.max(wantedDamping, this.smallestShift);
    if (this.usesFactor && !this.updateCurvature() && this.isCurrent(damping) && this.narrowTo(free)) return;
    this.free.set(free);
    this.factoredDamping = damping;
    if (!this.usesFactor) return;
    for (let j = 0; j < free.length; j++) this.shift[j] = damping * this.metric[j];
    const lostPivots =
      this.explicit?.factor(this.shift, free) ?? this.solver.factor(this.shift, this.inverseCurvature, free);
    if (lostPivots > 0 && damping < 1e-7) {
      this.smallestShift = 30 * damping;
      this.prepare(free, wantedDamping);
    }
  }

  /**
   * Hears how many iterations a solve has taken. Once they rival the cost of writing out a Hessian that the
   * factor only approximates, does that, and returns true to have the solve begin again.
   */
  improvesAfter(iterations: number): boolean {
    const n = this.free.length;
    if (iterations < 20 + n / 4 || n > MAX_EXPLICIT || this.hessian.isRowwise || !this.usesFactor)
      return false;
    (this.explicit ??= new ExplicitHessian(this.hessian)).measure();
    this.factoredDamping = NaN;
    return true;
  }

  apply(v: Vec, out: Vec): void {
    const { free, metric } = this;
    if (this.usesFactor) {
      this.applications++;
      out.set(v);
      if (this.explicit) this.explicit.solve(out);
      else this.solver.solve(out, null);
    } else {
      for (let j = 0; j < v.length; j++) out[j] = (v[j] * free[j]) / metric[j];
    }
  }

  private isCurrent(damping: number): boolean {
    const { metric, shift } = this;
    if (damping !== this.factoredDamping) return false;
    for (let j = 0; j < shift.length; j++) if (!isWithin(1e3, damping * metric[j], shift[j])) return false;
    return true;
  }

  /** Whether the factor serves for these free variables, if need be by holding some of its own. */
  private narrowTo(free: Uint8Array): boolean {
    const held: number[] = [];
    for (let j = 0; j < free.length; j++) {
      if (free[j] > this.free[j]) return false;
      if (free[j] < this.free[j]) held.push(j);
    }
    if (held.length > 0 && (this.explicit || !this.solver.hold(held))) return false;
    this.free.set(free);
    return true;
  }

  /**
   * Takes over each loss's curvature that has changed, and says whether any has. A large dense Gram matrix
   * is kept until the iterations since it was formed have cost as much as forming it again.
   */
  private updateCurvature(): boolean {
    let [offset, hasChanged] = [0, false];
    this.hessian.smooth.parts.losses.forEach(({ A, loss, weight }, k) => {
      const curvature = this.hessian.curvatures[k];
      const known = this.inverseCurvature.subarray(offset, (offset += A.rows));
      if (this.applications < this.keptUntil[k]) return;
      let i = 0;
      while (i < A.rows && isWithin(STALE_RATIO, 1 / (weight * curvature[i]), known[i])) i++;
      if (i === A.rows) return;
      for (i = 0; i < A.rows; i++) known[i] = 1 / (weight * curvature[i]);
      hasChanged = true;
      const isLargeGram = A.dense && A.nonzeros > LARGE_GRAM && !loss.isQuadratic && !curvature.includes(0);
      this.keptUntil[k] = this.applications + (isLargeGram ? 10 + A.cols / 10 : 0);
    });
    return hasChanged;
  }
}

const isWithin = (ratio: number, a: number, b: number) => a <= ratio * b && b <= ratio * a;
