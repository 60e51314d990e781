import { cholesky, choleskySolve } from '../../../linalg/dense.js';
import { identity } from '../../../linalg/matrix.js';
import type { Vec } from '../../../linalg/types.js';
import { clamp, combine, dot } from '../../../linalg/vector.js';
import { copyOf, vector } from '../../../linalg/workspace.js';
import { Hessian } from '../../model/hessian.js';
import type { Duals, Model } from '../../model/model.js';
import { Point, Smooth } from '../../model/smooth.js';
import { ROUNDING } from '../../tolerances.js';
import type { Evaluations } from '../../types.js';
import { BodyBlock, IntervalBlock, type Block } from './blocks.js';
import { imageSizes, objectiveUnit, rowSizes } from './units.js';

/** A search that ends within this share of a step has cut it short. */
const SHORT = 0.1;
/** A search ends where this share of the first slope is left. */
const FLAT_ENOUGH = 0.1;
const MAX_TRIALS = 40;

/** A model's augmented Lagrangian with a dense Hessian. It reads slopes alone, which keep digits that values lose. */
export class Lagrangian {
  readonly objectiveUnit: number;
  penalty = 1;
  /** The damping as a multiple of the slope. It grows while searches cut the steps short. */
  private caution = 1;
  private readonly smooth: Smooth;
  private readonly hessian: Hessian;
  private readonly point: Point;
  private readonly variables: IntervalBlock[];
  private readonly rows: IntervalBlock[];
  private readonly bodies: BodyBlock[];
  private readonly blocks: Block[];
  private readonly curved: Vec;
  private readonly matrix: Vec;
  private readonly direction: Vec;
  private readonly origin: Vec;
  private hasCurved = false;

  constructor(
    private readonly model: Model,
    start: Vec,
    private readonly units: Vec,
    /** As a share of the penalty. Rounding moves x along a flat direction by ε over this. */
    private readonly leastDamping: number,
    counts: Evaluations,
  ) {
    const { dimension: n, kinks } = model;
    const unit = (this.objectiveUnit = objectiveUnit(model, start, units));
    this.smooth = new Smooth(model, counts);
    this.hessian = new Hessian(this.smooth);
    this.point = new Point(model);
    this.point.x.set(start);
    this.variables = [new IntervalBlock(identity(n), units, unit, model, null)];
    if (kinks) {
      const [at, slopes] = [
        { lower: kinks.at, upper: kinks.at },
        { lower: kinks.below, upper: kinks.above },
      ];
      this.variables.unshift(new IntervalBlock(identity(n), units, unit, at, slopes));
    }
    this.rows = model.rows.map((part) => {
      const slopes = part.price && { lower: part.price.map((price) => -price), upper: part.price };
      return new IntervalBlock(part.A, rowSizes(part.A, units), unit, part, slopes);
    });
    this.bodies = model.images.map((image) => new BodyBlock(image, imageSizes(image, units), unit));
    this.blocks = [...this.variables, ...this.rows, ...this.bodies];
    [this.curved, this.matrix] = [vector(n * n), vector(n * n)];
    [this.direction, this.origin] = [vector(n), vector(n)];
  }

  get x(): Vec {
    return this.point.x;
  }

  /** False outside the objective's domain. */
  evaluate(): boolean {
    const { point } = this;
    this.smooth.evaluate(point);
    for (const block of this.blocks) {
      block.respond(point.x, this.penalty);
      block.A.addTransposeTimes(block.next, point.gradient);
    }
    return point.value < Infinity;
  }

  /** The largest slope, in units, beyond what rounding x explains where a loss's curvature is unbounded. */
  get slope(): number {
    const { units, hessian, point } = this;
    let most = 0;
    for (let j = 0; j < units.length; j++) {
      const slope = Math.abs(point.gradient[j]) - ROUNDING * hessian.diagonal[j] * units[j];
      most = Math.max(most, slope * units[j]);
    }
    return point.value < Infinity ? most / this.objectiveUnit : Infinity;
  }

  /** The largest miss of a constraint or of complementarity, in units. */
  get miss(): number {
    return this.blocks.reduce((most, block) => Math.max(most, block.miss(this.penalty)), 0);
  }

