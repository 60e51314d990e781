// Cuts matrix-vector products in two. The cut depends on the matrix alone, never on the threads.
import type { MatrixData, Vec } from '../types.js';
import { Entry, SPLIT_WORK, VectorOperation, type RowKernels } from './types.js';
import type { WasmRunner } from './wasm-runner.js';

const entriesBefore = (A: MatrixData, row: number) => (A.format === 'csr' ? A.indptr[row] : row * A.cols);

/** The row that has about half of the entries before it. */
function middleRow(A: MatrixData, from: number, to: number): number {
  const goal = (entriesBefore(A, from) + entriesBefore(A, to)) / 2;
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (entriesBefore(A, middle) < goal) from = middle + 1;
    else to = middle;
  }
  return from;
}

export function wasmProducts(runner: WasmRunner): RowKernels {
  const { memory, results } = runner;

  function addresses(A: MatrixData): number[] {
    const values = memory.address(A.values);
    if (A.format === 'dense') return [values, 0, 0, A.cols];
    return [values, memory.address(A.indptr), memory.address(A.indices), A.cols];
  }

  /** The address of a list of x's nonzeros, if they are few enough to leave most of each row unread. */
  function supportOf(x: number, n: number): number {
    const most = Math.floor(n / 8);
    const support = memory.reserveUnzeroed(4 * (most + 1));
    return runner.exports.findSupport(x, n, most, support) ? support : 0;
  }

  /** Two halves need a second sum of every column, which pays when the columns are long enough. */
  function addByHalves(
    name: 'addTransposed' | 'addLossGradient',
    A: MatrixData,
    from: number,
    to: number,
    args: number[],
    out: Vec,
    scale: number,
  ): number {
    const matrix = addresses(A);
    const sums = memory.address(out, true);
    const work = entriesBefore(A, to) - entriesBefore(A, from);
    if (work < Math.max(SPLIT_WORK, A.cols * (A.format === 'csr' ? 4 : 16))) {
      return runner.exports[name](...matrix, from, to, ...args, sums, scale);
    }
    const middle = middleRow(A, from, to);
    const secondSums = memory.reserve(8 * A.cols);
    runner.runHalves(
      work,
      name,
      [...matrix, from, middle, ...args, sums, scale],
      [...matrix, middle, to, ...args, secondSums, scale],
    );
    runner.exports.vector(VectorOperation.combine, 0, A.cols, 1, 1, sums, secondSums, 0, sums);
    return results[0] + results[1];
  }

  return {
    times: (A, entry, from, to, x, out) =>
      memory.call(() => {
        const matrix = addresses(A);
        const input = memory.address(x);
        const maySkip = A.format === 'dense' && entry === Entry.plain && to - from >= 16;
        const args = [entry, input, memory.address(out, true), maySkip ? supportOf(input, A.cols) : 0];
        const work = entriesBefore(A, to) - entriesBefore(A, from);
        if (work < SPLIT_WORK) return void runner.exports.times(...matrix, from, to, ...args);
        const middle = middleRow(A, from, to);
        runner.runHalves(work, 'times', [...matrix, from, middle, ...args], [...matrix, middle, to, ...args]);
      }),
    addTransposed: (A, entry, from, to, u, out, scale) =>
      memory.call(() => addByHalves('addTransposed', A, from, to, [entry, memory.address(u)], out, scale)),
    addLossGradient: (A, kind, targets, weights, x, z, slope, out, scale) =>
      memory.call(() => {
        const loss = [kind, memory.address(targets), memory.address(weights)];
        const args = [...loss, memory.address(x), memory.address(z, true), memory.address(slope, true)];
        return addByHalves('addLossGradient', A, 0, A.rows, args, out, scale);
      }),
  };
}
