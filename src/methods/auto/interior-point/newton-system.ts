import { saddleSolver } from '../../../linalg/factor/saddle.js';
import type { SaddleSolver, Vec } from '../../../linalg/types.js';
import { axpy, dot, maxAbs, multiply, norm, scale } from '../../../linalg/vector.js';
import { vector } from '../../../linalg/workspace.js';
import type { Point } from './point.js';
import { saddleBlocksOf, type Program, type Stacked } from './program.js';
import type { Units } from './units.js';

/** Relative to the sizes of each entry and its multiplier. */
const REGULARISATION = { first: 1e-10, least: 1e-15, most: 1e-6, kept: 1e-15 };
const MAX_REFINEMENTS = 8;

/**
 * The equations for a step (Δx, Δy), given how stiffly each entry is held, Δyₖ = stiffnessₖ·Δvₖ + ...:
 *
 *     [ H + diag(stiffness)          Aᵀ         ] [ Δx ]
 *     [          A           −diag(1/stiffness) ] [ Δy ] = right-hand side
 *
 * A regularised copy is factorised, and preconditions a minimal-residual refinement.
 */
export class NewtonSystem {
  /** Set by the caller before `factor`. It is Infinity for a pinned entry. */
  readonly stiffness: Vec;
  /** What counts as large for each entry, and for its multiplier. */
  readonly primalScale: Vec;
  readonly dualScale: Vec;
  private readonly solver: SaddleSolver;
  private readonly free: Uint8Array;
  /** The signed diagonal of the equations, without H; and what the factorised copy adds to it. */
  private readonly diagonal: Vec;
  private readonly added: Vec;
  /** Turn residuals into relative errors; 0 for dropped equations. */
  private readonly weights: Vec;
  private readonly factored: Stacked;
  private readonly residual: Vec;
  private readonly target: Vec;
  private readonly basis: { direction: Stacked; image: Stacked }[] = [];
  private regularisation = REGULARISATION.first;
  private nextRegularisation = REGULARISATION.first;

  constructor(
    private readonly program: Program,
    private readonly units: Units,
  ) {
    const { size, limitedCount, dimension, qp } = program;
    this.solver = saddleSolver(saddleBlocksOf(qp));
    this.stiffness = vector(limitedCount);
    this.primalScale = vector(limitedCount);
    this.dualScale = vector(limitedCount);
    this.primalScale.set(units.primal);
    this.dualScale.set(units.dual);
    this.free = new Uint8Array(dimension);
    this.diagonal = vector(size);
    this.added = vector(size);
    this.weights = vector(size);
    this.residual = vector(size);
    this.target = vector(size);
    this.factored = program.stacked();
  }

  /** How many solves take as long as a factorisation, roughly. */
  get solvesPerFactor(): number {
    const { dimension, size, matrices, qp } = this.program;
    const entries = [...matrices, ...qp.quadratics.map(({ Q }) => Q)].reduce((sum, A) => sum + A.nonzeros, 0);
    return this.solver.cost(dimension) / (8 * entries + 150 * size);
  }

  /** Takes the scales from an assessed point. */
  scaleTo({ primalSize, dualSize, primalLevel, dualLevel }: Point): void {
    const { primalScale, dualScale, units } = this;
    const primalFloor = Math.min(1, primalLevel);
    const dualFloor = Math.min(1, dualLevel);
    for (let k = 0; k < primalScale.length; k++) {
      primalScale[k] = primalSize.all[k] + primalFloor * units.primal[k];
      dualScale[k] = dualSize.all[k] + dualFloor * units.dual[k];
    }
  }

  factor(): void {
    const { stiffness, primalScale, dualScale, diagonal, added, weights, free, factored } = this;
    const { dimension, limitedCount, squareWeights } = this.program;
    const regularisation = (this.regularisation = this.nextRegularisation);
    for (let k = 0; k < limitedCount; k++) {
      const isVariable = k < dimension;
      const natural = isVariable ? dualScale[k] / primalScale[k] : -primalScale[k] / dualScale[k];
      const own = isVariable ? stiffness[k] : -1 / stiffness[k];
      const isKept = Number.isFinite(own);
      if (isVariable) free[k] = isKept ? 1 : 0;
      diagonal[k] = isKept ? own + REGULARISATION.kept * natural : 0;
      added[k] = regularisation * natural;
      weights[k] = isKept ? 1 / (isVariable ? dualScale[k] : primalScale[k]) : 0;
      factored.all[k] = isKept || isVariable ? Math.abs(diagonal[k] + added[k]) : Infinity;
    }
    for (let i = 0, k = limitedCount; i < squareWeights.length; i++, k++) {
      factored.all[k] = 1 / squareWeights[i];
    }
    this.solver.factor(factored.variables, factored.rows, free);
  }

