import type { Vec } from '../../../linalg/types.js';
import { dot } from '../../../linalg/vector.js';
import { vector } from '../../../linalg/workspace.js';
import type { Program, Stacked } from './program.js';
import type { Units } from './units.js';

/** Where an equation's terms all vanish, its error is measured against this share of a typical size. */
const FLOOR = 1e-3;
/** The least typical size, in natural units: that of a solution, or of multipliers, that are all zero. */
const LEAST_LEVEL = 1e-9;
/** Larger terms, in natural units, excuse no more rounding: the point may be running away along a ray. */
const MOST_TERMS = 1e10;
/** The multiplier of |a·x − b| is the difference of two terms as large as its price, and so is its rounding. */
const KINK_SHARE = 1e-5;
const ROUNDING = 4 * Number.EPSILON;

/** A primal-dual point, and how far it is from optimal. */
export class Point {
  /** x, and after `assess` also A·x. */
  readonly v: Stacked;
  /** The multipliers of bounds and priced rows, positive at an upper limit; then weights·(A·x − b). */
  readonly y: Stacked;
  /** ∇f + Aᵀy, without the multipliers of the bounds. */
  readonly gradient: Vec;
  /** Σ|terms| of each entry of v, and of each entry of y or of the gradient. */
  readonly primalSize: Stacked;
  readonly dualSize: Stacked;
  /** The mean sizes of v and of y, in natural units. */
  primalLevel = 1;
  dualLevel = 1;
  /** Σ|terms| of the Lagrangian: a relative residual r can move the gap by r·terms. */
  terms = 0;
  primalError = Infinity;
  dualError = Infinity;
  gap = Infinity;

  constructor(
    private readonly program: Program,
    private readonly units: Units,
  ) {
    this.v = program.stacked();
    this.y = program.stacked();
    this.primalSize = program.stacked();
    this.dualSize = program.stacked();
    this.gradient = vector(program.dimension);
  }

  /** Infinity for a point that has overflowed. */
  get error(): number {
    const error = Math.max(this.primalError, this.dualError, this.gap);
    return Number.isNaN(error) ? Infinity : error;
  }

  /** Takes x, the multipliers and the errors. */
  copy(other: Point): void {
    this.v.all.set(other.v.all);
    this.y.all.set(other.y.all);
    ({ primalError: this.primalError, dualError: this.dualError, gap: this.gap } = other);
  }

  /** Brings A·x and the gradient up to date, and returns the smooth part of the objective. */
  evaluate(): number {
    const { program, v, y, gradient } = this;
    const { qp, limitedCount, squareWeights, squareTargets } = program;
    program.multiplyRows(v.variables, v);
    program.addCurvature(v.variables, gradient.fill(0));
    let objective = dot(gradient, v.variables) / 2 + dot(qp.linear, v.variables);
    for (let i = 0, k = limitedCount; i < squareWeights.length; i++, k++) {
      const misfit = v.all[k] - squareTargets[i];
      y.all[k] = squareWeights[i] * misfit;
      objective += (y.all[k] * misfit) / 2;
    }
    for (let j = 0; j < gradient.length; j++) gradient[j] += qp.linear[j];
    program.addRowCombination(y, gradient);
    return objective;
  }

  /** Evaluates, and measures the errors. A variable exactly on a bound gets its best multiplier. */
  assess(fitsBoundMultipliers: boolean): void {
    const { lower, upper } = this.program;
    const { gradient } = this;
    const x = this.v.variables;
    const y = this.y.variables;
    const smooth = this.evaluate();
    for (let j = 0; j < x.length; j++) {
      const isHeld = fitsBoundMultipliers && x[j] === (gradient[j] > 0 ? lower[j] : upper[j]);
      if (isHeld || lower[j] === upper[j]) y[j] = -gradient[j];
    }
    this.measureSizes();
    this.measureErrors(smooth);
    if (!this.program.hasObjective) this.dualError = this.gap = 0;
  }