  /** Takes the multipliers of the rows and images. Kinks and bounds balance what those leave, as far as they can. */
  startFrom(multipliers: Vec[]): void {
    const { point } = this;
    this.smooth.evaluate(point);
    [...this.rows, ...this.bodies].forEach(({ A, y }, k) => {
      y.set(multipliers[k]);
      A.addTransposeTimes(y, point.gradient);
    });
    for (const block of this.variables) block.balance(point.gradient);
  }

  updateMultipliers(): void {
    for (const { y, next } of this.blocks) y.set(next);
  }

  /** A damped Newton step. Returns its length in units. */
  step(): number {
    const { matrix, direction, units, point } = this;
    const n = units.length;
    matrix.set(this.curvature());
    for (const block of this.blocks) block.addCurvature(this.penalty, matrix);
    const damping =
      Math.max(this.leastDamping * this.penalty, this.caution * this.slope) * this.objectiveUnit;
    for (let j = 0; j < n; j++)
      matrix[j * (n + 1)] += ROUNDING * matrix[j * (n + 1)] + damping / (units[j] * units[j]);
    cholesky(matrix, n);
    combine(-1, point.gradient, 0, point.gradient, direction);
    choleskySolve(matrix, n, direction);
    const share = this.search();
    if (share < SHORT) this.caution = Math.min(this.caution * 10, 1 / Math.sqrt(this.slope));
    else if (share === 1) this.caution = Math.max(1, this.caution / 10);
    return share * direction.reduce((most, d, j) => Math.max(most, Math.abs(d) / units[j]), 0);
  }

  /** x exactly on the bounds and kinks that hold it, with the multipliers of the rest. */
  solution(): { x: Vec; duals: Duals; gradient: Vec } {
    const x = copyOf(this.x);
    for (const block of this.variables) x.forEach((value, j) => (x[j] = block.limitOf(j) ?? value));
    clamp(x, this.model.lower, this.model.upper, x);
    const multipliers = [...this.rows, ...this.bodies].map(({ next }) => copyOf(next));
    const contacts = this.bodies.map(({ contact }) => copyOf(contact));
    return { x, duals: { multipliers, contacts }, gradient: copyOf(this.point.gradient) };
  }

  /** The smooth terms' Hessian. */
  private curvature(): Vec {
    const { curved, hessian, origin: probe } = this;
    if (this.hasCurved && this.smooth.isQuadratic) return curved;
    this.hasCurved = true;
    hessian.update(this.point);
    for (let j = 0, n = probe.length; j < n; j++) {
      probe.fill(0)[j] = 1;
      if (hessian.diagonal[j] > 0) hessian.times(probe, curved.subarray(j * n, (j + 1) * n));
      else curved.fill(0, j * n, (j + 1) * n);
    }
    return curved;
  }

  /** Moves to where the slope along the direction is about 0, by secants and halving in turn. Returns the share taken. */
  private search(): number {
    const { point, origin, direction } = this;
    origin.set(point.x);
    const first = dot(point.gradient, direction);
    if (!(first < 0)) return 0;
    const slopeAt = (share: number) => {
      combine(1, origin, share, direction, point.x);
      return this.evaluate() ? dot(point.gradient, direction) : Infinity;
    };
    let [low, high, lowSlope, highSlope] = [0, 1, first, slopeAt(1)];
    if (highSlope <= -FLAT_ENOUGH * first) return 1;
    for (let trial = 0, earlier = [NaN, NaN]; trial < MAX_TRIALS; trial++) {
      // Past a kink the slope is about linear, so two points there find its root better than the bracket's ends do.
      const [other, otherSlope] = earlier[1] < Infinity ? earlier : [low, lowSlope];
      const secant = high - (highSlope * (high - other)) / (highSlope - otherSlope);
      const share =
        secant > low && secant < high && (trial % 2 === 0 || other !== low) ? secant : (low + high) / 2;
      const slope = slopeAt(share);
      if (Math.abs(slope) <= -FLAT_ENOUGH * first) return share;
      if (slope < 0) [low, lowSlope, earlier] = [share, slope, [NaN, NaN]];
      else [earlier, high, highSlope] = [[high, highSlope], share, slope];
    }
    slopeAt(low);
    return low;
  }
}
