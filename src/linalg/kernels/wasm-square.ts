import type { SquareKernels } from './square-types.js';
import type { WasmRunner } from './wasm-runner.js';

/** With fewer rows left, a pass of the reduction is over before the second thread has joined in. */
const SPLIT_ROWS = 256;

export function wasmSquare(runner: WasmRunner): SquareKernels {
  const { memory } = runner;
  return {
    multiplySmall: (m, n, k, alpha, beta, a, aRow, aCol, b, bTransposed, c, symmetric) =>
      // prettier-ignore
      memory.call(() => runner.exports.multiplySmall(
        m, n, k, alpha, beta, memory.address(a), aRow, aCol, memory.address(b), bTransposed,
        memory.address(c, true), symmetric, memory.reserveUnzeroed(32 * k),
      )),
    multiplySparse: (n, a, b, c) =>
      memory.call(() => {
        const args = [n, memory.address(a), memory.address(b), memory.address(c, true)];
        runner.runHalves(n * n, 'multiplySparse', [...args, 0, n >> 1], [...args, n >> 1, n]);
      }),
    substituteRows: (count, cols, l, lOffset, lRow, lCol, b, bOffset, bRow) =>
      // prettier-ignore
      memory.call(() => runner.exports.substituteRows(
        count, cols, memory.address(l) + 8 * lOffset, lRow, lCol, memory.address(b, true) + 8 * bOffset, bRow,
      )),
    reduceRows: (a, size, from, to, d, e) =>
      memory.call(() => {
        const { exports } = runner;
        const matrix = memory.address(a, true);
        const diagonal = memory.address(d, true);
        const beside = memory.address(e, true);
        let k = from;
        for (; k < to && size - k > SPLIT_ROWS; k++) {
          exports.beginReduction(matrix, size, k, diagonal, beside);
          runner.runHalves((size - k) ** 2, 'passRows', [matrix, size, k, 0, 2], [matrix, size, k, 1, 2]);
          exports.endReduction(matrix, size, k, 2);
        }
        exports.reduceRows(matrix, size, k, to, diagonal, beside);
      }),
    chaseBulges: (d, e, from, to, last, end, basis, stride) =>
      // prettier-ignore
      memory.call(() => runner.exports.chaseBulges(
        memory.address(d, true), memory.address(e, true), from, to, last, end, memory.address(basis, true), stride,
      )),
    symmetrise: (n, a, share) =>
      memory.call(() => runner.exports.symmetrise(n, memory.address(a, true), share)),
    addTraces: ({ n, starts, is, js, values, mostLines }, Z, W, addresses, out, list, from, to) =>
      memory.call(() => {
        const inputs = [starts, is, js, values, Z, W, addresses].map((array) => memory.address(array));
        const args = [n, ...inputs, memory.address(out, true), memory.address(list)];
        const room = () => [16 * n * mostLines, 4 * mostLines].map((bytes) => memory.reserveUnzeroed(bytes));
        const work = 4 * (to - from) * starts[list[to - 1] + 1];
        runner.runHalves(
          work,
          'addTraces',
          [...args, from, to, ...room()],
          [...args, from + 1, to, ...room()],
        );
      }),
    solveSecular: (k, floor, lists, stride, vectors) =>
      memory.call(() => {
        const job = [k, memory.address(lists, true), stride];
        const out = [floor, memory.address(vectors, true)];
        const middle = 2 * (k >> 2);
        for (const phase of ['findRoots', 'fitWeights', 'formVectors'] as const) {
          runner.runHalves(8 * k * k, phase, [...job, 0, middle, ...out], [...job, middle, k, ...out]);
        }
      }),
  };
}
