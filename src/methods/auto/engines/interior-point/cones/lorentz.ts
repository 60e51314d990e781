// The algebra of one cone ‖(v₁, v₂, ...)‖ <= v₀, on its stretch of vectors that span all cones.
// Its product is a∘b = (a·b, a₀·b's tail + b₀·a's tail). A boost multiplies by `stretch` along (1, axis),
// and by 1/stretch along (1, −axis).
import type { Vec } from '../../../../../linalg/types.js';
import type { Frame, FramePattern } from './frame.js';
import type { Group } from './layout.js';

/** Longer cones keep their tails sparse. */
const SHORT = 3;

/** A cone with its Nesterov-Todd scaling W = factor·(a boost), for which W·z = W⁻¹·s = λ. */
export class Scaled {
  readonly start: number;
  readonly end: number;
  /** 0 for a plain cone. A rotated one is made plain from (r₀/balance, r₁·balance), which are of one size. */
  balance = 0;
  /** √(v₀² − ‖tail‖²) of s and z. */
  private slackRadius = NaN;
  private multiplierRadius = NaN;
  private stretch = NaN;
  private factor = NaN;

  constructor(
    { start, length }: Group,
    private readonly firstRow: number,
    private readonly firstValue: number,
  ) {
    this.start = start;
    this.end = start + length;
  }

  /** Writes the axis and λ. False unless s and z are inside. */
  scaleTo(s: Vec, z: Vec, axis: Vec, lambda: Vec): boolean {
    const { start, end } = this;
    let ss = 0;
    let zz = 0;
    let sz = s[start] * z[start];
    for (let i = start + 1; i < end; i++) {
      ss += s[i] * s[i];
      zz += z[i] * z[i];
      sz += s[i] * z[i];
    }
    const sRadius = (this.slackRadius = radiusOf(s[start], Math.sqrt(ss)));
    const zRadius = (this.multiplierRadius = radiusOf(z[start], Math.sqrt(zz)));
    if (!(sRadius * zRadius > 0)) return false;
    let squares = 0;
    for (let i = start + 1; i < end; i++) squares += (axis[i] = s[i] / sRadius - z[i] / zRadius) * axis[i];
    const length = Math.sqrt(squares);
    let along = 0;
    for (let i = start + 1; i < end; i++)
      along += z[i] * (axis[i] = length > 0 ? axis[i] / length : +(i === start + 1));
    const sinh = length / Math.sqrt(2 + 2 * Math.max(1, sz / (sRadius * zRadius)));
    const stretch = (this.stretch = sinh + Math.sqrt(1 + sinh * sinh));
    const factor = (this.factor = Math.sqrt(sRadius / zRadius));
    const plus = ((z[start] + along) / 2) * stretch;
    const minus = (z[start] - along) / 2 / stretch;
    lambda[start] = factor * (plus + minus);
    for (let i = start + 1; i < end; i++) lambda[i] = factor * (z[i] + (plus - minus - along) * axis[i]);
    return true;
  }

  /** out = weight·(W⁻¹·s)∘(W·z), in which the factor cancels. */
  writeProduct(weight: number, s: Vec, z: Vec, axis: Vec, out: Vec): void {
    const { start, end, stretch } = this;
    let sAlong = 0;
    let zAlong = 0;
    for (let i = start + 1; i < end; i++) {
      sAlong += axis[i] * s[i];
      zAlong += axis[i] * z[i];
    }
    const sPlus = (s[start] + sAlong) / 2 / stretch;
    const sMinus = ((s[start] - sAlong) / 2) * stretch;
    const zPlus = ((z[start] + zAlong) / 2) * stretch;
    const zMinus = (z[start] - zAlong) / 2 / stretch;
    let head = (sPlus + sMinus) * (zPlus + zMinus);
    for (let i = start + 1; i < end; i++) {
      const a = s[i] + (sPlus - sMinus - sAlong) * axis[i];
      const b = z[i] + (zPlus - zMinus - zAlong) * axis[i];
      head += a * b;
      out[i] = weight * ((sPlus + sMinus) * b + (zPlus + zMinus) * a);
    }
    out[start] = weight * head;
  }

