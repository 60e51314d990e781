import type { Vec } from '../../../../linalg/types.js';
import {
  addProduct,
  axpy,
  combine,
  divide,
  dot,
  limit,
  maxAbs,
  multiply,
  scale,
} from '../../../../linalg/vector.js';
import { filled, vector } from '../../../../linalg/workspace.js';
import type { ConeScaling } from './cones/scaling.js';
import { aimFor, DirectionFinder, type Aim, type Direction } from './direction.js';
import { Embedding } from './embedding.js';
import type { NewtonSystem } from './newton-system.js';
import { Point } from './point.js';
import type { Program } from './program.js';
import { pairsFor, sidesOf, type AllPairs, type Pairs, type Sides } from './sides.js';
import { shiftInside, start, type Depth } from './start.js';
import type { Units } from './units.js';

/** Gondzio's correctors pull products into this range around their target. */
const CENTRAL_RANGE = 10;
/** A relative residual that no step could improve on. */
const NOISE = 1e-14;
/** The share of the way to a cone's boundary that a step goes: more, the longer the step. */
const CURVED_SHARE = { least: { vectors: 0.8, matrices: 0.9 }, most: 0.99 };
/** No polish follows a conic program's last steps, so from this error on they are solved to this share of it. */
const LAST_STEPS = { error: 1e-8, share: 1e-6 };
const MAX_RESIDUAL_KEPT = 0.4;

