import type { Vec } from '../types.js';

/** The largest m, n and k of `multiplySmall`. */
export const SMALL_SIZE = 64;
/** The rows that `reduceRows` needs after its matrix. */
export const REDUCTION_ROWS = 5;

/** The lists of `solveSecular`, in their order. Each has room for k + 3 entries. */
export const SecularList = {
  /** The diagonal, strictly rising. */
  poles: 0,
  /** z², none of them 0. */
  squares: 1,
  /** The diagonal and z again, in the order that the vectors' entries are to have. z is overwritten. */
  columnPoles: 2,
  weights: 3,
  /** Out: eigenvalue j is its nearest pole plus an offset. */
  origins: 4,
  offsets: 5,
  count: 6,
} as const;

/** The inner loops of ../square.ts. */
export interface SquareKernels {
  /** Compact c = alpha·a·b + beta·c, where a(i, p) = a[i·aRow + p·aCol]. `symmetric` mirrors the lower triangle. */
  // prettier-ignore
  multiplySmall(
    m: number, n: number, k: number, alpha: number, beta: number,
    a: Vec, aRow: number, aCol: number, b: Vec, bTransposed: number, c: Vec, symmetric: number,
  ): void;
  /** b = L⁻¹·b for `count` rows, where L(i, p) = l[lOffset + i·lRow + p·lCol]. Strides may be negative. */
  // prettier-ignore
  substituteRows(
    count: number, cols: number, l: Vec, lOffset: number, lRow: number, lCol: number,
    b: Vec, bOffset: number, bRow: number,
  ): void;
  /**
   * Does rows from <= k < to of the reduction to the diagonal d and off-diagonal e, after those before them.
   * `size` is a multiple of 4. `a` holds the upper triangle and the whole 4×4 blocks on the diagonal, with entries
   * of at most 1, then `REDUCTION_ROWS` rows that start as zeros. Row k becomes the v of a reflector I − v·vᵀ.
   */
  reduceRows(a: Vec, size: number, from: number, to: number, d: Vec, e: Vec): void;
  /**
   * The k eigenvalues of a diagonal matrix plus z·zᵀ, from lists that lie `stride` apart. Row j of `vectors`
   * gets the unit eigenvector j, unless its value is at most `floor`.
   */
  solveSecular(k: number, floor: number, lists: Vec, stride: number, vectors: Vec): void;
}
