import type { Vec } from '../../../linalg/types.js';
import { axpy, dot } from '../../../linalg/vector.js';
import { vector } from '../../../linalg/workspace.js';
import type { NewtonSystem } from './newton-system.js';
import { Point } from './point.js';
import type { Program, Stacked } from './program.js';
import { pairsFor, sidesOf, type Pairs, type Sides } from './sides.js';
import { shiftInside, start, type Depth } from './start.js';
import type { Units } from './units.js';

/** A step in the pairs and in (x, y), with the longest lengths that keep slacks and multipliers positive. */
class Direction implements Pairs {
  readonly slack: Vec;
  readonly multiplier: Vec;
  readonly step: Stacked;
  primalLength = 0;
  dualLength = 0;

  constructor(program: Program, sides: Sides) {
    ({ slack: this.slack, multiplier: this.multiplier } = pairsFor(sides));
    this.step = program.stacked();
  }
}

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
  /** Δmultiplier = stiffness·(sign·Δv + offset), for each side. */
  private readonly stiffness: Vec;
  private readonly offset: Vec;
  /** Δy = (the entry's stiffness)·Δv + pull, for each entry. */
  private readonly pull: Vec;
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
    this.stiffness = vector(sides.count);
    this.offset = vector(sides.count);
    this.pull = vector(program.limitedCount);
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

    for (let p = 0; p < wanted.length; p++) wanted[p] = -slack[p] * multiplier[p];
    this.repair = 1;
    const predictor = this.findDirection(this.trial, Infinity);
    const reached = this.muAfter(predictor);
    const target = mu * Math.max(1e-6, Math.min(1, reached / mu) ** 3) || 0;
    this.repair = 1 - Math.min(MAX_RESIDUAL_KEPT, target / mu || 0);
    for (let p = 0; p < wanted.length; p++)
      wanted[p] += target - predictor.slack[p] * predictor.multiplier[p];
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
    const { program, stiffness, system } = this;
    const { count, elasticCount, entry } = this.sides;
    const { slack, multiplier } = this.pairs;
    system.scaleTo(this.point);
    for (let k = 0; k < program.limitedCount; k++) system.stiffness[k] = program.isPinned(k) ? Infinity : 0;
    for (let s = 0; s < count; s++) {
      const give = s < elasticCount ? slack[count + s] / multiplier[count + s] : 0;
      system.stiffness[entry[s]] += stiffness[s] = 1 / (slack[s] / multiplier[s] + give);
    }
  }

  /** Sums the sides' multipliers into their entries, and assesses the point. */
  private settle(): void {
    const { count, entry, sign } = this.sides;
    const { multiplier } = this.pairs;
    const y = this.point.y.all;
    for (let s = 0; s < count; s++) y[entry[s]] = 0;
    for (let s = 0; s < count; s++) y[entry[s]] += sign[s] * multiplier[s];
    this.point.assess(false);
  }

  private findDirection(out: Direction, accuracy: number): Direction {
    this.writeRightHandSide(out.step.all);
    this.system.solve(out.step, accuracy);
    this.recoverPairs(out);
    out.primalLength = longestStep(this.pairs.slack, out.slack);
    out.dualLength = longestStep(this.pairs.multiplier, out.multiplier);
    if (!this.program.isLinear)
      out.primalLength = out.dualLength = Math.min(out.primalLength, out.dualLength);
    return out;
  }

  private writeRightHandSide(right: Vec): void {
    const { wanted, offset, stiffness, pull, point, repair } = this;
    const { dimension, limitedCount, lower } = this.program;
    const { count, elasticCount, entry, sign, limit } = this.sides;
    const { slack, multiplier } = this.pairs;
    const v = point.v.all;
    const y = point.y.all;
    const held = this.system.stiffness;
    pull.fill(0);
    for (let s = 0; s < count; s++) {
      offset[s] = repair * (sign[s] * (v[entry[s]] - limit[s]) + slack[s]) + wanted[s] / multiplier[s];
      if (s < elasticCount)
        offset[s] -= repair * slack[count + s] + wanted[count + s] / multiplier[count + s];
      pull[entry[s]] += sign[s] * stiffness[s] * offset[s];
    }
    for (let j = 0; j < dimension; j++) right[j] = -repair * (point.gradient[j] + y[j]) - pull[j];
    for (let k = dimension; k < limitedCount; k++) {
      right[k] = held[k] === Infinity ? repair * (lower[k] - v[k]) : held[k] === 0 ? 0 : -pull[k] / held[k];
    }
    right.fill(0, limitedCount);
  }

  private recoverPairs(out: Direction): void {
    const { wanted, offset, stiffness, pull } = this;
    const { dimension } = this.program;
    const { count, elasticCount, entry, sign } = this.sides;
    const { slack, multiplier } = this.pairs;
    const step = out.step.all;
    const held = this.system.stiffness;
    for (let s = 0; s < count; s++) {
      const k = entry[s];
      const moved = k < dimension ? step[k] : held[k] === 0 ? 0 : (step[k] - pull[k]) / held[k];
      const change = (out.multiplier[s] = stiffness[s] * (sign[s] * moved + offset[s]));
      out.slack[s] = (wanted[s] - slack[s] * change) / multiplier[s];
      if (s >= elasticCount) continue;
      out.multiplier[count + s] = -change;
      out.slack[count + s] = (wanted[count + s] + slack[count + s] * change) / multiplier[count + s];
    }
  }

  private muAfter(direction: Direction): number {
    const { slack, multiplier } = this.pairs;
    const primal = Math.min(1, direction.primalLength);
    const dual = Math.min(1, direction.dualLength);
    let sum = 0;
    for (let p = 0; p < slack.length; p++) {
      sum += (slack[p] + primal * direction.slack[p]) * (multiplier[p] + dual * direction.multiplier[p]);
    }
    return sum / Math.max(1, slack.length);
  }

  /** Gondzio's corrector: aims for a longer step, and corrects the products that would block it. */
  private recentre(target: number, accuracy: number): boolean {
    const { direction, wanted } = this;
    const { slack, multiplier } = this.pairs;
    const before = reach(direction);
    if (before > 0.9) return false;
    const primal = Math.min(1, 1.5 * direction.primalLength + 0.2);
    const dual = Math.min(1, 1.5 * direction.dualLength + 0.2);
    const low = target / CENTRAL_RANGE;
    const high = target * CENTRAL_RANGE;
    for (let p = 0; p < wanted.length; p++) {
      const product =
        (slack[p] + primal * direction.slack[p]) * (multiplier[p] + dual * direction.multiplier[p]);
      wanted[p] += Math.max(-high, Math.max(low, Math.min(high, product)) - product);
    }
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

function longestStep(values: Vec, step: Vec): number {
  let length = 2;
  for (let p = 0; p < values.length; p++) if (values[p] + length * step[p] < 0) length = -values[p] / step[p];
  return length;
}