  private measureSizes(): void {
    const { program, units, v, y, primalSize, dualSize } = this;
    const { qp, dimension, limitedCount, matrices, price, squareWeights, squareTargets } = program;
    const sizes = primalSize.all;
    const dualSizes = dualSize.all;
    matrices.forEach((A, block) => A.absTimes(v.variables, primalSize.blocks[block]));
    for (let j = 0; j < dimension; j++) {
      sizes[j] = Math.abs(v.all[j]);
      dualSizes[j] = Math.abs(qp.linear[j]);
    }
    for (let k = dimension; k < limitedCount; k++) {
      dualSizes[k] = Math.abs(y.all[k]) + (program.isKink(k) ? KINK_SHARE * price[k] : 0);
    }
    for (let i = 0, k = limitedCount; i < squareWeights.length; i++, k++) {
      dualSizes[k] = squareWeights[i] * (sizes[k] += Math.abs(squareTargets[i]));
    }
    for (const { Q, weight } of qp.quadratics)
      Q.addAbsTransposeTimes(v.variables, dualSize.variables, weight);
    matrices.forEach((A, block) => A.addAbsTransposeTimes(dualSize.blocks[block], dualSize.variables));
    let primalSum = 0;
    let dualSum = 0;
    for (let j = 0; j < dimension; j++) {
      primalSum += sizes[j] / units.primal[j];
      dualSum += dualSizes[j] / units.dual[j];
    }
    this.primalLevel = Math.max(LEAST_LEVEL, primalSum / dimension);
    this.dualLevel = Math.max(LEAST_LEVEL, dualSum / dimension);
  }

  /** The gap is Σ|yₖ|·(distance from the limit that yₖ holds) + |x·residual|, less their rounding. */
  private measureErrors(smooth: number): void {
    const { units, gradient } = this;
    const { dimension, limitedCount, lower, upper, price } = this.program;
    const v = this.v.all;
    const y = this.y.all;
    const sizes = this.primalSize.all;
    const dualSizes = this.dualSize.all;
    const primalFloor = FLOOR * Math.min(1, this.primalLevel);
    const dualFloor = FLOOR * Math.min(1, this.dualLevel);
    let primalError = 0;
    let dualError = 0;
    let slackness = 0;
    let drift = 0;
    let terms = 0;
    let objective = smooth;
    for (let k = 0; k < limitedCount; k++) {
      const nearest = Math.max(lower[k], Math.min(upper[k], v[k]));
      const excess = Math.abs(v[k] - nearest);
      const held = y[k] === 0 ? 0 : y[k] * ((y[k] > 0 ? upper[k] : lower[k]) - v[k]);
      if (price[k] === Infinity) {
        const size = sizes[k] + Math.abs(nearest) + primalFloor * units.primal[k];
        primalError = Math.max(primalError, excess / size);
        slackness += Math.abs(held);
        terms += Math.abs(y[k]) * sizes[k];
      } else {
        objective += price[k] * excess;
        slackness += Math.abs(held + price[k] * excess);
        terms += (excess > 0 ? price[k] : Math.abs(y[k])) * sizes[k];
      }
    }
    for (let j = 0; j < dimension; j++) {
      const residual = gradient[j] + y[j];
      dualError = Math.max(dualError, Math.abs(residual) / (dualSizes[j] + dualFloor * units.dual[j]));
      drift += residual * v[j];
      terms += dualSizes[j] * sizes[j];
    }
    this.terms = terms;
    terms = Math.min(terms, MOST_TERMS * dimension * units.objective);
    const least = LEAST_LEVEL * terms + FLOOR * primalFloor * dualFloor * units.objective;
    this.primalError = primalError;
    this.dualError = dualError;
    this.gap = Math.max(0, slackness + Math.abs(drift) - ROUNDING * terms) / (Math.abs(objective) + least);
  }
}
