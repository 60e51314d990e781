import type { Loss } from '../catalog/types.js';
import type { Matrix, Vec } from '../linalg/types.js';
import { axpy, combine, dot } from '../linalg/vector.js';
import { vector } from '../linalg/workspace.js';
import type { Objective } from '../problem/types.js';
import type { Line } from './line-search.js';
import type { Evaluations } from './types.js';

const ROUNDING = 8 * Number.EPSILON;

/** weight·g(A·x), with what is known of it at the base point and room for a trial point. */
interface Part {
  A: Matrix;
  loss: Loss;
  weight: number;
  z: Vec;
  slope: Vec;
  value: number;
  /** A·d, for the line's direction d. */
  rate: Vec;
  trialZ: Vec;
  trialSlope: Vec;
}

/** Σ weightsᵢ·|zᵢ − bᵢ|, whose subgradient is taken as 0 at a kink. */
function absoluteLoss(b: Vec, weights: Vec): Loss {
  return {
    evaluate(z, slope) {
      let total = 0;
      for (let i = 0; i < z.length; i++) {
        const r = z[i] - b[i];
        total += weights[i] * Math.abs(r);
        slope[i] = weights[i] * Math.sign(r);
      }
      return total;
    },
  };
}

function absoluteDot(a: Vec, b: Vec): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += Math.abs(a[i] * b[i]);
  return total;
}

/**
 * Evaluates an `Objective` and counts the evaluations. Every value leaves out `constant`, which would only
 * add rounding to comparisons, and is Infinity outside the domain. Nothing is allocated after construction.
 */
export class ObjectiveEvaluator {
  /** The size of the rounding error in the value that `gradient` returned last. */
  rounding = 0;
  private lossRounding = 0;
  private readonly parts: Part[];
  /** c + Σ weight·Q·x at the base point. */
  private readonly polynomialSlope: Vec;
  private readonly product: Vec;
  private readonly line = {
    initialSlope: 0,
    slope: 0,
    rounding: 0,
    polynomialSlope: 0,
    polynomialCurvature: 0,
    changeAt: (alpha: number) => this.changeAt(alpha),
  };

  constructor(
    private readonly objective: Objective,
    dimension: number,
    private readonly evaluations: Evaluations,
  ) {
    const absolutes = objective.absolutes.map(({ A, b, weights }) => ({
      A,
      loss: absoluteLoss(b, weights),
      weight: 1,
    }));
    this.parts = [...objective.losses, ...absolutes].map((part) => {
      const [z, slope, rate, trialZ, trialSlope] = Array.from({ length: 5 }, () => vector(part.A.rows));
      return { ...part, z, slope, value: 0, rate, trialZ, trialSlope };
    });
    this.polynomialSlope = vector(dimension);
    this.product = vector(dimension);
  }

  /** f(x). The base point stays as it is. */
  value(x: Vec): number {
    this.evaluations.objective++;
    const { linear } = this.objective;
    let total = (linear ? dot(linear, x) : 0) + this.quadraticForm(x) / 2;
    for (const { A, loss, weight, trialZ, trialSlope } of this.parts) {
      A.times(x, trialZ);
      total += weight * loss.evaluate(trialZ, trialSlope);
    }
    return Number.isNaN(total) ? Infinity : total;
  }

  /** Returns f(x), writes its partial derivatives (or a subgradient), and makes x the base point. */
  gradient(x: Vec, partials: Vec): number {
    this.evaluations.objective++;
    this.evaluations.gradient++;
    let total = this.evaluatePolynomial(x);
    partials.set(this.polynomialSlope);
    let size = 0;
    for (const part of this.parts) {
      part.value = addGradient(part, x, partials);
      total += part.weight * part.value;
      size += part.weight * (Math.abs(part.value) + absoluteDot(part.slope, part.z));
    }
    this.lossRounding = ROUNDING * size;
    this.rounding = this.lossRounding + ROUNDING * absoluteDot(this.polynomialSlope, x);
    return Number.isNaN(total) ? Infinity : total;
  }

  /** f from the base point along `direction`, for one product per matrix. Valid until the next call. */
  along(direction: Vec): Line {
    const { line } = this;
    line.polynomialSlope = dot(this.polynomialSlope, direction);
    line.polynomialCurvature = this.quadraticForm(direction);
    line.initialSlope = line.polynomialSlope;
    for (const { A, weight, slope, rate } of this.parts) {
      A.times(direction, rate);
      line.initialSlope += weight * dot(slope, rate);
    }
    return line;
  }

  private changeAt(alpha: number): number {
    this.evaluations.objective++;
    const { line } = this;
    let change = alpha * (line.polynomialSlope + (alpha * line.polynomialCurvature) / 2);
    line.slope = line.polynomialSlope + alpha * line.polynomialCurvature;
    line.rounding = this.lossRounding;
    for (const { loss, weight, z, value, rate, trialZ, trialSlope } of this.parts) {
      combine(1, z, alpha, rate, trialZ);
      change += weight * (loss.evaluate(trialZ, trialSlope) - value);
      line.slope += weight * dot(trialSlope, rate);
    }
    return Number.isNaN(change) ? Infinity : change;
  }

  /** Σ weight·vᵀQv */
  private quadraticForm(v: Vec): number {
    let total = 0;
    for (const { Q, weight } of this.objective.quadratics) {
      Q.times(v, this.product);
      total += weight * dot(v, this.product);
    }
    return total;
  }

  /** Returns c·x + ½Σ weight·xᵀQx and sets its slope. */
  private evaluatePolynomial(x: Vec): number {
    const { linear, quadratics } = this.objective;
    if (linear) this.polynomialSlope.set(linear);
    else this.polynomialSlope.fill(0);
    let total = linear ? dot(linear, x) : 0;
    for (const { Q, weight } of quadratics) {
      Q.times(x, this.product);
      axpy(weight, this.product, this.polynomialSlope);
      total += (weight * dot(x, this.product)) / 2;
    }
    return total;
  }
}

/** Returns g(A·x) and adds weight·Aᵀ∇g to `partials`, in one pass over A where g is a sum over rows. */
function addGradient({ A, loss, weight, z, slope }: Part, x: Vec, partials: Vec): number {
  if (loss.rowwise) return A.addLossGradient(loss.rowwise, x, z, slope, partials, weight);
  A.times(x, z);
  const value = loss.evaluate(z, slope);
  A.addTransposeTimes(slope, partials, weight);
  return value;
}
