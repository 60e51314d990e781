import { fromTriplets } from '../../../../catalog/sparse.js';
import { graphOf } from '../../../../linalg/factor/sparse/graph.js';
import { fillReducingOrder } from '../../../../linalg/factor/sparse/ordering.js';
import { checkInterrupt } from '../../../../linalg/interrupt.js';
import type { SparseData } from '../../../../linalg/types.js';
import { axpy } from '../../../../linalg/vector.js';
import { vector, withWorkspace } from '../../../../linalg/workspace.js';

/** With the diagonal scaled to 1, a pivot below this for each variable of its block is rounding. */
const ROUNDING = 4 * Number.EPSILON;

/** A block with at most this many places for each stored entry is factorised as a dense one. */
const DENSE_ENOUGH = 16;

/** Takes one row of a block's factor. */
type Emit = (columns: number[], entries: number[]) => void;

/** A sparse F with FᵀF = Q up to rounding, for a positive semidefinite Q of any rank. */
export function squareRoot(Q: SparseData): SparseData {
  const [row, col, values]: number[][] = [[], [], []];
  let rank = 0;
  for (const { variables, scales, block } of connectedBlocks(Q)) {
    const isDense = block.rows ** 2 <= DENSE_ENOUGH * block.values.length;
    (isDense ? factorWithPivots : factorSparsely)(block, (columns, entries) => {
      columns.forEach((k, p) => {
        row.push(rank);
        col.push(variables[k]);
        values.push(entries[p] * scales[k]);
      });
      rank++;
    });
  }
  return fromTriplets(rank, Q.cols, {
    row: Int32Array.from(row),
    col: Int32Array.from(col),
    values: Float64Array.from(values),
  });
}

/** The sets of variables that Q joins, each with its part of Q divided by `scales` to a diagonal of 1. */
function* connectedBlocks({ rows, indptr, indices, values }: SparseData) {
  const roots = new Float64Array(rows);
  for (let i = 0; i < rows; i++)
    for (let p = indptr[i]; p < indptr[i + 1]; p++) if (indices[p] === i) roots[i] = Math.sqrt(values[p]);
  const place = new Int32Array(rows).fill(-1);
  for (let first = 0; first < rows; first++) {
    if (place[first] >= 0 || !(roots[first] > 0)) continue;
    const variables = [first];
    const [starts, columns, entries]: number[][] = [[0], [], []];
    place[first] = 0;
    for (const i of variables) {
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const j = indices[p];
        if (values[p] === 0 || !(roots[j] > 0)) continue;
        if (place[j] < 0) place[j] = variables.push(j) - 1;
        columns.push(place[j]);
        entries.push(values[p] / roots[i] / roots[j]);
      }
      starts.push(columns.length);
    }
    const block: SparseData = {
      format: 'csr',
      rows: variables.length,
      cols: variables.length,
      indptr: Int32Array.from(starts),
      indices: Int32Array.from(columns),
      values: Float64Array.from(entries),
    };
    yield { variables, scales: variables.map((j) => roots[j]), block };
  }
}

/** Cholesky's method on the largest pivot left, which stops at the rank. */
function factorWithPivots({ rows: n, indptr, indices, values }: SparseData, emit: Emit): void {
  withWorkspace(() => {
    const pivots = new Float64Array(n).fill(1);
    const done: Float64Array[] = [];
    for (;;) {
      checkInterrupt();
      const k = pivots.reduce((best, pivot, j) => (pivot > pivots[best] ? j : best), 0);
      if (pivots[k] <= ROUNDING * n) return;
      const row = vector(n);
      for (let p = indptr[k]; p < indptr[k + 1]; p++) row[indices[p]] = values[p];
      for (const earlier of done) axpy(-earlier[k], earlier, row);
      const root = Math.sqrt(pivots[k]);
      const columns: number[] = [];
      for (let j = 0; j < n; j++) {
        row[j] = pivots[j] === -Infinity ? 0 : row[j] / root;
        pivots[j] -= row[j] * row[j];
        if (row[j] !== 0) columns.push(j);
      }
      pivots[k] = -Infinity;
      done.push(row);
      emit(
        columns,
        columns.map((j) => row[j]),
      );
    }
  });
}

/** Cholesky's method in an order with little fill. A pivot that is lost to rounding is raised to that level. */
function factorSparsely(block: SparseData, emit: Emit): void {
  const { rows: n, indptr, indices, values } = block;
  const order = fillReducingOrder(graphOf(n, [{ data: block, offset: 0, weight: 1 }]), Infinity)!;
  /** For each variable yet to come, the finished rows that hold it. */
  const holders = Array.from(
    { length: n },
    () => [] as { columns: number[]; entries: number[]; own: number }[],
  );
  const [isDone, sums, seenAt] = [new Uint8Array(n), new Float64Array(n), new Int32Array(n).fill(-1)];
  for (const k of order) {
    checkInterrupt();
    const columns: number[] = [];
    const add = (j: number, value: number) => {
      if (isDone[j]) return;
      if (seenAt[j] !== k) [seenAt[j], sums[j], columns[columns.length]] = [k, 0, j];
      sums[j] += value;
    };
    for (let p = indptr[k]; p < indptr[k + 1]; p++) add(indices[p], values[p]);
    for (const { columns, entries, own } of holders[k]) columns.forEach((j, p) => add(j, -own * entries[p]));
    isDone[k] = 1;
    holders[k] = [];
    if (columns.every((j) => Math.abs(sums[j]) <= ROUNDING * n)) continue;
    const root = Math.sqrt((sums[k] = Math.max(sums[k], ROUNDING * n)));
    const entries = columns.map((j) => sums[j] / root);
    columns.forEach((j, p) => j !== k && holders[j].push({ columns, entries, own: entries[p] }));
    emit(columns, entries);
  }
}
