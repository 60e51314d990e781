import { gemm, type Strided } from '../../linalg/dense.js';
import type { Vec } from '../../linalg/types.js';
import { multiply } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';

/** A row-major matrix with this many columns. */
export function plain(values: Vec, cols: number): Strided {
  return { values, offset: 0, rowStride: cols, colStride: 1 };
}

/** The transpose of a row-major matrix with this many columns. */
export function transposed(values: Vec, cols: number): Strided {
  return { values, offset: 0, rowStride: 1, colStride: cols };
}

/**
 * Coordinates for height×width matrices: X = Lᵀ·S·R, where the k rows of L, and those of R, are orthonormal.
 * L and R are read at each call, so a decomposer may refill them.
 */
export class Frame {
  readonly height: number;
  readonly width: number;
  /** k×width */
  private readonly half: Vec;
  private readonly squares: Vec;

  constructor(
    readonly k: number,
    readonly L: Vec,
    readonly R: Vec,
  ) {
    this.height = L.length / k;
    this.width = R.length / k;
    this.half = vector(R.length);
    this.squares = vector(Math.max(L.length, R.length));
  }

  /** The frame of the orthonormal rows of V, which are in this one's coordinates. */
  within(V: Vec): Frame {
    const { k } = this;
    const rank = V.length / k;
    const [L, R] = [this.L, this.R].map((side) => {
      const [length, own] = [side.length / k, vector((rank * side.length) / k)];
      gemm(rank, length, k, 1, plain(V, k), plain(side, length), plain(own, length));
      return own;
    });
    return new Frame(rank, L, R);
  }

  /** S = L·X·Rᵀ */
  compress(X: Vec, S: Vec): void {
    const { k, height, width, half } = this;
    gemm(k, width, height, 1, plain(this.L, height), plain(X, width), plain(half.fill(0), width));
    gemm(k, k, width, 1, plain(half, width), transposed(this.R, width), plain(S.fill(0), k));
  }

  /** X += Lᵀ·S·R */
  addExpanded(S: Vec, X: Vec): void {
    this.timesRight(S, this.R);
    this.addLeftTimes(this.L, X);
  }

  /** X += (L∘L)ᵀ·S·(R∘R): the diagonal of the map that multiplies each coordinate by its entry of S. */
  addDiagonalOf(S: Vec, X: Vec): void {
    multiply(this.R, this.R, this.squares);
    this.timesRight(S, this.squares);
    multiply(this.L, this.L, this.squares);
    this.addLeftTimes(this.squares, X);
  }

  /** X = Lᵀ·diag(values)·R, skipping the zeros at either end of `values`. */
  compose(values: Vec, X: Vec): void {
    const { height, width, half, L, R } = this;
    let from = 0;
    let to = this.k;
    while (from < to && values[from] === 0) from++;
    while (from < to && values[to - 1] === 0) to--;
    for (let i = from; i < to; i++) {
      for (let j = 0; j < width; j++) half[(i - from) * width + j] = values[i] * R[i * width + j];
    }
    const left = { ...transposed(L, height), offset: from * height };
    gemm(height, width, to - from, 1, left, plain(half, width), plain(X.fill(0), width));
  }

  private timesRight(S: Vec, R: Vec): void {
    const { k, width, half } = this;
    gemm(k, width, k, 1, plain(S, k), plain(R, width), plain(half.fill(0), width));
  }

  private addLeftTimes(L: Vec, X: Vec): void {
    const { k, height, width, half } = this;
    gemm(height, width, k, 1, transposed(L, height), plain(half, width), plain(X, width));
  }
}
