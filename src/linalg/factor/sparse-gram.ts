import { checkInterrupt } from '../interrupt.js';
import { kernels } from '../kernels/index.js';
import type { SparseGramJob } from '../kernels/sparse-types.js';
import { transposeSparse } from '../matrices/sparse-data.js';
import type { SparseData, Vec } from '../types.js';
import { gather } from '../vector.js';
import { indexVector, offerSpareCore, vector } from '../workspace.js';
import type { FreeVariables } from './block.js';
import { SCALAR_COST } from './costs.js';

const ROWS_BETWEEN_CHECKS = 128;
/** Of adding the product of two entries of a row, which waits on memory. */
const PAIR_COST = 10;

/** Sums Aᵀ·diag(1/e)·A of a sparse matrix into a dense triangle, a row at a time so that it stays in cache. */
export class SparseGram {
  private readonly columns: SparseData;
  private readonly weights: Vec;
  private readonly rowEnd: Int32Array;
  private readonly places: Int32Array;
  private readonly entries: Vec;

  /** For a matrix that varies: where among its values each of those of `columns` is. */
  private readonly positions: Int32Array | null;

  constructor(
    private readonly A: SparseData,
    varies: boolean,
  ) {
    this.columns = transposeSparse(varies ? { ...A, values: A.values.map((_, p) => p) } : A);
    this.positions = varies ? new Int32Array(this.columns.values) : null;
    this.weights = vector(A.rows);
    this.rowEnd = indexVector(A.rows);
    this.places = indexVector(A.indptr[A.rows]);
    this.entries = vector(A.indptr[A.rows]);
  }

  /** Of one `addTo`, where this many entries lie in free columns. */
  static cost(rows: number, entries: number): number {
    return SCALAR_COST * (rows + 3 * entries) + (PAIR_COST * entries ** 2) / (2 * rows);
  }

  addTo(out: Vec, e: Vec, { list, count }: FreeVariables): void {
    const { A, columns, weights, rowEnd, places, entries } = this;
    if (this.positions) gather(A.values, this.positions, columns.values);
    for (let i = 0; i < A.rows; i++) weights[i] = 1 / e[i];
    rowEnd.set(A.indptr.subarray(0, A.rows));
    const job = { columns, list, count, weights, rowStart: A.indptr, rowEnd, places, entries, out };
    for (let from = 0; from < count; from += ROWS_BETWEEN_CHECKS) {
      if (from > 0) checkInterrupt();
      offerSpareCore(SparseGram.cost(A.rows, entries.length) / PAIR_COST);
      (kernels.addSparseGram ?? addRows)(job, from, Math.min(count, from + ROWS_BETWEEN_CHECKS));
    }
  }
}

function addRows(job: SparseGramJob, from: number, to: number): void {
  const { list, count, weights, rowStart, rowEnd, places, entries, out } = job;
  const { indptr, indices, values } = job.columns;
  for (let a = from; a < to; a++) {
    for (let p = indptr[list[a]]; p < indptr[list[a] + 1]; p++) {
      const i = indices[p];
      if (weights[i] === 0) continue;
      const last = rowEnd[i]++;
      places[last] = a;
      entries[last] = values[p];
      const weighted = weights[i] * values[p];
      for (let q = rowStart[i]; q <= last; q++) out[a * count + places[q]] += weighted * entries[q];
    }
  }
}
