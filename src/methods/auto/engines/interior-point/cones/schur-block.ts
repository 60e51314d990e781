import { checkInterrupt } from '../../../../../linalg/interrupt.js';
import { multiply } from '../../../../../linalg/square.js';
import type { SparseData, Vec } from '../../../../../linalg/types.js';
import { vector } from '../../../../../linalg/workspace.js';
import { emptyRows } from '../compressed.js';
import type { Block } from './semidefinite.js';

/** In the time of a product with one dense entry: a pair of entries, a multiplication in a kernel, a call. */
const COST = { pair: 20, kernel: 0.25, entry: 4, call: 1500 };
const WORK_BETWEEN_CHECKS = 3e7;

/** Room for one block at a time. */
export class SchurScratch {
  readonly lines: Vec;
  readonly product: Vec;
  readonly whole: Vec;
  readonly row: Vec;
  readonly slotOf: Int32Array;

  constructor(side: number, dimension: number) {
    [this.lines, this.product, this.whole] = [0, 1, 2].map(() => vector(side * side));
    this.row = vector(dimension);
    this.slotOf = new Int32Array(side).fill(-1);
  }
}

/**
 * One block's share of the Schur complement, trace(Fp·Z·Fq·S⁻¹), where Fp is the matrix that variable p
 * multiplies. As in Fujisawa, Kojima and Nakata (1997), each row is found in whichever way is cheaper:
 * entry by entry against the sparser matrices, or from the whole of Z·Fp·S⁻¹.
 */
export class SchurBlock {
  /** Those that the block depends on, the sparsest first. */
  readonly variables: Int32Array;
  readonly cost: number = 0;
  /** Row p is the lower triangle of Fp, with its diagonal halved; entry (i, j) is in column i·n + j. */
  private readonly triangles: SparseData;
  private readonly is: Int32Array;
  private readonly js: Int32Array;
  private readonly isWhole: Uint8Array;

  /** `counts` has an entry for each variable, and is left as zeros. */
  constructor(
    private readonly block: Block,
    A: SparseData,
    counts: Int32Array,
  ) {
    const { n } = block;
    const touched: number[] = [];
    let total = 0;
    forEachLowerEntry(block, A, (variable) => {
      if (counts[variable]++ === 0) touched.push(variable);
      total++;
    });
    this.variables = Int32Array.from(touched.sort((p, q) => counts[p] - counts[q] || p - q));
    const { indptr, indices, values } = (this.triangles = emptyRows(touched.length, n * n, total));
    touched.forEach((variable, p) => {
      indptr[p + 1] = indptr[p] + counts[variable];
      counts[variable] = indptr[p];
    });
    [this.is, this.js] = [new Int32Array(total), new Int32Array(total)];
    forEachLowerEntry(block, A, (variable, i, j, value) => {
      const at = counts[variable]++;
      indices[at] = (this.is[at] = i) * n + (this.js[at] = j);
      values[at] = i === j ? value / 2 : value;
    });
    for (const variable of touched) counts[variable] = 0;
    this.isWhole = new Uint8Array(touched.length);
    for (let p = 0; p < touched.length; p++) {
      const own = indptr[p + 1] - indptr[p];
      const lines = Math.min(n, 2 * own);
      const byEntries = COST.pair * own * indptr[p + 1];
      const whole = COST.call + (2 * COST.kernel * lines + 2) * n * n + COST.entry * (total + 3 * lines * n);
      this.isWhole[p] = +(whole < byEntries);
      this.cost += Math.min(whole, byEntries) + COST.entry * p;
    }
  }

  /** Adds the entry of variables[p] and variables[q], for q <= p, at out[addresses[p·(p + 1)/2 + q]]. */
  addTo(out: Vec, addresses: Int32Array, scratch: SchurScratch): void {
    const { row } = scratch;
    const rowsBetweenChecks = Math.ceil((WORK_BETWEEN_CHECKS * this.variables.length) / this.cost);
    for (let p = 0, at = 0; p < this.variables.length; p++) {
      if ((p + 1) % rowsBetweenChecks === 0) checkInterrupt();
      if (this.isWhole[p]) this.findFromWhole(p, scratch);
      else this.findByEntries(p, row);
      for (let q = 0; q <= p; q++) out[addresses[at++]] += row[q];
    }
  }

  private findByEntries(p: number, row: Vec): void {
    const { is, js } = this;
    const { indptr, values } = this.triangles;
    const { n, Z, inverse } = this.block;
    for (let q = 0; q <= p; q++) row[q] = 0;
    for (let own = indptr[p]; own < indptr[p + 1]; own++) {
      const i = is[own] * n;
      const j = js[own] * n;
      const value = values[own];
      for (let q = 0, other = 0; q <= p; q++) {
        let total = 0;
        for (const end = indptr[q + 1]; other < end; other++) {
          const k = is[other];
          const l = js[other];
          const straight = Z[i + k] * inverse[j + l] + Z[j + l] * inverse[i + k];
          total += values[other] * (straight + Z[i + l] * inverse[j + k] + Z[j + k] * inverse[i + l]);
        }
        row[q] += value * total;
      }
    }
  }

  /** Only the lines of Fp that are not zero take part. */
  private findFromWhole(p: number, { lines, product, whole, row, slotOf }: SchurScratch): void {
    const { is, js } = this;
    const { indptr, values } = this.triangles;
    const { n, Z, inverse } = this.block;
    const used: number[] = [];
    for (let own = indptr[p]; own < indptr[p + 1]; own++) {
      if (slotOf[is[own]] < 0) slotOf[is[own]] = used.push(is[own]) - 1;
      if (slotOf[js[own]] < 0) slotOf[js[own]] = used.push(js[own]) - 1;
    }
    const count = used.length;
    whole.fill(0, 0, count * count);
    for (let own = indptr[p]; own < indptr[p + 1]; own++) {
      whole[slotOf[is[own]] * count + slotOf[js[own]]] += values[own];
      whole[slotOf[js[own]] * count + slotOf[is[own]]] += values[own];
    }
    copyLines(n, inverse, used, lines);
    multiply('AB', count, n, count, whole, lines, product);
    copyLines(n, Z, used, lines);
    multiply('AtB', n, n, count, lines, product, whole);
    for (const line of used) slotOf[line] = -1;
    for (let q = 0, other = 0; q <= p; q++) {
      let total = 0;
      for (const end = indptr[q + 1]; other < end; other++)
        total += values[other] * (whole[is[other] * n + js[other]] + whole[js[other] * n + is[other]]);
      row[q] = total;
    }
  }
}

function copyLines(n: number, from: Vec, lines: number[], out: Vec): void {
  for (let slot = 0; slot < lines.length; slot++) {
    for (let k = 0, at = lines[slot] * n; k < n; k++) out[slot * n + k] = from[at + k];
  }
}

function forEachLowerEntry(
  { n, start }: Block,
  { indptr, indices, values }: SparseData,
  visit: (variable: number, i: number, j: number, value: number) => void,
): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0, row = start + i * n; j <= i; j++, row++) {
      for (let p = indptr[row]; p < indptr[row + 1]; p++)
        if (values[p] !== 0) visit(indices[p], i, j, values[p]);
    }
  }
}
