// How a working set grows, and a model's bounds and kinks on it.
import type { Vec } from '../../../../linalg/types.js';
import { gather } from '../../../../linalg/vector.js';
import { indexVector, vector } from '../../../../linalg/workspace.js';
import type { Separable } from '../../../model/model.js';

const LEAST_SIZE = 40;
/** Past this share of the variables, a working set saves too little. */
export const LARGEST_SHARE = 0.5;

/** How many variables may join the nonzero ones in one round. */
export const roomFor = (support: number, dimension: number): number =>
  Math.max(support, LEAST_SIZE, Math.round(dimension / 20));

/** The `count` candidates with the largest urges, in their own order. */
export function keenest(candidates: Int32Array, urges: Vec, count: number): Int32Array {
  if (candidates.length <= count || count === 0) return candidates.subarray(0, count);
  const keys = pick(urges, candidates);
  const least = select(keys, keys.length - count);
  let ties = 0;
  for (let k = keys.length - count; k < keys.length; k++) ties += +(keys[k] === least);
  const chosen = indexVector(count);
  for (let k = 0, next = 0; next < count && k < candidates.length; k++) {
    const urge = urges[candidates[k]];
    if (!(urge <= least) || (urge === least && ties-- > 0)) chosen[next++] = candidates[k];
  }
  return chosen;
}

/** The entry that sorting would put at `place`. It is put there, with none larger before it and none smaller after. */
function select(keys: Vec, place: number): number {
  for (let low = 0, high = keys.length - 1; low < high;) {
    const pivot = keys[place];
    let i = low;
    let j = high;
    while (i <= j) {
      while (keys[i] < pivot) i++;
      while (pivot < keys[j]) j--;
      if (i > j) break;
      const swapped = keys[i];
      keys[i++] = keys[j];
      keys[j--] = swapped;
    }
    if (j < place) low = i;
    if (place < i) high = j;
  }
  return keys[place];
}

export function pick(values: Vec, variables: Int32Array): Vec {
  const picked = vector(variables.length);
  gather(values, variables, picked);
  return picked;
}

export function separableOn({ lower, upper, kinks }: Separable, variables: Int32Array): Separable {
  const on = (values: Vec) => pick(values, variables);
  return {
    lower: on(lower),
    upper: on(upper),
    kinks: kinks && { at: on(kinks.at), below: on(kinks.below), above: on(kinks.above) },
    steep: [],
  };
}

export function indicesWhere(dimension: number, holds: (j: number) => boolean): Int32Array {
  const found = indexVector(dimension);
  let count = 0;
  for (let j = 0; j < dimension; j++) if (holds(j)) found[count++] = j;
  return found.subarray(0, count);
}
