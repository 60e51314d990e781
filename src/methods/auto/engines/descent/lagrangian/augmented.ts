import type { Vec } from '../../../../../linalg/types.js';
import { vector } from '../../../../../linalg/workspace.js';
import type { Evaluations } from '../../../../types.js';
import { Descent } from '../descent.js';
import type { Point } from '../../../../model/smooth.js';
import { Walker } from '../walker.js';
import { kinkValue, priceOf, type Model } from '../../../../model/model.js';
import { penaltiesOf, type Penalty } from './penalty.js';
import { rowSquares, Units } from '../../../../model/units.js';
import { ViolationGauge, type Violation } from './violation.js';

/** Beyond this multiple of its natural size, a penalty's rounding would swamp the multipliers. */
const MAX_STIFFNESS = 1e10;
const MIN_STIFFNESS = 1e-6;
/** The share of a penalty's curvature that the metric keeps while its constraint is slack. */
const SLACK_SHARE = 1e-4;

/** A model's objective plus a penalty for each of its rows and images, and the descent on that sum. */
export class AugmentedLagrangian {
  readonly penalties: Penalty[];
  readonly walker: Walker;
  readonly descent: Descent;
  readonly units: Units;
  private readonly gauge: ViolationGauge;
  private readonly naturalSigma: Vec[];
  private readonly floor: Vec;

  constructor(
    readonly model: Model,
    counts: Evaluations,
  ) {
    this.penalties = penaltiesOf(model);
    const losses = [...model.losses, ...this.penalties.map((loss) => ({ A: loss.A, loss, weight: 1 }))];
    this.walker = new Walker({ ...model, losses }, counts);
    this.descent = new Descent(this.walker);
    this.units = new Units(model.dimension, [...model.rows, ...model.images]);
    this.naturalSigma = this.penalties.map(({ A }) => vector(A.rows));
    this.gauge = new ViolationGauge(this.penalties, this.units, this.naturalSigma);
    this.walker.metric.floor = this.floor = vector(model.dimension);
  }

  /** The model's own objective at an evaluated point, without its constant. */
  objective(point: Point): number {
    const { losses, kinks } = this.model;
    let value = point.polynomial + kinkValue(kinks, point.x);
    for (let k = 0; k < losses.length; k++) value += point.losses[k];
    return this.penalties.reduce(
      (sum, { part }, k) => sum + priceOf(part, point.z[losses.length + k]),
      value,
    );
  }

  /** The next multipliers. */
  slopes(): Vec[] {
    return this.walker.current.slope.slice(this.model.losses.length);
  }

  violations(): Violation[] {
    const { x, losses, polynomial } = this.walker.current;
    const energy = losses.reduce(
      (sum, value) => sum + Math.abs(value),
      Math.abs(polynomial) + this.walker.size ** 2,
    );
    return this.gauge.measure(x, this.slopes(), energy);
  }

  /** Σ (slope − y)²/σ: about twice what the next multiplier step gains. */
  dualGain({ slope }: Point): number {
    let gain = 0;
    this.penalties.forEach(({ y, sigma }, k) => {
      const next = slope[this.model.losses.length + k];
      for (let i = 0; i < y.length; i++) gain += (next[i] - y[i]) ** 2 / sigma[i];
    });
    return gain;
  }

  updateMultipliers(): void {
    this.slopes().forEach((slope, k) => this.penalties[k].y.set(slope));
  }

  /** Sets each σ so that its penalty curves `strength` times as much as a diagonal Hessian of this inverse. */
  setPenalties(inverseCurvature: Vec, strength: number, mayRaise = true): void {
    this.penalties.forEach(({ part, sigma }, k) => {
      const natural = rowSquares(part, inverseCurvature, this.naturalSigma[k]);
      const typical = natural.find((squares) => squares > 0) ?? 1;
      for (let i = 0; i < sigma.length; i++) {
        natural[i] = strength / (natural[i] || typical);
        sigma[i] = mayRaise ? natural[i] : Math.min(sigma[i], natural[i]);
      }
    });
    this.updateFloor();
  }

  /** Multiplies each penalty's σ by its factor, up to the cap. */
  stiffen(factors: number[]): void {
    if (factors.every((factor) => factor === 1)) return;
    this.penalties.forEach(({ sigma }, k) =>
      this.naturalSigma[k].forEach(
        (natural, i) => (sigma[i] = Math.min(sigma[i] * factors[k], MAX_STIFFNESS * natural)),
      ),
    );
    this.updateFloor();
  }

  soften(factor: number): void {
    this.penalties.forEach(({ sigma }, k) =>
      this.naturalSigma[k].forEach(
        (natural, i) => (sigma[i] = Math.max(sigma[i] / factor, MIN_STIFFNESS * natural)),
      ),
    );
    this.updateFloor();
  }

  private updateFloor(): void {
    this.floor.fill(0);
    for (const { A, sigma } of this.penalties) A.addColumnSquares(sigma, this.floor, SLACK_SHARE);
  }
}
