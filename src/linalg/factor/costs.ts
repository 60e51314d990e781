import { kernels } from '../kernels/index.js';

// What work costs, in the time that a matrix-vector product takes for one stored dense entry.

/** A multiply-add in a blocked dense kernel. */
export const KERNEL_COST = 0.25;
/** A multiply-add, or a copy, in a plain loop with indirect addresses. */
export const SCALAR_COST = 6;
/** The same in a sparse factor, whose loops are in the kernels. */
export const INDEXED_COST = kernels.name === 'native' ? 2.5 : 4;
/** The most entries that one factor may hold: 320 MB. */
export const MAX_FACTOR_ENTRIES = 40e6;

export function choleskyCost(n: number): number {
  if (n * n > MAX_FACTOR_ENTRIES) return Infinity;
  return (KERNEL_COST * n ** 3) / 6 + SCALAR_COST * n * n;
}
