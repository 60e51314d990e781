import type { Vec } from '../../../../../linalg/types.js';
import { vector } from '../../../../../linalg/workspace.js';
import type { Pairs } from '../sides.js';
import type { ConeScales, Family } from './family.js';
import type { Frame, FramePattern } from './frame.js';
import type { Group } from './layout.js';
import { boost, divideJordan, exitRate, multiplyJordan, radiusOf, tailDot } from './lorentz.js';

/** Longer cones keep their tails sparse. */
const SHORT = 3;

/** A cone with its Nesterov-Todd scaling W = factor·(a boost by `stretch`), for which W·z = W⁻¹·s. */
class Scaled {
  /** 0 for a plain cone. A rotated one is made plain from (r₀/balance, r₁·balance), which are of one size. */
  balance = 0;
  slackRadius = 1;
  multiplierRadius = 1;
  stretch = 1;
  factor = 1;

  constructor(
    readonly group: Group,
    readonly firstRow: number,
    readonly firstValue: number,
  ) {}
}

/** Second-order and rotated cones. H⁻¹ = W², and the frame is its eigenvectors. */
export class SecondOrderCones implements Family {
  private readonly cones: Scaled[];
  /** The unit axis of each cone's boost, in the cone's tail. */
  private readonly axes: Vec;
  private readonly scratch: Vec[];

  constructor(
    groups: Group[],
    pattern: FramePattern,
    private readonly frame: () => Frame,
  ) {
    this.cones = groups.map((group) => {
      const cone = new Scaled(group, pattern.rows, pattern.entries);
      addPattern(group, pattern);
      return cone;
    });
    this.axes = vector(groups.reduce((end, { start, length }) => Math.max(end, start + length), 0));
    const longest = groups.reduce((most, { length }) => Math.max(most, length), SHORT);
    this.scratch = [0, 1, 2, 3].map(() => vector(longest));
  }

  scale({ slack, multiplier }: Pairs, { primal, dual }: ConeScales): boolean {
    const [s, z, axis] = this.scratch;
    const frame = this.frame();
    for (const cone of this.cones) {
      const { kind, start, length: n } = cone.group;
      if (kind === 'rotated')
        cone.balance = Math.sqrt(
          Math.sqrt((primal[start] / primal[start + 1]) * (dual[start + 1] / dual[start])),
        );
      const sRadius = (cone.slackRadius = radiusOf(n, load(cone, slack, false, s)));
      const zRadius = (cone.multiplierRadius = radiusOf(n, load(cone, multiplier, true, z)));
      if (!(sRadius * zRadius > 0)) return false;
      const cosh = Math.max(1, (s[0] * z[0] + tailDot(n, s, z)) / (sRadius * zRadius));
      for (let i = 1; i < n; i++) axis[i] = s[i] / sRadius - z[i] / zRadius;
      const length = Math.sqrt(tailDot(n, axis, axis));
      for (let i = 1; i < n; i++) this.axes[start + i] = axis[i] = length > 0 ? axis[i] / length : +(i === 1);
      const sinh = length / Math.sqrt(2 + 2 * cosh);
      cone.stretch = sinh + Math.sqrt(1 + sinh * sinh);
      cone.factor = Math.sqrt(sRadius / zRadius);
      writeCompliance(cone, frame.compliance);
      writeAxes(cone, axis, cone.balance, frame.forwardValues);
      writeAxes(cone, axis, cone.balance && 1 / cone.balance, frame.backwardValues);
    }
    return true;
  }

  aim({ slack, multiplier }: Pairs, target: number, predictor: Pairs, weight: number, wanted: Vec): void {
    const [a, change] = this.scratch;
    for (const cone of this.cones) {
      const { start, length: n } = cone.group;
      this.scaledProduct(cone, predictor, a, change);
      for (let i = 0; i < n; i++) change[i] *= -weight;
      change[0] += target;
      for (let i = start; i < start + n; i++) wanted[i] = -slack[i];
      this.addProductChange(cone, multiplier, change, wanted);
    }
  }

  recentre({ multiplier }: Pairs, trial: Pairs, low: number, high: number, wanted: Vec): void {
    const [a, product] = this.scratch;
    const shortfall = (value: number) => Math.max(-high, Math.max(low, Math.min(high, value)) - value);
    for (const cone of this.cones) {
      const n = cone.group.length;
      this.scaledProduct(cone, trial, a, product);
      const spread = Math.sqrt(tailDot(n, product, product));
      const upper = shortfall(product[0] + spread);
      const lower = shortfall(product[0] - spread);
      if (upper === 0 && lower === 0) continue;
      product[0] = (upper + lower) / 2;
      for (let i = 1; i < n; i++) product[i] *= (upper - lower) / (2 * spread || 1);
      this.addProductChange(cone, multiplier, product, wanted);
    }
  }