  /** wanted += W·u, where λ∘u = change. Overwrites `change`. */
  addProductChange(change: Vec, axis: Vec, lambda: Vec, wanted: Vec): void {
    const { start, end, stretch, factor, balance } = this;
    let across = 0;
    for (let i = start + 1; i < end; i++) across += lambda[i] * change[i];
    const head = (lambda[start] * change[start] - across) / (this.slackRadius * this.multiplierRadius);
    const inverse = 1 / lambda[start];
    let along = 0;
    for (let i = start + 1; i < end; i++)
      along += axis[i] * (change[i] = (change[i] - head * lambda[i]) * inverse);
    const plus = ((head + along) / 2) * stretch;
    const minus = (head - along) / 2 / stretch;
    change[start] = plus + minus;
    for (let i = start + 1; i < end; i++) change[i] += (plus - minus - along) * axis[i];
    if (balance) turn(change, start, 1 / balance);
    for (let i = start; i < end; i++) wanted[i] += factor * change[i];
  }

  /** 1/t for the t at which v + t·step leaves the cone, if that is more than `least`. v is the scaled s or z. */
  exitRate(v: Vec, step: Vec, isDual: boolean, least: number): number {
    const { start, end } = this;
    let squares = 0;
    for (let i = start + 1; i < end; i++) squares += (least * v[i] + step[i]) ** 2;
    const top = least * v[start] + step[start];
    if (top > 0 && squares < top * top) return least;
    const radius = isDual ? this.multiplierRadius : this.slackRadius;
    let across = 0;
    for (let i = start + 1; i < end; i++) across += v[i] * step[i];
    const head = (v[start] * step[start] - across) / radius;
    const shift = (head + step[start]) / (v[start] + radius);
    squares = 0;
    for (let i = start + 1; i < end; i++) squares += (step[i] - shift * v[i]) ** 2;
    return Math.max(least, (Math.sqrt(squares) - head) / radius);
  }

  writeFrame(axis: Vec, { compliance, forwardValues, backwardValues }: Frame): void {
    const { firstRow, stretch, factor, balance } = this;
    const length = this.end - this.start;
    const rows = length <= SHORT ? length : length + 1;
    compliance[firstRow] = (factor * stretch) ** 2;
    for (let i = 1; i < rows; i++) compliance[firstRow + i] = (i === 1 ? factor / stretch : factor) ** 2;
    this.writeAxes(axis, balance, forwardValues);
    this.writeAxes(axis, balance && 1 / balance, backwardValues);
  }

  private writeAxes(axis: Vec, balance: number, out: Vec): void {
    const { start } = this;
    const n = this.end - start;
    let at = this.firstValue;
    if (n === 1) out[at] = 1;
    if (n === 1) return;
    out[at] = out[at + n] = Math.SQRT1_2;
    for (let i = 1; i < n; i++) out[at + n + i] = -(out[at + i] = Math.SQRT1_2 * axis[start + i]);
    if (balance) turn(out, at, balance);
    if (balance) turn(out, at + n, balance);
    if (n === 2) return;
    at += 2 * n;
    out[at] = 0;
    out[at + 1] = n === SHORT ? -axis[start + 2] : 1;
    out[at + 2] = n === SHORT ? axis[start + 1] : -axis[start + 1];
    if (balance) turn(out, at, balance);
    for (let i = 2; n > SHORT && i < n; i++) {
      out[at + 2 * i - 1] = 1;
      out[at + 2 * i] = -axis[start + i];
    }
  }
}

/** NaN unless the point is inside. */
function radiusOf(head: number, tail: number): number {
  return head > tail ? Math.sqrt((head - tail) * (head + tail)) : NaN;
}

/** The transpose of what makes a rotated slack plain, on v[at] and v[at + 1]. */
function turn(v: Vec, at: number, balance: number): void {
  const difference = v[at] - v[at + 1];
  v[at] = (Math.SQRT1_2 * (v[at] + v[at + 1])) / balance;
  v[at + 1] = Math.SQRT1_2 * difference * balance;
}

/**
 * Two rows along (1, ±axis), then what is across the axis. For a long cone that is the least, over an
 * auxiliary t, of ‖tail − t·axis‖.
 */
export function addPattern({ start, length }: Group, pattern: FramePattern): void {
  pattern.addFullRows(length <= SHORT ? length : 2, start, length);
  if (length <= SHORT) return;
  const auxiliary = pattern.addAuxiliary();
  pattern.add(start);
  for (let i = 1; i < length; i++) {
    pattern.add(start + i);
    pattern.add(auxiliary);
    pattern.endRow();
  }
}
