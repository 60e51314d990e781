import { combine, maxAbs } from '../../linalg/vector.js';
import { vector, withWorkspace } from '../../linalg/workspace.js';
import { PROMISED_TOLERANCE, ZERO } from '../tolerances.js';
import type { Point } from './smooth.js';
import { kinkValue, priceOf, type Model } from './model.js';

const NEAR_ORIGIN = 0.1;

/** Says how accurate the objective has to be, in the problem's own units. Values exclude the constant. */
export class Accuracy {
  readonly infimum: number;
  /** f(0) − infimum, which is what "small" is measured against where the minimum is 0. */
  scale: number;
  private isScaleFromStart = false;
  private readonly linearSize: number;

  constructor(
    private readonly model: Model,
    public tolerance: number,
  ) {
    this.infimum = infimumOf(model);
    this.linearSize = model.linear?.reduce((sum, c) => sum + Math.abs(c), 0) ?? 0;
    this.scale = this.infimum > -Infinity ? valueAtOrigin(model) - this.infimum : 0;
  }

  /** Where f(0) gives no scale, the start does. */
  noteStart(value: number): void {
    if (this.infimum === -Infinity || this.isScaleFromStart || (this.scale > 0 && this.scale < Infinity))
      return;
    this.scale = Number.isFinite(value) ? value - this.infimum : 0;
    this.isScaleFromStart = true;
  }

  /** The error allowed at `value`, or −1 if rounding allows no claim. `magnitude` is as in `Goal`. */
  allowedError(value: number, { x, losses }: Pick<Point, 'x' | 'losses'>, magnitude: number): number {
    const { constant } = this.model;
    const relative = this.tolerance * Math.min(Math.abs(value), Math.abs(value + constant));
    const nearZero = this.tolerance * ZERO.usual * this.scale;
    const lossSize = losses.reduce((sum, loss) => sum + Math.abs(loss), 0);
    const rounding = 4 * Number.EPSILON * (magnitude + lossSize);
    const allowed = Math.max(relative, nearZero, rounding);
    if (this.linearSize > 0) {
      // Far along a ray, rounding in the other terms hides a linear term's slope.
      const size = Math.max(Math.abs(value), Math.abs(constant), this.linearSize * maxAbs(x));
      if (4 * Number.EPSILON * magnitude > Math.max(this.tolerance, PROMISED_TOLERANCE) * size) return -1;
    }
    return allowed;
  }

  /** Makes `value` the scale if it could pass for the infimum on the old one, and says whether it did. */
  rescaleIfNearInfimum(value: number): boolean {
    const isNear = value > this.infimum && this.isNearInfimum(value, ZERO.slow);
    if (isNear) this.scale = value - this.infimum;
    return isNear;
  }

  /** Whether a descent may stop because it has all but reached the infimum. */
  isAtInfimum(value: number, isSecondOrder: boolean): boolean {
    return this.isNearInfimum(value, isSecondOrder ? ZERO.exact : ZERO.usual);
  }

  /** Whether `value` is within `share` × tolerance of the infimum, on the problem's scale. */
  isNearInfimum(value: number, share = ZERO.usual): boolean {
    return this.scale < Infinity && value - this.infimum <= this.tolerance * share * this.scale;
  }
}

/** A lower bound on f from its terms alone; −Infinity where a term has none. */
export function infimumOf({ linear, losses, penalties }: Model): number {
  let infimum = linear ? -Infinity : 0;
  for (const { loss, weight } of losses) infimum += weight * (loss.infimum ?? -Infinity);
  for (const { penalty, weight } of penalties) infimum += weight * (penalty.infimum ?? -Infinity);
  return infimum;
}

export function valueAtOrigin({ dimension, losses, kinks, rows, penalties }: Model): number {
  return withWorkspace(() => {
    let value = kinks ? kinkValue(kinks, vector(dimension)) : 0;
    for (const { A, loss, weight } of losses) {
      const [z, slope] = [vector(A.rows), vector(A.rows)];
      let own = loss.evaluate(z, slope);
      // A loss that is infinite at 0 is measured a little way in.
      if (own === Infinity && loss.domain?.scale) {
        combine(NEAR_ORIGIN, loss.domain.scale, 0, z, z);
        own = loss.evaluate(z, slope);
      }
      value += weight * own;
    }
    for (const part of rows) if (part.price) value += priceOf(part, vector(part.A.rows));
    for (const { A, penalty, weight } of penalties) value += weight * penalty.value(vector(A.rows));
    return value;
  });
}
