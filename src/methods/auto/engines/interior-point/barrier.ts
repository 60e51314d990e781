import type { Vec } from '../../../../linalg/types.js';
import { addProduct, axpy, combine, dot, limit, multiply, scale, sum } from '../../../../linalg/vector.js';
import { filled, vector } from '../../../../linalg/workspace.js';
import { Direction, DirectionFinder } from './direction.js';
import type { NewtonSystem } from './newton-system.js';
import { Point } from './point.js';
import type { Program } from './program.js';
import { pairsFor, sidesOf, type Pairs, type Sides } from './sides.js';
import { shiftInside, start, type Depth } from './start.js';
import type { Units } from './units.js';

/** Gondzio's correctors pull products into this range around their target. */
const CENTRAL_RANGE = 10;
const MAX_RESIDUAL_KEPT = 0.4;

/** Follows the central path, slack·multiplier = μ → 0, by Mehrotra's predictor and corrector. */
export class Barrier {
  readonly point: Point;
  readonly sides: Sides;
  readonly pairs: Pairs;
  /** The last step taken. */
  direction: Direction;
  private trial: Direction;
  /** The change wanted in each product. */
  private readonly wanted: Vec;
  private readonly finder: DirectionFinder;
  /** 1 for an entry with no sides, else 0. */
  private readonly sideless: Vec;
  private readonly products: Vec;
  private readonly scratch: Vec;
  private readonly correctors: number;
  /**
   * The share of the residuals that a step removes. If they fell faster than μ, x and y would drift far along
   * any unbounded optimal face.
   */
  private repair = 1;

  constructor(
    private readonly program: Program,
    private readonly units: Units,
    private readonly system: NewtonSystem,
  ) {
    const sides = (this.sides = sidesOf(program));
    this.point = new Point(program, units);
    this.pairs = pairsFor(sides);
    this.direction = new Direction(program, sides);
    this.trial = new Direction(program, sides);
    this.wanted = vector(this.pairs.slack.length);
    this.sideless = filled(program.limitedCount, 1);
    for (let s = 0; s < sides.count; s++) this.sideless[sides.entry[s]] = 0;
    this.products = vector(this.wanted.length);
    this.scratch = vector(this.wanted.length);
    this.finder = new DirectionFinder(program, system, sides, this.pairs);
    start({ program, units, system, sides }, this.point, this.pairs, this.trial.step);
    this.correctors = Math.min(3, Math.max(1, Math.floor(system.solvesPerFactor / 3)));
    this.settle();
  }

  /** The mean product of the pairs. */
  get mu(): number {
    return dot(this.pairs.slack, this.pairs.multiplier) / Math.max(1, this.wanted.length);
  }

  advance(): void {
    const { system, point, wanted, mu } = this;
    const { slack, multiplier } = this.pairs;
    const gapShare = wanted.length > 0 ? (mu * wanted.length) / point.terms : 0;
    const accuracy = Math.max(1e-14, Math.min(1e-6, 1e-3 * point.error, 1e-2 * gapShare || 0));
    this.setStiffness();
    system.factor();

    multiply(slack, multiplier, wanted);
    scale(-1, wanted);
    this.repair = 1;
    const predictor = this.findDirection(this.trial, Infinity);
    const reached = this.muAfter(predictor);
    const target = mu * Math.max(1e-6, Math.min(1, reached / mu) ** 3) || 0;
    this.repair = 1 - Math.min(MAX_RESIDUAL_KEPT, target / mu || 0);
    addProduct(-1, predictor.slack, predictor.multiplier, this.scratch.fill(target), this.scratch);
    axpy(1, this.scratch, wanted);
    this.findDirection(this.direction, accuracy);
    for (let count = 0; count < this.correctors; count++) if (!this.recentre(target, accuracy)) break;

    this.move(1 - Math.max(1e-4, Math.min(0.01, reached / mu || 0)));
    this.settle();
  }

  /** Moves far inside again. Steps stay short while the iterate is much smaller than the solution. */
  restart(depth: Depth): void {
    const { program, units, system, sides } = this;
    shiftInside({ program, units, system, sides }, this.point, this.pairs, depth);
    this.settle();
  }

  /** Sets the system's scales and stiffnesses for the current point. */
  setStiffness(): void {
    this.finder.linearise(this.point);
  }

  /** Sums the sides' multipliers into their entries, and assesses the point. */
  private settle(): void {
    const y = this.point.y.all;
    multiply(this.sideless, y, y);
    this.sides.signed.addTransposeTimes(this.pairs.multiplier, y);
    this.point.assess(false);
  }

  private findDirection(out: Direction, accuracy: number): Direction {
    return this.finder.find(this.wanted, this.repair, accuracy, out);
  }

  /** The pairs' products after steps of these lengths, or whole steps if those are shorter. */
  private productsAfter(direction: Direction, primal: number, dual: number): Vec {
    const { pairs, products, scratch } = this;
    combine(Math.min(1, primal), direction.slack, 1, pairs.slack, products);
    combine(Math.min(1, dual), direction.multiplier, 1, pairs.multiplier, scratch);
    multiply(products, scratch, products);
    return products;
  }

  private muAfter(direction: Direction): number {
    const products = this.productsAfter(direction, direction.primalLength, direction.dualLength);
    return sum(products) / Math.max(1, products.length);
  }

  /** Gondzio's corrector: aims for a longer step, and corrects the products that would block it. */
  private recentre(target: number, accuracy: number): boolean {
    const { direction, wanted, scratch: change } = this;
    const before = reach(direction);
    if (before > 0.9) return false;
    const { primalLength, dualLength } = direction;
    const products = this.productsAfter(direction, 1.5 * primalLength + 0.2, 1.5 * dualLength + 0.2);
    const high = target * CENTRAL_RANGE;
    limit(products, target / CENTRAL_RANGE, high, change);
    axpy(-1, products, change);
    limit(change, -high, Infinity, change);
    axpy(1, change, wanted);
    const after = reach(this.findDirection(this.trial, accuracy));
    if (after > before) [this.direction, this.trial] = [this.trial, direction];
    return after > before + 0.02;
  }

  /** Goes this share of the way to the boundary, or the whole step. */
  private move(share: number): void {
    const { direction, pairs, point } = this;
    const primal = (direction.primalLength = Math.min(1, share * direction.primalLength));
    const dual = (direction.dualLength = Math.min(1, share * direction.dualLength));
    axpy(primal, direction.step.variables, point.v.variables);
    axpy(primal, direction.slack, pairs.slack);
    axpy(dual, direction.step.rows, point.y.rows);
    axpy(dual, direction.multiplier, pairs.multiplier);
  }
}

function reach({ primalLength, dualLength }: Direction): number {
  return Math.sqrt(Math.min(1, primalLength) * Math.min(1, dualLength));
}
