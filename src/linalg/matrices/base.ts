import { requireLength } from '../checks.js';
import { Entry } from '../kernels/types.js';
import type { Matrix, RowLoss, SparseData, Vec } from '../types.js';

/** Derives every product of `Matrix` from two, which take the kind of entry as an argument. */
export abstract class BaseMatrix implements Matrix {
  constructor(
    readonly rows: number,
    readonly cols: number,
    readonly nonzeros: number,
  ) {}

  /** outᵢ = Σⱼ entry(aᵢⱼ, xⱼ) */
  protected abstract sumRows(entry: Entry, x: Vec, out: Vec): void;
  /** outⱼ += scale·Σᵢ entry(aᵢⱼ, uᵢ) */
  protected abstract addColumnSums(entry: Entry, u: Vec, out: Vec, scale: number): void;
  abstract toSparse(): SparseData;

  times(x: Vec, out: Vec): void {
    this.requireSizes(out, x);
    this.sumRows(Entry.plain, x, out);
  }

  addTransposeTimes(u: Vec, out: Vec, scale = 1): void {
    this.requireSizes(u, out);
    this.addColumnSums(Entry.plain, u, out, scale);
  }

  addLossGradient(loss: RowLoss, x: Vec, z: Vec, slope: Vec, out: Vec, scale = 1): number {
    this.times(x, z);
    const value = loss.evaluateRows(z, slope, 0, this.rows);
    this.addTransposeTimes(slope, out, scale);
    return value;
  }

  absTimes(x: Vec, out: Vec): void {
    this.requireSizes(out, x);
    this.sumRows(Entry.absolute, x, out);
  }

  addAbsTransposeTimes(u: Vec, out: Vec, scale = 1): void {
    this.requireSizes(u, out);
    this.addColumnSums(Entry.absolute, u, out, scale);
  }

  addColumnSquares(rowWeights: Vec | null, out: Vec, scale = 1): void {
    this.requireSizes(rowWeights, out);
    this.addColumnSums(Entry.squared, rowWeights ?? ones(this.rows), out, scale);
  }

  rowSquares(columnWeights: Vec | null, out: Vec): void {
    this.requireSizes(out, columnWeights);
    this.sumRows(Entry.squared, columnWeights ?? ones(this.cols), out);
  }

  addDiagonal(out: Vec, scale = 1): void {
    const { indptr, indices, values } = this.toSparse();
    for (let i = 0; i < this.rows; i++) {
      for (let p = indptr[i]; p < indptr[i + 1]; p++) if (indices[p] === i) out[i] += scale * values[p];
    }
  }

  protected requireSizes(perRow: Vec | null, perColumn: Vec | null): void {
    requireLength(perRow, this.rows);
    requireLength(perColumn, this.cols);
  }
}

let sharedOnes = new WeakRef(new Float64Array(0));

/** At least n ones, to be read only. */
function ones(n: number): Vec {
  let values = sharedOnes.deref();
  if (!values || values.length < n) sharedOnes = new WeakRef((values = new Float64Array(n).fill(1)));
  return values;
}

/** `sumRows` of any matrix, through its public products. */
export function sumRowsOf(A: Matrix, entry: Entry, x: Vec, out: Vec): void {
  if (entry === Entry.plain) A.times(x, out);
  else if (entry === Entry.absolute) A.absTimes(x, out);
  else A.rowSquares(x, out);
}

/** `addColumnSums` of any matrix, through its public products. */
export function addColumnSumsOf(A: Matrix, entry: Entry, u: Vec, out: Vec, scale: number): void {
  if (entry === Entry.plain) A.addTransposeTimes(u, out, scale);
  else if (entry === Entry.absolute) A.addAbsTransposeTimes(u, out, scale);
  else A.addColumnSquares(u, out, scale);
}
