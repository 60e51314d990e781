import { matrixFrom } from '../../../../linalg/matrix.js';
import type { Matrix, Vec } from '../../../../linalg/types.js';
import { indexVector, vector } from '../../../../linalg/workspace.js';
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
  /** Row s takes sign·v[entry]. */
  signed: Matrix;
}

/** The two members of each complementary pair, or a step in them. */
export interface Pairs {
  slack: Vec;
  multiplier: Vec;
}

export function sidesOf(program: Program): Sides {
  const { limitedCount, lower, upper, price } = program;
  const [entry, sign, limit] = [
    indexVector(2 * limitedCount),
    vector(2 * limitedCount),
    vector(2 * limitedCount),
  ];
  let count = 0;
  const addSides = (elastic: boolean): number => {
    for (let k = 0; k < limitedCount; k++) {
      if (price[k] < Infinity !== elastic || program.isPinned(k)) continue;
      for (let side = -1; side <= 1; side += 2) {
        entry[count] = k;
        sign[count] = side;
        limit[count] = side > 0 ? upper[k] : lower[k];
        if (side * limit[count] < Infinity) count++;
      }
    }
    return count;
  };
  const elasticCount = addSides(true);
  addSides(false);
  const indptr = indexVector(count + 1);
  for (let s = 0; s <= count; s++) indptr[s] = s;
  const [indices, values] = [entry.subarray(0, count), sign.subarray(0, count)];
  const signed = matrixFrom({ format: 'csr', rows: count, cols: limitedCount, indptr, indices, values });
  return { count, elasticCount, entry: indices, sign: values, limit: limit.subarray(0, count), signed };
}

/** Every pair, on one vector: those of the sides, then τ and κ if the program is embedded, then the cones. */
export interface AllPairs extends Pairs {
  sides: Pairs;
  /** All but the cones. */
  scalars: Pairs;
  cones: Pairs;
}

export function pairsFor({ count, elasticCount }: Sides, isEmbedded: boolean, coneSize: number): AllPairs {
  const scalarCount = count + elasticCount + (isEmbedded ? 1 : 0);
  const [slack, multiplier] = [vector(scalarCount + coneSize), vector(scalarCount + coneSize)];
  const part = (from: number, to?: number) => ({
    slack: slack.subarray(from, to),
    multiplier: multiplier.subarray(from, to),
  });
  return {
    slack,
    multiplier,
    sides: part(0, count + elasticCount),
    scalars: part(0, scalarCount),
    cones: part(scalarCount),
  };
}
