import { singularValues } from '../factor/svd.js';
import type { Vec } from '../types.js';
import { withWorkspace } from '../workspace.js';

/**
 * a = Σ valuesₖ·uₖvₖᵀ over k < min(rows, cols), with the values descending, the unit vector uₖ in row k of
 * `left` and vₖ in row k of `right`. `a` is left as it is.
 */
export function svd(rows: number, cols: number, a: Vec, values: Vec, left: Vec, right: Vec): void {
  svdAbove(rows, cols, a, -Infinity, values, left, right);
}

/** As `svd`, for the values above `floor` alone, which is cheaper. Returns their count. Needs room for all. */
export function svdAbove(
  rows: number,
  cols: number,
  a: Vec,
  floor: number,
  values: Vec,
  left: Vec,
  right: Vec,
): number {
  return withWorkspace(() => {
    const all = singularValues(rows, cols);
    all.decompose(a.subarray(0, rows * cols));
    let count = all.values.length;
    while (count > 0 && all.values[count - 1] <= floor) count--;
    values.set(all.values.subarray(0, count));
    left.set(all.left.subarray(0, count * rows));
    right.set(all.right.subarray(0, count * cols));
    return count;
  });
}