/** Follows the central path, slack·multiplier = μ → 0, by Mehrotra's predictor and corrector. */
export class Barrier {
  readonly point: Point;
  readonly sides: Sides;
  readonly pairs: AllPairs;
  readonly embedding: Embedding | null;
  /** The last step taken. */
  direction: Direction;
  /** As `lastMove`, from the central path to μ = 0. Without strict complementarity it falls only as √μ. */
  wayLeft = Infinity;
  private trial: Direction;
  private readonly wanted: Aim;
  private readonly finder: DirectionFinder;
  private readonly scaling: ConeScaling | undefined;
  /** 1 for an entry with no sides, else 0. */
  private readonly sideless: Vec;
  /** The pairs at a point that is being considered. */
  private readonly ahead: AllPairs;
  private readonly scratch: Vec;
  private readonly degree: number;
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
    isEmbedded: boolean,
  ) {
    const sides = (this.sides = sidesOf(program));
    const newPairs = () => pairsFor(sides, isEmbedded, program.cones?.size ?? 0);
    const newDirection = () => ({ ...newPairs(), step: system.newStep(), primalLength: 0, dualLength: 0 });
    const pairs = (this.pairs = newPairs());
    this.point = new Point(program, units, pairs.cones);
    [this.direction, this.trial, this.ahead] = [newDirection(), newDirection(), newPairs()];
    this.wanted = aimFor(pairs);
    this.scaling = system.cones?.scaling;
    this.sideless = filled(program.limitedCount, 1);
    for (let s = 0; s < sides.count; s++) this.sideless[sides.entry[s]] = 0;
    this.scratch = vector(pairs.scalars.slack.length);
    this.degree = this.scratch.length + (program.cones?.degree ?? 0);
    this.finder = new DirectionFinder(program, system, sides, pairs.sides);
    this.embedding = isEmbedded ? new Embedding(pairs, this.finder, newDirection()) : null;
    start({ program, units, system, sides }, this.point, pairs, this.trial);
    this.embedding?.begin(this.mu || units.objective);
    this.correctors = this.scaling?.matrices
      ? 0
      : Math.min(3, Math.max(1, Math.floor(system.solvesPerFactor / 3)));
    this.settle();
  }

  /** The mean product of the pairs. */
  get mu(): number {
    return dot(this.pairs.slack, this.pairs.multiplier) / Math.max(1, this.degree);
  }

  /** False if rounding has left the iterate outside a cone, and no step was taken. */
  advance(): boolean {
    const { scaling, mu } = this;
    const accuracy = this.accuracyAt(mu);
    if (!this.factor(accuracy)) return false;
    this.aimAtZero();
    this.repair = 1;
    const predictor = this.findDirection(this.trial, Infinity);
    const { slack, multiplier } = this.lookAhead(predictor, predictor.primalLength, predictor.dualLength);
    const left = dot(slack, multiplier) / (mu * this.degree) || 0;
    const centring = Math.max(1e-6, Math.min(1, left) ** this.boldnessAfter(predictor));
    const target = centring * mu;
    this.repair = 1 - this.residualKept(centring, mu);
    this.aimAt(target, predictor, 1);
    this.findDirection(this.direction, accuracy);
    for (let count = 0; count < this.correctors; count++) if (!this.recentre(target, accuracy)) break;

    this.move(scaling ? this.curvedShare() : 1 - Math.max(1e-4, Math.min(0.01, left)));
    this.settle();
    return true;
  }

  /** A step to the central path at the present μ, which leaves the residuals. Returns as `advance` does. */
  centre(looksAhead: boolean): boolean {
    const { mu } = this;
    const accuracy = this.accuracyAt(mu);
    if (!this.factor(accuracy)) return false;
    const toCentre = (weight: number, out: Direction) => {
      this.aimAtZero();
      this.aimAt(mu, this.trial, weight);
      this.repair = 0;
      this.findDirection(out, accuracy);
    };
    toCentre(0, this.trial);
    if (looksAhead) {
      this.aimAtZero();
      this.repair = 1;
      axpy(-1, this.trial.step.variables, this.findDirection(this.direction, accuracy).step.variables);
      this.wayLeft = this.lastMove();
    }
    toCentre(1, this.direction);
    if (shorter(this.trial) > shorter(this.direction))
      [this.direction, this.trial] = [this.trial, this.direction];
    this.move(this.curvedShare());
    this.settle();
    return true;
  }

  /** The largest share of its size by which the last whole step would have moved a variable. */
  lastMove(): number {
    const shares = this.program.scratch.subarray(0, this.program.dimension);
    divide(this.direction.step.variables, this.system.primalScale, shares);
    return maxAbs(shares);
  }

  private curvedShare(): number {
    const least = CURVED_SHARE.least[this.scaling?.matrices ? 'matrices' : 'vectors'];
    return least + (CURVED_SHARE.most - least) * shorter(this.direction);
  }

  /** The same for the cones' multipliers. */
  lastDualMove(): number {
    const shares = this.program.cones!.scratch;
    divide(this.direction.cones.multiplier, this.system.coneScales.dual, shares);
    return maxAbs(shares);
  }

  private accuracyAt(mu: number): number {
    const { error, terms } = this.point;
    const accuracy = Math.max(1e-14, Math.min(1e-6, 1e-3 * error, (1e-2 * mu * this.degree) / terms || 0));
    return this.scaling && error < LAST_STEPS.error ? Math.min(accuracy, LAST_STEPS.share * error) : accuracy;
  }

  private factor(accuracy: number): boolean {
    const { system, point, scaling } = this;
    this.setStiffness();
    if (scaling && !scaling.scale(this.pairs.cones, system.coneScales)) return false;
    if (point.cones) system.cones?.setResidual(point.primalError > NOISE ? point.cones.residual : null);
    system.factor();
    this.embedding?.linearise(scaling, this.wanted, accuracy);
    return true;
  }

  private aimAtZero(): void {
    const { pairs, wanted } = this;
    multiply(pairs.scalars.slack, pairs.scalars.multiplier, wanted.scalars);
    scale(-1, wanted.scalars);
    this.scaling?.aimAtShare(pairs.cones, -1, wanted.cones);
  }

  /** Raises the aim from zero to `target`, less `weight` times the curvature along the predictor. */
  private aimAt(target: number, predictor: Direction, weight: number): void {
    const { scratch, wanted } = this;
    addProduct(-weight, predictor.scalars.slack, predictor.multiplier, scratch.fill(target), scratch);
    axpy(1, scratch, wanted.scalars);
    this.scaling?.aim(this.pairs.cones, target, predictor.cones, weight, wanted.cones);
  }

  /** Mehrotra's exponent. In cones, a short predictor is a sign of a poorly centred point. */
  private boldnessAfter(predictor: Direction): number {
    return this.scaling && !this.embedding ? Math.max(1, 3 * shorter(predictor) ** 2) : 3;
  }

  private residualKept(centring: number, mu: number): number {
    if (this.embedding) return centring;
    const isLagging = this.scaling && this.point.residualWorth > mu * this.degree;
    return mu === 0 || isLagging ? 0 : Math.min(MAX_RESIDUAL_KEPT, centring);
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
    this.finder.find(this.wanted, this.repair, accuracy, out);
    this.embedding?.complete(this.wanted, this.repair, out);
    // Two lengths leave (their difference)·Q·Δx in the gradient, which only a polish is sure to clear.
    const movesAsOne = this.embedding || (this.scaling && !this.program.isLinear);
    const isRough = accuracy === Infinity;
    out.primalLength = this.longestStep(out, 'slack', 2, isRough);
    out.dualLength = this.longestStep(out, 'multiplier', movesAsOne ? out.primalLength : 2, isRough);
    if (movesAsOne) out.primalLength = out.dualLength;
    return out;
  }

  private longestStep(direction: Direction, member: keyof Pairs, most: number, isRough: boolean): number {
    const { scratch, pairs } = this;
    divide(direction.scalars[member], pairs[member], scratch);
    limit(scratch, -Infinity, 0, scratch);
    const length = 1 / Math.max(1 / most, maxAbs(scratch));
    return (
      this.scaling?.longestStep(pairs.cones, direction.cones, member, Math.min(length, 1.02), isRough) ??
      length
    );
  }

  /** The pairs after steps of these lengths, or whole steps if those are shorter. */
  private lookAhead(direction: Direction, primal: number, dual: number): AllPairs {
    const { pairs, ahead } = this;
    combine(Math.min(1, primal), direction.slack, 1, pairs.slack, ahead.slack);
    combine(Math.min(1, dual), direction.multiplier, 1, pairs.multiplier, ahead.multiplier);
    return ahead;
  }

  /** Gondzio's corrector: aims for a longer step, and corrects the products that would block it. */
  private recentre(target: number, accuracy: number): boolean {
    const { direction, wanted, scratch: change } = this;
    const before = reach(direction);
    if (before > 0.9) return false;
    const { primalLength, dualLength } = direction;
    const ahead = this.lookAhead(direction, 1.5 * primalLength + 0.2, 1.5 * dualLength + 0.2);
    const [low, high] = [target / CENTRAL_RANGE, target * CENTRAL_RANGE];
    const products = ahead.scalars.slack;
    multiply(products, ahead.multiplier, products);
    limit(products, low, high, change);
    axpy(-1, products, change);
    limit(change, -high, Infinity, change);
    axpy(1, change, wanted.scalars);
    this.scaling?.recentre(this.pairs.cones, ahead.cones, low, high, wanted.cones);
    const after = reach(this.findDirection(this.trial, accuracy));
    if (after > before) [this.direction, this.trial] = [this.trial, direction];
    return after > before + 0.02;
  }

  /** Goes this share of the way to the boundary, or the whole step. */
  private move(share: number): void {
    const { direction, pairs, point } = this;
    const primal = (direction.primalLength = Math.min(1, share * direction.primalLength));
    const dual = (direction.dualLength = Math.min(1, share * direction.dualLength));
    axpy(primal, direction.slack, pairs.slack);
    axpy(dual, direction.multiplier, pairs.multiplier);
    const factor = this.embedding?.normalise() ?? 1;
    axpy(factor * primal, direction.step.variables, point.v.variables);
    axpy(factor * dual, direction.step.rows, point.y.rows);
  }
}

function shorter({ primalLength, dualLength }: Direction): number {
  return Math.min(1, primalLength, dualLength);
}

function reach({ primalLength, dualLength }: Direction): number {
  return Math.sqrt(Math.min(1, primalLength) * Math.min(1, dualLength));
}
