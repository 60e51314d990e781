import { saddleSolver } from '../../../../linalg/factor/saddle.js';
import type { SaddleSolver, Vec } from '../../../../linalg/types.js';
import {
  abs,
  addAbs,
  addProduct,
  axpy,
  combine,
  divide,
  dot,
  maxAbs,
  multiply,
  norm,
  scale,
} from '../../../../linalg/vector.js';
import { copyOf, vector } from '../../../../linalg/workspace.js';
import { ConeEquations } from './cones/equations.js';
import type { ConeScales } from './cones/family.js';
import type { Point } from './point.js';
import { saddleBlocksOf, type Program, type Stacked } from './program.js';
import type { Units } from './units.js';

/** Relative to the sizes of each entry and its multiplier. */
const REGULARISATION = { first: 1e-10, least: 1e-15, most: 1e-6, kept: 1e-15 };
const MAX_REFINEMENTS = 8;
const STRAIN = 100;
/** A plain solve is taken to err by at most this many times the last one checked: with its factor, and for each since. */
const ERROR_GROWTH = { solve: 10, factor: 100 };
/** Its reciprocal is still finite. */
const LEAST_STIFFNESS = 1e-300;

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
  readonly cones: ConeEquations | null;
  readonly coneScales: ConeScales;
  /** Whether the last refined solve ended far short of its accuracy. */
  isStrained = false;
  private readonly solver: SaddleSolver;
  private readonly free: Uint8Array;
  /** The signed diagonal of the equations, without H; and what the factorised copy adds to it. */
  private readonly diagonal: Vec;
  private readonly added: Vec;
  /** 0 for a dropped equation, else 1. */
  private readonly kept: Vec;
  /** Turn residuals into relative errors; 0 for dropped equations. */
  private readonly weights: Vec;
  private readonly factored: Stacked;
  private readonly residual: Vec;
  private readonly target: Vec;
  private readonly basis: { direction: Stacked; image: Stacked }[] = [];
  private expectedError = Infinity;
  private regularisation = REGULARISATION.first;
  private nextRegularisation = REGULARISATION.first;

  constructor(
    private readonly program: Program,
    private readonly units: Units,
  ) {
    const { limitedCount, dimension, qp } = program;
    this.cones = program.cones && new ConeEquations(program, program.cones);
    this.coneScales = { primal: copyOf(units.cones.primal), dual: copyOf(units.cones.dual) };
    this.solver = this.cones?.solver ?? saddleSolver(saddleBlocksOf(qp));
    const size = program.size + (this.cones?.count ?? 0);
    this.stiffness = vector(limitedCount);
    this.primalScale = vector(limitedCount);
    this.dualScale = vector(limitedCount);
    this.primalScale.set(units.primal);
    this.dualScale.set(units.dual);
    this.free = new Uint8Array(dimension);
    this.diagonal = vector(size);
    this.added = vector(size);
    this.kept = vector(limitedCount);
    this.weights = vector(size);
    this.residual = vector(size);
    this.target = vector(size);
    this.factored = program.stacked(this.cones?.count);
    for (let k = limitedCount; k < program.size; k++)
      this.factored.all[k] = 1 / program.squareWeights[k - limitedCount];
  }

  newStep(): Stacked {
    return this.program.stacked(this.cones?.stepSize);
  }

  /** How many solves take as long as a factorisation, roughly. */
  get solvesPerFactor(): number {
    const { dimension, size, matrices, qp } = this.program;
    const entries = [...matrices, ...qp.quadratics.map(({ Q }) => Q)].reduce((sum, A) => sum + A.nonzeros, 0);
    return this.solver.cost(dimension) / (8 * entries + 150 * (size + (this.cones?.count ?? 0)));
  }

  /** Takes the scales from an assessed point. */
  scaleTo({ primalSize, dualSize, primalLevel, dualLevel, cones }: Point): void {
    const { primalScale, dualScale, units } = this;
    combine(Math.min(1, primalLevel), units.primal, 1, primalSize.all, primalScale);
    combine(Math.min(1, dualLevel), units.dual, 1, dualSize.all, dualScale);
    if (!cones) return;
    combine(Math.min(1, primalLevel), units.cones.primal, 1, cones.sizes.primal, this.coneScales.primal);
    combine(Math.min(1, dualLevel), units.cones.dual, 1, cones.sizes.dual, this.coneScales.dual);
  }

  factor(): void {
    const { stiffness, primalScale, dualScale, diagonal, added, weights, kept, factored, pricedRows } = this;
    const { dimension, limitedCount, size } = this.program;
    this.regularisation = this.nextRegularisation;
    this.expectedError *= ERROR_GROWTH.factor;
    // `added` first holds each entry's natural size: dual/primal for a variable, −primal/dual for a row.
    divide(dualScale, primalScale, added);
    divide(pricedRows(primalScale), pricedRows(dualScale), pricedRows(added));
    scale(-1, pricedRows(added));
    diagonal.set(stiffness);
    divide(pricedRows(kept).fill(-1), pricedRows(stiffness), pricedRows(diagonal));
    axpy(REGULARISATION.kept, added.subarray(0, limitedCount), diagonal);
    const [coneDiagonal, coneAdded] = [diagonal.subarray(size), added.subarray(size)];
    this.cones?.linearise(primalScale, dualScale, this.coneScales.dual, coneDiagonal, coneAdded);
    scale(this.regularisation, added);
    const limited = factored.all.subarray(0, limitedCount);
    combine(1, added.subarray(0, limitedCount), 1, diagonal, limited);
    abs(limited, limited);
    this.dropEquations();
    divide(kept.subarray(0, dimension), dualScale, weights);
    if (!this.cones) return void this.solver.factor(factored.variables, factored.rows, this.free);
    combine(1, coneAdded, 1, coneDiagonal, factored.cones);
    abs(factored.cones, factored.cones);
    this.cones.factor(factored, this.free);
  }

  private substitute(step: Stacked): void {
    if (this.cones) this.cones.solve(step);
    else this.solver.solve(step.variables, step.rows);
  }

  /** Those of pinned variables, and of rows that nothing holds. */
  private dropEquations(): void {
    const { stiffness, diagonal, added, kept, free } = this;
    const { dimension, limitedCount } = this.program;
    const factored = this.factored.all;
    kept.fill(1);
    free.fill(1);
    for (let k = 0; k < limitedCount; k++) {
      if (k < dimension ? stiffness[k] < Infinity : stiffness[k] > LEAST_STIFFNESS) continue;
      kept[k] = diagonal[k] = 0;
      factored[k] = k < dimension ? added[k] : Infinity;
      if (k < dimension) free[k] = 0;
    }
  }

  private readonly pricedRows = (v: Vec): Vec =>
    v.subarray(this.program.dimension, this.program.limitedCount);

  /** Replaces the right-hand side by the step, refined until relative residuals are below `accuracy`. */
  solve(step: Stacked, accuracy: number): void {
    if (this.expectedError <= accuracy) return this.substitute(step);
    const { residual, target, weights, pricedRows } = this;
    // The equation of a row that is far from its limit can only hold relative to that distance.
    const rowWeights = pricedRows(weights);
    addAbs(pricedRows(step.all), 1, pricedRows(this.primalScale), rowWeights);
    divide(pricedRows(this.kept), rowWeights, rowWeights);
    this.cones?.writeWeights(step.cones, weights.subarray(this.program.size));
    multiply(weights, step.all, target);
    this.substitute(step);
    const { image } = this.basisVector(0);
    this.weightedTimes(step, image);
    combine(1, target, -1, image.all, residual);
    this.isStrained = false;
    const error = maxAbs(residual);
    this.expectedError = ERROR_GROWTH.solve * (error >= 0 ? Math.max(error, Number.EPSILON) : Infinity);
    if (error <= accuracy) return;
    this.retune(step.all);
    this.refine(step.all, accuracy);
    this.isStrained = maxAbs(residual) > STRAIN * accuracy;
  }

  /** Regularisation leaves a residual, and so does the rounding that it is there to limit: balance the two. */
  private retune(step: Vec): void {
    const { residual, added, weights, regularisation } = this;
    const own = this.target;
    multiply(weights, added, own);
    multiply(own, step, own);
    const bias = maxAbs(own);
    axpy(-1, residual, own);
    const rounding = maxAbs(own);
    const change = bias > 30 * rounding ? 0.1 : rounding > 30 * bias ? 10 : 1;
    const { least, most } = REGULARISATION;
    this.nextRegularisation = Math.max(least, Math.min(most, change * regularisation));
  }

  /** Generalised conjugate residuals. */
  private refine(step: Vec, accuracy: number): void {
    const { residual, weights } = this;
    for (let count = 0, slow = 0; count < MAX_REFINEMENTS && slow < 2; count++) {
      const { direction, image } = this.basisVector(count);
      divide(residual, weights, direction.all);
      this.substitute(direction);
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
    return (this.basis[index] ??= {
      direction: this.newStep(),
      image: this.program.stacked(this.cones?.count),
    });
  }

  /** The squared rows are eliminated: their part of `step` is overwritten with weights·A·Δx. */
  private weightedTimes(step: Stacked, out: Stacked): void {
    const { program, diagonal, weights } = this;
    const { limitedCount, squareWeights } = program;
    program.multiplyRows(step.variables, out);
    multiply(squareWeights, out.all.subarray(limitedCount), step.all.subarray(limitedCount));
    program.addCurvature(step.variables, out.variables.fill(0));
    program.addRowCombination(step, out.variables);
    this.cones?.addTimes(step, out);
    addProduct(1, diagonal, step.all, out.all, out.all);
    multiply(weights, out.all, out.all);
  }
}
