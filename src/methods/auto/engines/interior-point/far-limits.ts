import type { Vec } from '../../../../linalg/types.js';
import type { Program } from './program.js';
import type { Units } from './units.js';

/** Limits beyond this stand for infinity, by custom. */
export const HUGE = 1e19;
/** In natural units. */
const FAR = 1e7;

/**
 * Limits set aside because they probably stand for infinity. The central path would head for the middle
 * between them wherever the objective is flat, and lose all precision there.
 */
export class FarLimits {
  private readonly removed: { entry: number; limit: number }[] = [];

  get count(): number {
    return this.removed.length;
  }

  /** Only limits that 0 satisfies are removed. */
  removeFrom({ limitedCount, lower, upper }: Program, units: Units): void {
    for (let entry = 0; entry < limitedCount; entry++) {
      const far = Math.min(HUGE, FAR * units.primal[entry]);
      if (lower[entry] === upper[entry]) continue;
      if (lower[entry] <= -far && lower[entry] > -Infinity) {
        this.removed.push({ entry, limit: lower[entry] });
        lower[entry] = -Infinity;
      }
      if (upper[entry] >= far && upper[entry] < Infinity) {
        this.removed.push({ entry, limit: upper[entry] });
        upper[entry] = Infinity;
      }
    }
  }

  /** Whether these limits lie nearer to 1 than their units do, which then more likely come from rounding noise. */
  seemReal(units: Units): boolean {
    let [ofLimits, ofUnits] = [0, 0];
    for (const { entry, limit } of this.removed) {
      ofLimits += Math.log(Math.abs(limit));
      ofUnits += Math.log(units.primal[entry]);
    }
    return Math.abs(ofLimits) < Math.abs(ofUnits);
  }

  areViolatedBy(v: Vec): boolean {
    return this.removed.some(({ entry, limit }) => v[entry] / limit > 1);
  }
}
