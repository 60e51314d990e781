import type { Vec } from '../../../linalg/types.js';
import { indexVector, vector } from '../../../linalg/workspace.js';
import type { Program } from './program.js';

/**
 * The finite limits of the entries that are not pinned. Side s says
 *
 *     sign·(v[entry] − limit) + slack = excess,    slack ⊥ multiplier,    excess ⊥ price − multiplier,
 *
 * where only the elastic sides, which come first, have an excess. Side s is complementary pair s, and its
 * excess is pair count + s.
 */
export interface Sides {
  count: number;
  elasticCount: number;
  entry: Int32Array;
  /** 1 for an upper limit, −1 for a lower one. */
  sign: Vec;
  limit: Vec;
}

/** The two members of each complementary pair, or a step in them. */
export interface Pairs {
  slack: Vec;
  multiplier: Vec;
}

export function sidesOf(program: Program): Sides {
  const { limitedCount, lower, upper, price } = program;
  const forEachSide = (elastic: boolean, visit: (k: number, sign: number) => void): void => {
    for (let k = 0; k < limitedCount; k++) {
      if (Number.isFinite(price[k]) !== elastic || program.isPinned(k)) continue;
      if (lower[k] > -Infinity) visit(k, -1);
      if (upper[k] < Infinity) visit(k, 1);
    }
  };
  let count = 0;
  forEachSide(true, () => count++);
  const elasticCount = count;
  forEachSide(false, () => count++);
  const sides = { count, elasticCount, entry: indexVector(count), sign: vector(count), limit: vector(count) };
  let s = 0;
  for (const elastic of [true, false]) {
    forEachSide(elastic, (k, sign) => {
      sides.entry[s] = k;
      sides.sign[s] = sign;
      sides.limit[s++] = sign > 0 ? upper[k] : lower[k];
    });
  }
  return sides;
}

export function pairsFor({ count, elasticCount }: Sides): Pairs {
  return { slack: vector(count + elasticCount), multiplier: vector(count + elasticCount) };
}
