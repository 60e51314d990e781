import type { Matrix, SparseData, Vec } from '../types.js';
import { axpy } from '../vector.js';
import { indexVector } from '../workspace.js';

const DENSITY_SAMPLES = 200;

/** One matrix of a saddle system, read in the form that each back end wants. */
export class Block {
  private compressed: SparseData | null = null;
  private diagonal: Vec | null = null;

  /** `offset` is a row block's first row in the stack; `weight` multiplies a quadratic. */
  constructor(
    readonly A: Matrix,
    readonly offset: number,
    readonly weight = 1,
    readonly varies = false,
  ) {}

  get sparse(): SparseData {
    return (this.compressed ??= this.A.toSparse());
  }

  /** out += weight·(a quadratic's diagonal) */
  addDiagonal(out: Vec): void {
    const { A, weight } = this;
    if (this.varies || A.dense) return A.addDiagonal(out, weight);
    if (!this.diagonal) A.addDiagonal((this.diagonal = new Float64Array(A.rows)));
    axpy(weight, this.diagonal, out);
  }

  /** The share of densely stored entries that are not zero, from a sample. */
  sampleDensity(): number {
    const values = this.A.dense?.data.values;
    if (!values?.length) return 0;
    let nonzeros = 0;
    for (let s = 0; s < DENSITY_SAMPLES; s++) {
      if (values[Math.floor(((s * Math.SQRT2) % 1) * values.length)] !== 0) nonzeros++;
    }
    return nonzeros / DENSITY_SAMPLES;
  }

  /** This block's stretch of a vector with an entry per stacked row. */
  within(stacked: Vec): Vec {
    return stacked.length === this.A.rows
      ? stacked
      : stacked.subarray(this.offset, this.offset + this.A.rows);
  }
}

/** A saddle system whose diagonal quadratics and selection rows have been folded into d. */
export interface CoupledBlocks {
  dimension: number;
  /** Of the whole stack, with the folded rows. */
  rowCount: number;
  quadratics: Block[];
  rows: Block[];
  patternKey?: object;
}

/** One way to factorise. `solve` leaves the entries of y that belong to folded rows alone. */
export interface BackEnd {
  cost(freeCount: number): number;
  bytes(freeCount: number): number;
  factor(d: Vec, e: Vec, free: FreeVariables): number;
  solve(x: Vec, y: Vec | null): void;
}

/** The variables that are not dropped: list[0..count), with place[list[k]] = k and −1 for the others. */
export class FreeVariables {
  count = 0;
  readonly list: Int32Array;
  readonly place: Int32Array;

  constructor(dimension: number) {
    this.list = indexVector(dimension);
    this.place = indexVector(dimension);
  }

  choose(free: Uint8Array | null): void {
    const { list, place } = this;
    let count = 0;
    for (let j = 0; j < place.length; j++) {
      if (free && !free[j]) place[j] = -1;
      else list[(place[j] = count++)] = j;
    }
    this.count = count;
  }
}
