import {
  countLines,
  MAX_TRACE_LINES,
  tracesInto,
  type SparseSymmetrics,
} from '../../../../../linalg/square.js';
import type { SparseData, Vec } from '../../../../../linalg/types.js';
import { indexVector, resident, vector } from '../../../../../linalg/workspace.js';
import type { Block } from './semidefinite.js';
import { WholeRows, type SchurScratch } from './whole-rows.js';

/** In the time of a product with one dense entry: an entry in a kernel and in a plain loop, a multiplication, a call. */
const COST = { entry: 4, gather: 12, kernel: 0.25, call: 4000 };

/**
 * One block's share of the Schur complement, trace(Fp·Z·Fq·S⁻¹), where Fp is the matrix that variable p
 * multiplies. As in Fujisawa, Kojima and Nakata (1997), each row is found in whichever way is cheaper:
 * from a table of the few lines that Fp touches, against the sparser matrices, or from the whole of Z·Fp·S⁻¹.
 */
export class SchurBlock {
  /** Those that the block depends on, the sparsest first. */
  readonly variables: Int32Array;
  readonly cost: number = 0;
  /** The lower triangle of each Fp, with its diagonal halved. */
  private readonly matrices: SparseSymmetrics;
  private readonly thinRows: Int32Array;
  private addThinRows: ((Z: Vec, inverse: Vec) => void) | null = null;
  private readonly wholeRows: WholeRows | null;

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
    const [indptr, values] = [indexVector(touched.length + 1), vector(total)];
    touched.forEach((variable, p) => {
      indptr[p + 1] = indptr[p] + counts[variable];
      counts[variable] = indptr[p];
    });
    const [is, js] = [indexVector(total), indexVector(total)];
    forEachLowerEntry(block, A, (variable, i, j, value) => {
      const at = counts[variable]++;
      is[at] = i;
      js[at] = j;
      values[at] = i === j ? value / 2 : value;
    });
    for (const variable of touched) counts[variable] = 0;
    this.matrices = { n, starts: indptr, is, js, values, mostLines: 0 };
    const [thin, others]: number[][] = [[], []];
    const seenBy = new Int32Array(n).fill(-1);
    for (let p = 0; p < touched.length; p++) {
      const lines = countLines(this.matrices, p, seenBy);
      const own = indptr[p + 1] - indptr[p];
      const byTable = COST.entry * n * (lines + 2 * own) + (COST.entry + lines) * indptr[p + 1];
      const whole =
        COST.call +
        (2 * COST.kernel * lines + 2) * n * n +
        COST.entry * indptr[p + 1] +
        COST.gather * lines * n;
      const isThin = lines <= MAX_TRACE_LINES && byTable <= whole;
      (isThin ? thin : others).push(p);
      if (isThin) this.matrices.mostLines = Math.max(this.matrices.mostLines, lines);
      this.cost += (isThin ? byTable : whole) + COST.entry * p;
    }
    this.thinRows = resident(Int32Array.from(thin));
    this.wholeRows = others.length > 0 ? new WholeRows(block, this.matrices, others) : null;
  }

  /** Adds the entry of variables[p] and variables[q], for q <= p, at out[addresses[p·(p + 1)/2 + q]], the same at each call. */
  addTo(out: Vec, addresses: Int32Array, scratch: SchurScratch): void {
    this.addThinRows ??= tracesInto(this.matrices, this.thinRows, addresses, out);
    this.addThinRows(this.block.Z, this.block.inverse);
    this.wholeRows?.addTo(out, addresses, scratch);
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