  /** Replaces the right-hand side by the step, refined until relative residuals are below `accuracy`. */
  solve(step: Stacked, accuracy: number): void {
    if (accuracy === Infinity) return this.solver.solve(step.variables, step.rows);
    const { residual, target, weights } = this;
    const { dimension, limitedCount } = this.program;
    // The equation of a row that is far from its limit can only hold relative to that distance.
    for (let k = dimension; k < limitedCount; k++) {
      if (weights[k] > 0) weights[k] = 1 / (this.primalScale[k] + Math.abs(step.all[k]));
    }
    multiply(weights, step.all, target);
    this.solver.solve(step.variables, step.rows);
    const { image } = this.basisVector(0);
    this.weightedTimes(step, image);
    for (let k = 0; k < residual.length; k++) residual[k] = target[k] - image.all[k];
    if (maxAbs(residual) <= accuracy) return;
    this.retune(step.all);
    this.refine(step.all, accuracy);
  }

  /** Regularisation leaves a residual, and so does the rounding that it is there to limit: balance the two. */
  private retune(step: Vec): void {
    const { residual, added, weights, regularisation } = this;
    let bias = 0;
    let rounding = 0;
    for (let k = 0; k < step.length; k++) {
      const own = weights[k] * added[k] * step[k];
      bias = Math.max(bias, Math.abs(own));
      rounding = Math.max(rounding, Math.abs(residual[k] - own));
    }
    const change = bias > 30 * rounding ? 0.1 : rounding > 30 * bias ? 10 : 1;
    const { least, most } = REGULARISATION;
    this.nextRegularisation = Math.max(least, Math.min(most, change * regularisation));
  }

  /** Generalised conjugate residuals. */
  private refine(step: Vec, accuracy: number): void {
    const { residual, weights } = this;
    for (let count = 0, slow = 0; count < MAX_REFINEMENTS && slow < 2; count++) {
      const { direction, image } = this.basisVector(count);
      for (let k = 0; k < step.length; k++)
        direction.all[k] = weights[k] === 0 ? 0 : residual[k] / weights[k];
      this.solver.solve(direction.variables, direction.rows);
      this.weightedTimes(direction, image);
      for (let earlier = 0; earlier < count; earlier++) {
        const overlap = dot(image.all, this.basis[earlier].image.all);
        axpy(-overlap, this.basis[earlier].image.all, image.all);
        axpy(-overlap, this.basis[earlier].direction.all, direction.all);
      }
      const inverseLength = 1 / norm(image.all);
      if (!Number.isFinite(inverseLength)) return;
      scale(inverseLength, image.all);
      scale(inverseLength, direction.all);
      const along = dot(residual, image.all);
      slow = Math.abs(along) < 0.5 * norm(residual) ? slow + 1 : 0;
      axpy(along, direction.all, step);
      axpy(-along, image.all, residual);
      if (maxAbs(residual) <= accuracy) return;
    }
  }

  private basisVector(index: number): { direction: Stacked; image: Stacked } {
    return (this.basis[index] ??= { direction: this.program.stacked(), image: this.program.stacked() });
  }

  /** The squared rows are eliminated: their part of `step` is overwritten with weights·A·Δx. */
  private weightedTimes(step: Stacked, out: Stacked): void {
    const { program, diagonal, weights } = this;
    const { limitedCount, squareWeights } = program;
    program.multiplyRows(step.variables, out);
    for (let i = 0, k = limitedCount; i < squareWeights.length; i++, k++) {
      step.all[k] = squareWeights[i] * out.all[k];
    }
    program.addCurvature(step.variables, out.variables.fill(0));
    program.addRowCombination(step, out.variables);
    const from = step.all;
    const to = out.all;
    for (let k = 0; k < to.length; k++) to[k] = weights[k] * (to[k] + diagonal[k] * from[k]);
  }
}
