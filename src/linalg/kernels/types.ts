import type { MatrixData, Vec } from '../types.js';
import type { SeparableKernels } from './separable-types.js';
import type { PanelKernels, SparseFactor, SparseGramJob } from './sparse-types.js';
import type { SquareKernels } from './square-types.js';

/** What a product sums for the entry a and the factor x: a·x, |a·x| or a²·x. */
export const Entry = { plain: 0, absolute: 1, squared: 2 } as const;
export type Entry = (typeof Entry)[keyof typeof Entry];

export const LossKind = { squared: 0, logistic: 1 } as const;
export type LossKind = (typeof LossKind)[keyof typeof LossKind];

export const VectorOperation = {
  /** Σ c·a·b, a null c being ones */
  dot: 0,
  /** Σ c·(a − b)² */
  squaredDistance: 1,
  maxAbs: 2,
  sum: 3,
  /** alpha·a + beta·b */
  combine: 4,
  multiply: 5,
  /** a within [b, c] */
  clamp: 6,
  /** a within [alpha, beta] */
  limit: 7,
  /** a/b, and 0 where b is 0 */
  divide: 8,
  /** alpha·a·b + c */
  addProduct: 9,
  /** |a| + beta·b */
  addAbs: 10,
} as const;
export type VectorOperation = (typeof VectorOperation)[keyof typeof VectorOperation];

/** Less work than this many multiplications is never split between threads. */
export const SPLIT_WORK = 1 << 16;

export type KernelArray = Float64Array | Int32Array;

/** One side of a matrix product: element (i, p) is values[offset + lines[i]·lineStride + depths[p]·depthStride]. */
export interface Operand {
  values: Vec;
  offset: number;
  lineStride: number;
  depthStride: number;
  /** Null stands for 0, 1, 2, … */
  lines: Int32Array | null;
  depths: Int32Array | null;
}

/** cᵢⱼ += alpha·Σₚ wₚ·a(i, p)·b(j, p) for i < m, j < n and p < k; with `lower`, only where j <= i. */
export interface BlockProduct {
  m: number;
  n: number;
  k: number;
  alpha: number;
  a: Operand;
  b: Operand;
  weights: Vec | null;
  c: Vec;
  cOffset: number;
  cStride: number;
  lower: boolean;
}

/** The largest m and n, and the largest k, of a `BlockProduct`; the widest Cholesky panel. */
export const TILE = 1536;
export const MAX_DEPTH = 256;
export const PANEL_WIDTH = 16;

/** The products with a matrix's rows from <= i < to. */
export interface RowKernels {
  times(data: MatrixData, entry: Entry, from: number, to: number, x: Vec, out: Vec): void;
  addTransposed(
    data: MatrixData,
    entry: Entry,
    from: number,
    to: number,
    u: Vec,
    out: Vec,
    scale: number,
  ): void;
  /** `targets` are the squared loss's b, or the logistic loss's signs. */
  addLossGradient(
    data: MatrixData,
    kind: LossKind,
    targets: Vec | null,
    weights: Vec | null,
    x: Vec,
    z: Vec,
    slope: Vec,
    out: Vec,
    scale: number,
  ): number;
}

/** The inner loops. They trust their arguments: the callers check lengths and indices. */
export interface Kernels {
  readonly name: 'native' | 'wasm';
  readonly memory: KernelMemory;
  /** Whether the calls that follow may use a second thread. */
  allowSecondThread(allowed: boolean): void;
  /** AVX-512 is used wherever the processor has it, unless this forbids it. The results are the same. */
  allowAvx512?(allowed: boolean): void;

  /** Returns the sum or maximum, or writes `out`. Arrays that the operation does not use are null. */
  vector(
    operation: VectorOperation,
    n: number,
    alpha: number,
    beta: number,
    a: Vec,
    b: Vec | null,
    c: Vec | null,
    out: Vec | null,
  ): number;
  multiDot(n: number, count: number, vectors: readonly Vec[], x: Vec, out: Vec): void;
  multiAxpy(n: number, count: number, vectors: readonly Vec[], factors: Vec, y: Vec): void;
  readonly separable: SeparableKernels;

  evaluateLoss(
    kind: LossKind,
    targets: Vec | null,
    weights: Vec | null,
    z: Vec,
    slope: Vec,
    n: number,
  ): number;
  /**
   * Writes each row's wᵢ·(log Σₖ exp zᵢₖ − zᵢ,yᵢ) to `values`, and its gradient to `slope`.
   * With no weights, `slope` gets the probabilities instead, and `values` is of no use.
   */
  evaluateSoftmax(
    classes: number,
    labels: Int32Array,
    weights: Vec | null,
    z: Vec,
    slope: Vec,
    values: Vec,
    rows: number,
  ): void;
  readonly products: RowKernels;

  addBlockProduct(product: BlockProduct): void;
  /**
   * Factorises columns from <= j < to of the n×n matrix, already updated by the columns before them.
   * A pivot not above tolerance·diagonal[j] is replaced by |diagonal[j]|, or 1. Returns how many were.
   */
  factorPanel(a: Vec, n: number, from: number, to: number, diagonal: Vec, tolerance: number): number;
  choleskySolve(l: Vec, n: number, x: Vec): void;
  readonly square: SquareKernels;
  panelsOf(factor: SparseFactor): PanelKernels;
  /** Copies these columns of a dense matrix to the compact `out`. Without it, a plain loop does. */
  gatherColumns?(values: Vec, rows: number, cols: number, columns: Int32Array, count: number, out: Vec): void;
  /** Does rows from <= a < to of the job, after those before them. Without it, a plain loop does. */
  addSparseGram?(job: SparseGramJob, from: number, to: number): void;
  readonly rough?: RoughKernels;
}

/** For ../rough.ts. `copy` holds the bits of single-precision rows, `stride` apart. */
export interface RoughKernels {
  /** Returns 0 unless the largest entry of each nonzero column is within a factor `range` of 1. */
  copy(copy: Int32Array, rows: number, cols: number, stride: number, source: Vec, range: number): number;
  gram(
    copy: Int32Array,
    rows: number,
    cols: number,
    stride: number,
    weights: Vec | null,
    v: Vec,
    Av: Vec,
    out: Vec,
    scale: number,
  ): void;
}

/** A stack of bytes from which the workspace hands out arrays. */
export interface KernelMemory {
  /** The top of the stack, to give to `release`. */
  mark(): number;
  /** Reserves zeroed bytes and returns their offset in `buffer`, which this call may replace. */
  reserve(bytes: number): number;
  readonly buffer: ArrayBufferLike;
  release(mark: number): void;
  /** Gives the unused memory back to the system, if there is much. Called when nothing is reserved. */
  trim(): void;
  /** For a large new buffer outside the stack: gives back idle memory, and asks for huge pages, which come cheaper. */
  advise?(buffer: ArrayBuffer): void;
  /** Whether the kernels can work on this array where it is. */
  reaches(array: KernelArray): boolean;
}
