import { checkInterrupt } from '../../../../../linalg/interrupt.js';
import { SparseMatrix } from '../../../../../linalg/matrices/stored.js';
import { multiply, symmetrise, type SparseSymmetrics } from '../../../../../linalg/square.js';
import type { SparseData, Vec } from '../../../../../linalg/types.js';
import { gather } from '../../../../../linalg/vector.js';
import { indexVector, vector } from '../../../../../linalg/workspace.js';
import type { Block } from './semidefinite.js';

/** From this share of nonzeros on, the matrices Fq are faster as the rows of a dense matrix. */
const DENSE_SHARE = 0.08;
/** Rows that then share one product. */
const BATCH = 48;

/** Room for one block at a time. */
export class SchurScratch {
  readonly lines: Vec;
  readonly product: Vec;
  readonly whole: Vec;
  readonly rows: Vec;
  readonly slotOf: Int32Array;

  constructor(side: number, dimension: number) {
    [this.lines, this.product, this.whole] = [0, 1, 2].map(() => vector(side * side));
    this.rows = vector(BATCH * dimension);
    this.slotOf = new Int32Array(side).fill(-1);
  }
}

/** The rows p of trace(Fp·Z·Fq·S⁻¹) that are found from the whole of Z·Fp·S⁻¹. */
export class WholeRows {
  /** Row q times a symmetric matrix is the trace of their product. */
  private readonly traces: SparseData;
  /** The same on the lower triangle alone, whose places these are; with room for a batch of such triangles. */
  private readonly dense: { places: Int32Array; traces: Vec; batch: Vec } | null = null;

  constructor(
    private readonly block: Block,
    private readonly matrices: SparseSymmetrics,
    private readonly list: number[],
  ) {
    const { n, starts, is, js, values } = matrices;
    const rows = list.at(-1)! + 1;
    const [indices, doubled] = [indexVector(starts[rows]), vector(starts[rows])];
    for (let e = 0; e < indices.length; e++) {
      indices[e] = is[e] * n + js[e];
      doubled[e] = 2 * values[e];
    }
    this.traces = { format: 'csr', rows, cols: n * n, indptr: starts, indices, values: doubled };
    const size = (n * (n + 1)) / 2;
    if (indices.length < DENSE_SHARE * rows * size || 2 * list.length < BATCH) return;
    const [places, traces] = [indexVector(size), vector(rows * size)];
    for (let i = 0, at = 0; i < n; i++) for (let j = 0; j <= i; j++) places[at++] = i * n + j;
    for (let q = 0, e = 0; q < rows; q++) {
      for (; e < starts[q + 1]; e++) traces[q * size + (is[e] * (is[e] + 1)) / 2 + js[e]] += doubled[e];
    }
    this.dense = { places, traces, batch: vector(BATCH * size) };
  }

  /** Adds the entries q <= p at out[addresses[p·(p + 1)/2 + q]]. */
  addTo(out: Vec, addresses: Int32Array, scratch: SchurScratch): void {
    const { list, dense } = this;
    const { rows } = scratch;
    for (let from = 0; from < list.length; from += dense ? BATCH : 1) {
      const batch = list.slice(from, from + (dense ? BATCH : 1));
      const width = batch.at(-1)! + 1;
      this.findRows(batch, width, scratch);
      batch.forEach((p, k) => {
        for (let q = 0, at = (p * (p + 1)) / 2; q <= p; q++) out[addresses[at + q]] += rows[k * width + q];
      });
      checkInterrupt();
    }
  }

  private findRows(batch: number[], width: number, scratch: SchurScratch): void {
    const { dense, traces } = this;
    if (!dense) {
      this.formWhole(batch[0], scratch);
      return new SparseMatrix({ ...traces, rows: width }).times(scratch.whole, scratch.rows);
    }
    const size = dense.places.length;
    batch.forEach((p, k) => {
      this.formWhole(p, scratch);
      gather(scratch.whole, dense.places, dense.batch.subarray(k * size));
    });
    multiply('ABt', batch.length, width, size, dense.batch, dense.traces, scratch.rows);
  }

  /** whole = sym(Z·Fp·S⁻¹). Only the lines of Fp that are not zero take part. */
  private formWhole(p: number, { lines, product, whole, slotOf }: SchurScratch): void {
    const { starts, is, js, values } = this.matrices;
    const { n, Z, inverse } = this.block;
    const used: number[] = [];
    for (let own = starts[p]; own < starts[p + 1]; own++) {
      if (slotOf[is[own]] < 0) slotOf[is[own]] = used.push(is[own]) - 1;
      if (slotOf[js[own]] < 0) slotOf[js[own]] = used.push(js[own]) - 1;
    }
    const count = used.length;
    if (count === n) for (let line = 0; line < n; line++) slotOf[line] = line;
    whole.fill(0, 0, count * count);
    for (let own = starts[p]; own < starts[p + 1]; own++) {
      whole[slotOf[is[own]] * count + slotOf[js[own]]] += values[own];
      whole[slotOf[js[own]] * count + slotOf[is[own]]] += values[own];
    }
    multiply('AB', count, n, count, whole, linesOf(n, inverse, used, lines), product);
    multiply('AtB', n, n, count, linesOf(n, Z, used, lines), product, whole);
    symmetrise(n, whole);
    for (const line of used) slotOf[line] = -1;
  }
}

/** The matrix itself if these are all of its lines. */
function linesOf(n: number, matrix: Vec, lines: number[], out: Vec): Vec {
  if (lines.length === n) return matrix;
  for (let slot = 0; slot < lines.length; slot++) {
    for (let k = 0, at = lines[slot] * n; k < n; k++) out[slot * n + k] = matrix[at + k];
  }
  return out;
}
