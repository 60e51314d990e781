import type { Vec } from '../../../../../linalg/types.js';
import { vector } from '../../../../../linalg/workspace.js';
import type { Pairs } from '../sides.js';
import type { ConeScales, Family } from './family.js';
import type { Frame, FramePattern } from './frame.js';
import type { Group } from './layout.js';
import { addPattern, Scaled } from './lorentz.js';

/** Second-order and rotated cones. H⁻¹ = W², and the frame is its eigenvectors. */
export class SecondOrderCones implements Family {
  private readonly cones: Scaled[];
  /** The point that was scaled, and a step from it, as those of plain cones. */
  private readonly point: Pairs;
  private readonly step: Pairs;
  private readonly rotated: Scaled[];
  /** The unit axis of each cone's boost, in the cone's tail; and λ = W·z. */
  private readonly axes: Vec;
  private readonly lambda: Vec;
  private readonly change: Vec;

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
    this.rotated = this.cones.filter((_, k) => groups[k].kind === 'rotated');
    const { end } = this.cones.at(-1)!;
    const newPairs = () => ({ slack: vector(end), multiplier: vector(end) });
    [this.point, this.step] = [newPairs(), newPairs()];
    [this.axes, this.lambda, this.change] = [vector(end), vector(end), vector(end)];
  }

  scale(pairs: Pairs, { primal, dual }: ConeScales): boolean {
    const { cones, axes, lambda, point } = this;
    const frame = this.frame();
    for (const cone of this.rotated) {
      const { start } = cone;
      cone.balance = Math.sqrt(
        Math.sqrt((primal[start] / primal[start + 1]) * (dual[start + 1] / dual[start])),
      );
    }
    const [s, z] = [this.copyPlain(pairs, 'slack', point), this.copyPlain(pairs, 'multiplier', point)];
    for (let k = 0; k < cones.length; k++) {
      if (!cones[k].scaleTo(s, z, axes, lambda)) return false;
      cones[k].writeFrame(axes, frame);
    }
    return true;
  }

  aim({ slack }: Pairs, target: number, predictor: Pairs, weight: number, wanted: Vec): void {
    const { cones, axes, lambda, change } = this;
    const [ds, dz] = [this.plain(predictor, 'slack'), this.plain(predictor, 'multiplier')];
    for (let k = 0; k < cones.length; k++) {
      const cone = cones[k];
      cone.writeProduct(-weight, ds, dz, axes, change);
      change[cone.start] += target;
      for (let i = cone.start; i < cone.end; i++) wanted[i] = -slack[i];
      cone.addProductChange(change, axes, lambda, wanted);
    }
  }

  recentre(_: Pairs, trial: Pairs, low: number, high: number, wanted: Vec): void {
    const { cones, axes, lambda, change: product } = this;
    const [s, z] = [this.plain(trial, 'slack'), this.plain(trial, 'multiplier')];
    const shortfall = (value: number) => Math.max(-high, Math.max(low, Math.min(high, value)) - value);
    for (let k = 0; k < cones.length; k++) {
      const { start, end } = cones[k];
      cones[k].writeProduct(1, s, z, axes, product);
      let squares = 0;
      for (let i = start + 1; i < end; i++) squares += product[i] * product[i];
      const spread = Math.sqrt(squares);
      const upper = shortfall(product[start] + spread);
      const lower = shortfall(product[start] - spread);
      if (upper === 0 && lower === 0) continue;
      product[start] = (upper + lower) / 2;
      for (let i = start + 1; i < end; i++) product[i] *= (upper - lower) / (2 * spread || 1);
      cones[k].addProductChange(product, axes, lambda, wanted);
    }
  }

  longestStep(_: Pairs, step: Pairs, member: keyof Pairs, most: number): number {
    const { cones } = this;
    const isDual = member === 'multiplier';
    const [from, along] = [this.point[member], this.plain(step, member)];
    let rate = 1 / most;
    for (let k = 0; k < cones.length; k++) rate = cones[k].exitRate(from, along, isDual, rate);
    return 1 / rate;
  }

  private plain(pairs: Pairs, member: keyof Pairs): Vec {
    return this.rotated.length > 0 ? this.copyPlain(pairs, member, this.step) : pairs[member];
  }

  private copyPlain(pairs: Pairs, member: keyof Pairs, out: Pairs): Vec {
    const v = out[member];
    v.set(pairs[member].subarray(0, v.length));
    for (const { start, balance } of this.rotated) {
      const factor = member === 'slack' ? 1 / balance : balance;
      const first = v[start] * factor;
      const second = v[start + 1] / factor;
      v[start] = Math.SQRT1_2 * (first + second);
      v[start + 1] = Math.SQRT1_2 * (first - second);
    }
    return v;
  }
}
