import type { Vec } from '../../../../linalg/types.js';
import { abs, addAbs, axpy, combine, divide, dot, maxAbs, multiply, sum } from '../../../../linalg/vector.js';
import { vector } from '../../../../linalg/workspace.js';
import { ConePoint } from './cones/point.js';
import type { Program, Stacked } from './program.js';
import type { Pairs } from './sides.js';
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
  readonly cones: ConePoint | null;
  /** The mean sizes of v and of y, in natural units. */
  primalLevel = 1;
  dualLevel = 1;
  /** Σ|terms| of the Lagrangian: a relative residual r can move the gap by r·terms. */
  terms = 0;
  /** The relative gap, were there no residuals. */
  slackness = Infinity;
  /** How much of the gap is due to residuals. */
  residualWorth = 0;
  primalError = Infinity;
  dualError = Infinity;
  gap = Infinity;

  constructor(
    private readonly program: Program,
    private readonly units: Units,
    conePairs?: Pairs,
  ) {
    this.cones = program.cones && new ConePoint(program.cones, units.cones, conePairs);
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
    if (other.cones) this.cones?.copy(other.cones);
    ({ primalError: this.primalError, dualError: this.dualError, gap: this.gap } = other);
  }

  /** Brings A·x and the gradient up to date, and returns the smooth part of the objective. */
  evaluate(): number {
    const { program, v, y, gradient } = this;
    const { qp, limitedCount, squareWeights, squareTargets } = program;
    program.multiplyRows(v.variables, v);
    program.addCurvature(v.variables, gradient.fill(0));
    const misfit = this.program.scratch.subarray(0, squareWeights.length);
    const slope = y.all.subarray(limitedCount);
    combine(-1, squareTargets, 1, v.all.subarray(limitedCount), misfit);
    multiply(squareWeights, misfit, slope);
    const objective = (dot(gradient, v.variables) + dot(slope, misfit)) / 2 + dot(qp.linear, v.variables);
    axpy(1, qp.linear, gradient);
    program.addRowCombination(y, gradient);
    this.cones?.evaluate(v.variables, gradient);
    return objective;
  }

  /** Evaluates, and measures the errors. A variable exactly on a bound gets its best multiplier. */
  assess(fitsBoundMultipliers: boolean): void {
    const { lower, upper } = this.program;
    const { gradient } = this;
    const x = this.v.variables;
    const y = this.y.variables;
    const smooth = this.evaluate();
    for (const j of this.program.fixedVariables) y[j] = -gradient[j];
    for (let j = 0; fitsBoundMultipliers && j < x.length; j++) {
      if (x[j] === (gradient[j] > 0 ? lower[j] : upper[j])) y[j] = -gradient[j];
    }
    this.measureSizes();
    this.measureErrors(smooth);
    if (!this.program.hasObjective) this.dualError = this.gap = 0;
  }

  private measureSizes(): void {
    const { program, units, v, y, primalSize, dualSize } = this;
    const { qp, limitedCount, matrices, price, squareWeights, squareTargets } = program;
    abs(v.variables, primalSize.variables);
    matrices.forEach((A, block) => A.absTimes(v.variables, primalSize.blocks[block]));
    const squareSizes = primalSize.all.subarray(limitedCount);
    addAbs(squareTargets, 1, squareSizes, squareSizes);
    abs(qp.linear, dualSize.variables);
    abs(y.rows, dualSize.rows);
    for (const k of program.kinks) dualSize.all[k] += KINK_SHARE * price[k];
    multiply(squareWeights, squareSizes, dualSize.all.subarray(limitedCount));
    for (const { Q, weight } of qp.quadratics)
      Q.addAbsTransposeTimes(v.variables, dualSize.variables, weight);
    matrices.forEach((A, block) => A.addAbsTransposeTimes(dualSize.blocks[block], dualSize.variables));
    this.cones?.measureSizes(v.variables, dualSize.variables);
    this.primalLevel = this.levelOf(primalSize.variables, units.primal);
    this.dualLevel = this.levelOf(dualSize.variables, units.dual);
  }

  private levelOf(sizes: Vec, units: Vec): number {
    const shares = this.program.scratch.subarray(0, sizes.length);
    divide(sizes, units, shares);
    return Math.max(LEAST_LEVEL, sum(shares) / sizes.length);
  }

  /** The gap is Σ|yₖ|·(distance from the limit that yₖ holds) + |x·residual|, less their rounding. */
  private measureErrors(smooth: number): void {
    const { units, gradient } = this;
    const { dimension, limitedCount, lower, upper, price } = this.program;
    const v = this.v.all;
    const y = this.y.all;
    const sizes = this.primalSize.all;
    const primalUnits = units.primal;
    const dualSizes = this.dualSize.variables;
    const primalFloor = FLOOR * Math.min(1, this.primalLevel);
    const dualFloor = FLOOR * Math.min(1, this.dualLevel);
    let primalError = this.cones?.relativeResidual(primalFloor) ?? 0;
    let slackness = this.cones?.slackness() ?? 0;
    let terms = 0;
    let objective = smooth + this.program.qp.constant;
    for (let k = 0; k < limitedCount; k++) {
      const value = v[k];
      const multiplier = y[k];
      const low = lower[k];
      const high = upper[k];
      let nearest = low;
      let held = multiplier * (low - value);
      // The signs of an equation's residual and multiplier cannot be predicted, so it takes no branch on them.
      if (low !== high) {
        nearest = value < low ? low : value > high ? high : value;
        held = multiplier === 0 ? 0 : multiplier * ((multiplier > 0 ? high : low) - value);
      }
      const excess = Math.abs(value - nearest);
      if (price[k] === Infinity) {
        const size = sizes[k] + Math.abs(nearest) + primalFloor * primalUnits[k];
        if (excess > primalError * size) primalError = excess / size;
        slackness += Math.abs(held);
        terms += Math.abs(multiplier) * sizes[k];
      } else {
        objective += price[k] * excess;
        slackness += Math.abs(held + price[k] * excess);
        terms += (excess > 0 ? price[k] : Math.abs(multiplier)) * sizes[k];
      }
    }
    const residual = this.program.scratch.subarray(0, dimension);
    const scales = this.program.scratch.subarray(dimension, 2 * dimension);
    combine(1, gradient, 1, y, residual);
    const drift = this.cones ? this.worthOf(residual) : dot(residual, v);
    this.residualWorth = Math.abs(drift) + (this.cones?.residualWorth() ?? 0);
    combine(1, dualSizes, dualFloor, units.dual, scales);
    divide(residual, scales, residual);
    const dualError = maxAbs(residual);
    terms += dot(dualSizes, sizes);
    this.terms = terms;
    terms = Math.min(terms, MOST_TERMS * dimension * units.objective);
    const least = LEAST_LEVEL * terms + FLOOR * primalFloor * dualFloor * units.objective;
    this.slackness = slackness / (Math.abs(objective) + least);
    this.primalError = primalError;
    this.dualError = dualError;
    this.gap = Math.max(0, slackness + this.residualWorth - ROUNDING * terms) / (Math.abs(objective) + least);
  }

  /** No polish clears a conic program's residual, so its entries may not cancel, nor rely on a small x. */
  private worthOf(residual: Vec): number {
    const reach = this.program.scratch.subarray(residual.length, 2 * residual.length);
    addAbs(this.v.variables, this.primalLevel, this.units.primal, reach);
    multiply(residual, reach, reach);
    abs(reach, reach);
    return sum(reach);
  }
}