  longestStep(pairs: Pairs, step: Pairs, member: keyof Pairs, most: number): number {
    const [v, change] = this.scratch;
    const isDual = member === 'multiplier';
    const [from, along] = [pairs[member], step[member]];
    let rate = 1 / most;
    for (const cone of this.cones) {
      load(cone, from, isDual, v);
      load(cone, along, isDual, change);
      const radius = isDual ? cone.multiplierRadius : cone.slackRadius;
      rate = Math.max(rate, exitRate(cone.group.length, v, radius, change));
    }
    return 1 / rate;
  }

  /** out = (W⁻¹·slack)∘(W·multiplier). Leaves the cone's axis in the scratch, for `addProductChange`. */
  private scaledProduct(cone: Scaled, { slack, multiplier }: Pairs, work: Vec, out: Vec): void {
    const { stretch, factor } = cone;
    const { start, length: n } = cone.group;
    const axis = this.scratch[2];
    for (let i = 1; i < n; i++) axis[i] = this.axes[start + i];
    boost(n, axis, 1 / stretch, 1 / factor, load(cone, slack, false, work));
    boost(n, axis, stretch, factor, load(cone, multiplier, true, out));
    multiplyJordan(n, work, out);
  }

  /** wanted += W·u, where λ∘u = change and λ = W·z. */
  private addProductChange(cone: Scaled, multiplier: Vec, change: Vec, wanted: Vec): void {
    const { stretch, factor, balance } = cone;
    const { start, length: n } = cone.group;
    const axis = this.scratch[2];
    const lambda = this.scratch[3];
    boost(n, axis, stretch, factor, load(cone, multiplier, true, lambda));
    divideJordan(n, lambda, cone.slackRadius * cone.multiplierRadius, change);
    boost(n, axis, stretch, factor, change);
    if (balance) turn(change, 0, 1 / balance);
    for (let i = 0; i < n; i++) wanted[start + i] += change[i];
  }
}

/** Copies a cone's entries, as those of a plain cone. */
function load({ group: { start, length }, balance }: Scaled, v: Vec, isDual: boolean, out: Vec): Vec {
  for (let i = 0; i < length; i++) out[i] = v[start + i];
  if (!balance) return out;
  const first = isDual ? out[0] * balance : out[0] / balance;
  const second = isDual ? out[1] / balance : out[1] * balance;
  out[0] = Math.SQRT1_2 * (first + second);
  out[1] = Math.SQRT1_2 * (first - second);
  return out;
}

/** The transpose of what `load` does to a slack, on v[at] and v[at + 1]. */
function turn(v: Vec, at: number, balance: number): void {
  const difference = v[at] - v[at + 1];
  v[at] = (Math.SQRT1_2 * (v[at] + v[at + 1])) / balance;
  v[at + 1] = Math.SQRT1_2 * difference * balance;
}

/**
 * Two rows along (1, ±axis), then what is across the axis. For a long cone that is the least, over an
 * auxiliary t, of ‖tail − t·axis‖.
 */
function addPattern({ start, length }: Group, pattern: FramePattern): void {
  pattern.addFullRows(length <= SHORT ? length : 2, start, length);
  if (length <= SHORT) return;
  const auxiliary = pattern.addAuxiliary();
  pattern.add(start, 0);
  for (let i = 1; i < length; i++) {
    pattern.add(start + i, 0);
    pattern.add(auxiliary, 0);
    pattern.endRow();
  }
}

function writeCompliance({ group: { length }, firstRow, stretch, factor }: Scaled, compliance: Vec): void {
  const rows = length <= SHORT ? length : length + 1;
  compliance[firstRow] = (factor * stretch) ** 2;
  for (let i = 1; i < rows; i++) compliance[firstRow + i] = (i === 1 ? factor / stretch : factor) ** 2;
}

function writeAxes({ group: { length: n }, firstValue }: Scaled, axis: Vec, balance: number, out: Vec): void {
  let at = firstValue;
  if (n === 1) out[at] = 1;
  if (n === 1) return;
  for (let sign = 1; sign >= -1; sign -= 2, at += n) {
    out[at] = Math.SQRT1_2;
    for (let i = 1; i < n; i++) out[at + i] = sign * Math.SQRT1_2 * axis[i];
    if (balance) turn(out, at, balance);
  }
  if (n === 2) return;
  out[at] = 0;
  out[at + 1] = n === SHORT ? -axis[2] : 1;
  out[at + 2] = n === SHORT ? axis[1] : -axis[1];
  if (balance) turn(out, at, balance);
  for (let i = 2; n > SHORT && i < n; i++) {
    out[at + 2 * i - 1] = 1;
    out[at + 2 * i] = -axis[i];
  }
}
