import { svd } from '../square.js';
import type { Vec } from '../types.js';
import { vector } from '../workspace.js';

/** A = Σ valuesₖ·uₖvₖᵀ over k < min(rows, cols) */
export interface SingularValues {
  /** Descending, and never negative. */
  readonly values: Vec;
  /** Row-major: row k is the unit vector uₖ, of length `rows`. */
  readonly left: Vec;
  /** Row-major: row k is the unit vector vₖ, of length `cols`. */
  readonly right: Vec;
  /** Decomposes the row-major `a`, which is left as it is. */
  decompose(a: Vec): void;
}

export function singularValues(rows: number, cols: number): SingularValues {
  const n = Math.min(rows, cols);
  const [values, left, right] = [vector(n), vector(n * rows), vector(n * cols)];
  return { values, left, right, decompose: (a) => svd(rows, cols, a, values, left, right) };
}
