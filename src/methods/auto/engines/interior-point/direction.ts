import type { Vec } from '../../../../linalg/types.js';
import { addProduct, axpy, combine, divide, dot, multiply } from '../../../../linalg/vector.js';
import { filled, vector } from '../../../../linalg/workspace.js';
import type { NewtonSystem } from './newton-system.js';
import type { Point } from './point.js';
import type { Program, Stacked } from './program.js';
import type { AllPairs, Pairs, Sides } from './sides.js';

/** A step in the pairs and in (x, y), with the longest lengths that keep slacks and multipliers inside. */
export interface Direction extends AllPairs {
  step: Stacked;
  primalLength: number;
  dualLength: number;
}

/** The change wanted in each product, laid out as the pairs are. For the cones, see `Family`. */
export interface Aim {
  sides: Vec;
  scalars: Vec;
  cones: Vec;
}

export function aimFor({ slack, sides, scalars }: AllPairs): Aim {
  const all = vector(slack.length);
  const count = scalars.slack.length;
  return {
    sides: all.subarray(0, sides.slack.length),
    scalars: all.subarray(0, count),
    cones: all.subarray(count),
  };
}

/** Linearises the sides at a point, eliminates their pairs from Newton's equations, and recovers them. */
export class DirectionFinder {
  /** Δmultiplier = stiffness·(sign·Δv + offset), for each side. */
  private readonly stiffness: Vec;
  private readonly offset: Vec;
  /** Δy = (the entry's stiffness)·Δv + pull, for each entry. */
  private readonly pull: Vec;
  /** What is left of each side's equation, and of each variable's or pinned row's. */
  private readonly sideResidual: Vec;
  private readonly entryResidual: Vec;
  private readonly pinned: number[] = [];
  private coneResidual: Vec | null = null;
  private readonly ones: Vec;
  private readonly perPair: Vec;
  private readonly perEntry: Vec;
  /** Views: the excesses' part of `perPair`, and the rows' parts of `perEntry` and the system's stiffness. */
  private readonly perExcess: Vec;
  private readonly perRow: Vec;
  private readonly rowStiffness: Vec;

  constructor(
    private readonly program: Program,
    private readonly system: NewtonSystem,
    private readonly sides: Sides,
    private readonly pairs: Pairs,
  ) {
    const { dimension, limitedCount } = program;
    this.stiffness = vector(sides.count);
    this.offset = vector(sides.count);
    this.pull = vector(limitedCount);
    this.sideResidual = vector(sides.count);
    this.entryResidual = vector(limitedCount);
    for (let k = 0; k < limitedCount; k++) if (program.isPinned(k)) this.pinned.push(k);
    this.ones = filled(sides.count, 1);
    this.perPair = vector(pairs.slack.length);
    this.perEntry = vector(limitedCount);
    this.perExcess = this.perPair.subarray(sides.count);
    this.perRow = this.perEntry.subarray(dimension);
    this.rowStiffness = system.stiffness.subarray(dimension);
  }

  /** Sets the system's scales and stiffnesses for an assessed point, and takes its residuals. */
  linearise(point: Point): void {
    const { system, sides, pairs, stiffness, perPair, sideResidual, entryResidual } = this;
    const { dimension, lower } = this.program;
    const v = point.v.all;
    system.scaleTo(point);
    divide(pairs.slack, pairs.multiplier, perPair);
    axpy(1, this.perExcess, perPair);
    divide(this.ones, perPair, stiffness);
    sides.signed.addColumnSquares(stiffness, system.stiffness.fill(0));

    sides.signed.times(v, sideResidual);
    addProduct(-1, sides.sign, sides.limit, sideResidual, sideResidual);
    combine(1, sideResidual, 1, pairs.slack, sideResidual);
    axpy(-1, pairs.slack.subarray(sides.count), sideResidual);
    combine(1, point.gradient, 1, point.y.variables, entryResidual);
    this.coneResidual = point.cones?.residual ?? null;
    for (const k of this.pinned) {
      system.stiffness[k] = Infinity;
      if (k >= dimension) entryResidual[k] = v[k] - lower[k];
    }
  }

  ignorePrimalResiduals(): void {
    this.sideResidual.fill(0);
    this.entryResidual.fill(0, this.program.dimension);
  }

  /** The step that changes each pair's product by `wanted`, and removes the share `repair` of the residuals. */
  find(wanted: Aim, repair: number, accuracy: number, out: Direction): void {
    const { cones } = this.system;
    this.writeRightHandSide(wanted.sides, repair, out.step.all);
    cones?.writeRightHandSide(wanted.cones, repair, out.step);
    this.system.solve(out.step, accuracy);
    this.recoverPairs(wanted.sides, out.step, out.sides);
    cones?.recover(wanted.cones, repair, out.step, out.cones);
  }

  /** The duality gap is slack·multiplier plus this product of the point with its own residuals. */
  timesResiduals({ step, sides, cones }: Direction): number {
    const { entryResidual, coneResidual } = this;
    const { dimension } = this.program;
    const ofVariables = dot(step.variables, entryResidual);
    const ofRows =
      dot(entryResidual.subarray(dimension), step.rows) + dot(this.sideResidual, sides.multiplier);
    return ofVariables - ofRows + (coneResidual ? dot(coneResidual, cones.multiplier) : 0);
  }

  private writeRightHandSide(wanted: Vec, repair: number, right: Vec): void {
    const { offset, pull, perPair, perEntry, perRow } = this;
    divide(wanted, this.pairs.multiplier, perPair);
    axpy(-1, this.perExcess, perPair);
    combine(repair, this.sideResidual, 1, perPair, offset);
    multiply(this.stiffness, offset, perPair);
    this.sides.signed.addTransposeTimes(perPair, pull.fill(0));
    perEntry.set(pull);
    divide(perRow, this.rowStiffness, perRow);
    combine(-1, perEntry, -repair, this.entryResidual, right);
    right.fill(0, perEntry.length);
  }

  private recoverPairs(wanted: Vec, step: Stacked, out: Pairs): void {
    const { perEntry: moved, perRow, perPair, sides, pairs } = this;
    combine(-1, this.pull, 1, step.all, moved);
    divide(perRow, this.rowStiffness, perRow);
    moved.set(step.variables);
    sides.signed.times(moved, perPair);
    axpy(1, this.offset, perPair);
    multiply(this.stiffness, perPair, out.multiplier);
    for (let s = 0; s < sides.elasticCount; s++) out.multiplier[sides.count + s] = -out.multiplier[s];
    addProduct(-1, pairs.slack, out.multiplier, wanted, out.slack);
    divide(out.slack, pairs.multiplier, out.slack);
  }
}
