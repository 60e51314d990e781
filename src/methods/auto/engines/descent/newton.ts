import type { Vec } from '../../../../linalg/types.js';
import { axpy, dot, maxAbs, norm } from '../../../../linalg/vector.js';
import { vector } from '../../../../linalg/workspace.js';
import type { Cell } from '../../../model/cell.js';
import type { Hessian } from '../../../model/hessian.js';
import { NewtonSystem } from './newton-system.js';
import type { Preconditioner } from './preconditioner.js';

const USUAL_DAMPING = 1e-10;
const LEAST_DAMPING = 1e-24;
const MOST_DAMPING = 1e4;
const MAX_FACES = 12;

/** What Newton's step says about the distance to a minimiser. */
export interface NewtonEvidence {
  /** The decrease that the quadratic model promises on the free variables, whatever their bounds. */
  decrement: number;
  /** The step's size over the point's, in the metric or in the largest entries, whichever is more. */
  relativeStep: number;
  /** The scaled slope that the step leaves unexplained, from damping or an inexact solve. */
  leftover: number;
  /** The share of the model's curvature along the step that is damping. */
  dampedShare: number;
}

/** Damped Newton steps that stay in a cell: Levenberg-Marquardt, on a shrinking set of free variables. */
export class Newton {
  damping = USUAL_DAMPING;
  /** Damping that Q's own rounding makes necessary. Slopes that it carries mean nothing. */
  roundingDamping = 0;
  private readonly system: NewtonSystem;
  private readonly face: Uint8Array;
  readonly fullStep: Vec;
  private readonly faceStep: Vec;
  private readonly step: Vec;
  private readonly trial: Vec;
  private readonly modelSlope: Vec;
  private tolerance = 0;
  private bestDecrease = 0;

  constructor(
    private readonly hessian: Hessian,
    preconditioner: Preconditioner,
    private readonly cell: Cell,
    private readonly metric: Vec,
    inverseMetric: Vec,
  ) {
    const n = metric.length;
    this.system = new NewtonSystem(hessian, preconditioner, metric, inverseMetric);
    this.face = new Uint8Array(n);
    [this.fullStep, this.faceStep, this.step, this.trial, this.modelSlope] = [0, 1, 2, 3, 4].map(() =>
      vector(n),
    );
  }

  /** Solves for the step that ignores the free variables' bounds. */
  examine(x: Vec, tolerance: number): NewtonEvidence {
    const { cell, system, fullStep, metric } = this;
    this.tolerance = tolerance;
    system.sawNegativeCurvature = false;
    system.solve(cell.slope, cell.free, this.damping, tolerance, fullStep);
    if (system.sawNegativeCurvature && this.damping < 1e-7) {
      this.damping = Math.max(30 * this.damping, 1e-14);
      if (this.hessian.smooth.parts.quadratics.length > 0) this.roundingDamping = this.damping;
      return this.examine(x, tolerance);
    }
    const decrement = Math.abs(dot(cell.slope, fullStep)) / 2;
    return {
      decrement,
      dampedShare: (this.damping * norm(fullStep, metric) ** 2) / (2 * decrement),
      relativeStep: Math.max(norm(fullStep, metric) / norm(x, metric), maxAbs(fullStep) / maxAbs(x)),
      leftover: system.leftover(fullStep, this.damping),
    };
  }

  /** After `examine`: writes a step d that keeps x + d in the cell and lowers the model. */
  direction(x: Vec, d: Vec): void {
    this.bestDecrease = 0;
    d.fill(0);
    this.walkFaces(x, d, false);
    if (this.bestDecrease <= 0) this.walkFaces(x, d, true);
  }

  /** Damps more after a step that the line search cut short, less when damping holds the step back. */
  adapt(alpha: number, isHeldBack: boolean): void {
    if (alpha < 0.1) {
      const raised = Math.max(this.damping, USUAL_DAMPING) * Math.min(Math.max(0.3 / alpha, 4), 1e4);
      this.damping = Math.min(raised, MOST_DAMPING);
    } else if (this.damping > USUAL_DAMPING) {
      if (alpha > 0.5) this.damping = Math.max(this.damping / (alpha > 0.95 ? 30 : 3), USUAL_DAMPING);
    } else if (isHeldBack) {
      this.damping = Math.max(this.damping / 100, LEAST_DAMPING);
    }
    this.damping = Math.max(this.damping, this.roundingDamping);
  }

  /** Returns to the usual damping, and says whether that is less. */
  reset(): boolean {
    const before = this.damping;
    this.damping = Math.max(USUAL_DAMPING, this.roundingDamping);
    return this.damping < before;
  }

  /**
   * Holds the variables that the step takes out of the cell at their bounds, and solves again for the
   * rest, until clipping costs little. The cautious walk shortens each step until the model falls.
   */
  private walkFaces(x: Vec, best: Vec, isCautious: boolean): void {
    const { cell, face, faceStep, step, trial, modelSlope } = this;
    face.set(cell.free);
    faceStep.set(this.fullStep);
    modelSlope.set(cell.slope);
    step.fill(0);
    let decrease = 0;
    for (let faces = 0; faces < MAX_FACES; faces++) {
      const unclipped = decrease - dot(modelSlope, faceStep) / 2;
      if (this.clip(x, 1) === 0) return this.keep(unclipped, best);
      const before = decrease;
      decrease = this.modelDecrease();
      const firstBound = isCautious ? this.firstBound(x) : 1;
      for (let length = 1; decrease <= before && length > firstBound;) {
        length = length < 1e-3 ? firstBound : Math.max(length / 4, firstBound);
        this.clip(x, length);
        decrease = this.modelDecrease();
      }
      this.keep(decrease, best);
      if (decrease >= unclipped / 2) return;
      step.set(trial);
      for (let j = 0; j < x.length; j++) {
        if (faceStep[j] < 0 ? step[j] <= cell.lower[j] - x[j] : step[j] >= cell.upper[j] - x[j]) face[j] = 0;
      }
      this.system.solve(modelSlope, face, this.damping, this.tolerance, faceStep);
    }
  }

  /** trial = step + length·faceStep, clipped to the cell. Returns how many entries were clipped. */
  private clip(x: Vec, length: number): number {
    const { cell, step, faceStep, trial } = this;
    let clipped = 0;
    for (let j = 0; j < x.length; j++) {
      const wanted = step[j] + length * faceStep[j];
      trial[j] = Math.min(Math.max(wanted, cell.lower[j] - x[j]), cell.upper[j] - x[j]);
      if (trial[j] !== wanted) clipped++;
    }
    return clipped;
  }

  /** The length of faceStep that just reaches a bound. */
  private firstBound(x: Vec): number {
    const { cell, step, faceStep } = this;
    let length = 1;
    for (let j = 0; j < x.length; j++) {
      if (faceStep[j] === 0) continue;
      const room = (faceStep[j] < 0 ? cell.lower[j] : cell.upper[j]) - x[j] - step[j];
      length = Math.min(length, (room / faceStep[j]) * (1 + 1e-12));
    }
    return length;
  }

  /** −(slope·t + ½tᵀHt) at t = trial; leaves the model's gradient there in modelSlope. */
  private modelDecrease(): number {
    const { cell, trial, modelSlope } = this;
    this.system.dampedTimes(trial, this.damping, modelSlope);
    const decrease = -dot(cell.slope, trial) - dot(trial, modelSlope) / 2;
    axpy(1, cell.slope, modelSlope);
    return decrease;
  }

  private keep(decrease: number, best: Vec): void {
    if (!(decrease > this.bestDecrease)) return;
    this.bestDecrease = decrease;
    best.set(this.trial);
  }
}
