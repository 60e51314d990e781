export type Vec = Float64Array;

/** A matrix as plain arrays, as it is decoded and stored. */
export type MatrixData = DenseData | SparseData;

/** Row-major. */
export interface DenseData {
  format: 'dense';
  rows: number;
  cols: number;
  values: Float64Array;
}

/** Compressed rows; no column repeats within a row. */
export interface SparseData {
  format: 'csr';
  rows: number;
  cols: number;
  indptr: Int32Array;
  indices: Int32Array;
  values: Float64Array;
}

/** A row loss that the kernels evaluate themselves. An absent vector is all zeros (b) or ones (weights). */
export type KernelLoss =
  | { kind: 'squared'; b: Vec | null; weights: Vec | null }
  | { kind: 'logistic'; signs: Vec; weights: Vec | null };

/** A loss Σ gᵢ(zᵢ), which can be evaluated a few rows at a time while they are still in cache. */
export interface RowLoss {
  /** Writes gᵢ′(zᵢ) to `slope` for from <= i < to and returns Σ gᵢ(zᵢ) over those rows. */
  evaluateRows(z: Vec, slope: Vec, from: number, to: number): number;
  readonly kernel?: KernelLoss;
}

/** A linear map. No product allocates. `scale` defaults to 1, and null weights are all ones. */
export interface Matrix {
  readonly rows: number;
  readonly cols: number;
  /** Multiplications in one product. */
  readonly nonzeros: number;
  /** Present when row i is just x[selection[i]]: the identity, or a part of it. */
  readonly selection?: Int32Array;
  /** True when that selection is all of x, in order. */
  readonly isIdentity?: boolean;
  /** Present when row i is chainSlope·(x[i] − x[i + 1]), over all of x. */
  readonly chainSlope?: number;
  /** Present when the entries are stored densely; stored column j acts on x[columns[j]] (null: on x[j]). */
  readonly dense?: { data: DenseData; columns: Int32Array | null };
  /** Present when the matrix is `data` ⊗ I, of size `copies`: it maps the row-major X to data·X. */
  readonly kronecker?: { data: DenseData; copies: number };
  /** out = A·x */
  times(x: Vec, out: Vec): void;
  /** out += scale·Aᵀu */
  addTransposeTimes(u: Vec, out: Vec, scale?: number): void;
  /** z = A·x, slope = ∇g(z) and out += scale·Aᵀslope, in one pass over A. Returns g(z), unscaled. */
  addLossGradient(loss: RowLoss, x: Vec, z: Vec, slope: Vec, out: Vec, scale?: number): number;
  /** out = |A|·|x|: the size of what a product sums, and so of its rounding error. */
  absTimes(x: Vec, out: Vec): void;
  /** out += scale·|A|ᵀ|u| */
  addAbsTransposeTimes(u: Vec, out: Vec, scale?: number): void;
  /** outⱼ += scale·Σᵢ wᵢ·aᵢⱼ², the diagonal of AᵀWA. */
  addColumnSquares(rowWeights: Vec | null, out: Vec, scale?: number): void;
  /** outᵢ = Σⱼ wⱼ·aᵢⱼ², the diagonal of AWAᵀ. */
  rowSquares(columnWeights: Vec | null, out: Vec): void;
  /** outⱼ += scale·aⱼⱼ, for a square matrix. */
  addDiagonal(out: Vec, scale?: number): void;
  /** The entries as compressed rows: the matrix's own arrays if it is stored so, else a new copy. */
  toSparse(): SparseData;
}

/**
 * The blocks of the symmetric quasi-definite matrix
 *
 *     [ diag(d) + Σ weight·Q     Aᵀ     ]
 *     [         A             −diag(e)  ]
 *
 * where A stacks `rows`. Eliminating the second block gives diag(d) + Σ weight·Q + Aᵀ·diag(1/e)·A.
 */
export interface SaddleBlocks {
  dimension: number;
  quadratics: readonly { Q: Matrix; weight: number }[];
  rows: readonly Matrix[];
  /**
   * Those of the matrices whose stored values may change between factorisations. They come straight from
   * `matrixFrom`, rows in compressed form. Of such a quadratic, only the lower triangle is read.
   */
  varying?: readonly Matrix[];
  /** Solvers with one key have one pattern, and analyse it once. By default, those with the same matrices do. */
  patternKey?: object;
}

/** Factorises one `SaddleBlocks` pattern many times. Accuracy must not depend on row or column units. */
export interface SaddleSolver {
  /**
   * Estimated cost of the next `factor` with this many free variables, in the time that a product takes
   * for one stored dense entry. Infinity where the factor would not fit in memory.
   */
  cost(freeCount: number): number;
  /** Estimated memory, in bytes, that this `factor` would take and keep. Infinity where `cost` is. */
  bytes(freeCount: number): number;
  /** What the next `cost` or `factor` may first spend on analysing the pattern, in the same unit. */
  readonly analysisCost: number;
  /**
   * d >= 0 has an entry per variable and e > 0 one per stacked row; e = Infinity drops the row.
   * Variables with free[j] = 0 are dropped. Pivots lost to rounding are replaced; their count is returned.
   */
  factor(d: Vec, e: Vec, free: Uint8Array | null): number;
  /** Solves in place for the right-hand side [x; y], with y = null for zeros. Dropped entries become 0. */
  solve(x: Vec, y: Vec | null): void;
  /**
   * Fixes more of the free variables, given in rising order, without a new factor. That loses accuracy if the
   * last one was ill-conditioned. Returns false where it would not pay; then call `factor`.
   */
  hold(variables: number[]): boolean;
}
