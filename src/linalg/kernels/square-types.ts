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

/** The most rows of a matrix in `addTraces` that are not zero. */
export const MAX_TRACE_LINES = 256;

/** n×n matrices: Fp = Σ values[e]·(E + Eᵀ) over starts[p] <= e < starts[p + 1], where E is 1 at (is[e], js[e]). */
export interface SparseSymmetrics {
  n: number;
  starts: Int32Array;
  is: Int32Array;
  js: Int32Array;
  values: Vec;
  /** The most rows that are not zero in any Fp whose traces are asked for. */
  mostLines: number;
}

/** The inner loops of ../square.ts. */
export interface SquareKernels {
  /** Compact c = alpha·a·b + beta·c, where a(i, p) = a[i·aRow + p·aCol]. `symmetric` mirrors the lower triangle. */
  // prettier-ignore
  multiplySmall(
    m: number, n: number, k: number, alpha: number, beta: number,
    a: Vec, aRow: number, aCol: number, b: Vec, bTransposed: number, c: Vec, symmetric: number,
  ): void;
  /** c = a·b, all n×n, from the entries of `a` that are not 0. */
  multiplySparse(n: number, a: Vec, b: Vec, c: Vec): void;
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
   * Implicit QR steps on rows from <= k < to of a tridiagonal matrix of size about 1, until rows `last` down to
   * `end` + 1 stand alone. That block of `basis`, whose rows lie `stride` apart, is rotated along.
   */
  // prettier-ignore
  chaseBulges(
    d: Vec, e: Vec, from: number, to: number, last: number, end: number, basis: Vec | null, stride: number,
  ): void;
  /**
   * The k eigenvalues of a diagonal matrix plus z·zᵀ, from lists that lie `stride` apart. Row j of `vectors`
   * gets the unit eigenvector j, unless its value is at most `floor`.
   */
  solveSecular(k: number, floor: number, lists: Vec, stride: number, vectors: Vec): void;
  /** Both triangles become share·lower + (1 − share)·upper. With a share of 1, the upper one is not read. */
  symmetrise(n: number, a: Vec, share: number): void;
  /** `tracesInto` of ../square/traces.ts, for list[from..to). */
  // prettier-ignore
  addTraces(
    F: SparseSymmetrics, Z: Vec, W: Vec, addresses: Int32Array, out: Vec, list: Int32Array, from: number, to: number,
  ): void;
}
