import { SPLIT_WORK, VectorOperation, type Kernels } from './types.js';
import { wasmBlocks } from './wasm-blocks.js';
import { wasmProducts } from './wasm-products.js';
import { WasmRunner } from './wasm-runner.js';
import { wasmSeparable } from './wasm-separable.js';
import { wasmPanels } from './wasm-sparse.js';
import { wasmSquare } from './wasm-square.js';

export function loadWasmKernels(): Kernels {
  const runner = new WasmRunner();
  const { memory, results } = runner;

  const vector: Kernels['vector'] = (operation, n, alpha, beta, a, b, c, out) =>
    memory.call(() => {
      const first = memory.address(a);
      const second = memory.address(b);
      const third = memory.address(c);
      const target = memory.address(out, true);
      if (n < SPLIT_WORK)
        return runner.exports.vector(operation, 0, n, alpha, beta, first, second, third, target);
      const args = [alpha, beta, first, second, third, target];
      const middle = 8 * Math.floor(n / 16);
      runner.runHalves(n, 'vector', [operation, 0, middle, ...args], [operation, middle, n, ...args]);
      return operation === VectorOperation.maxAbs
        ? Math.max(results[0], results[1])
        : results[0] + results[1];
    });

  return {
    name: 'wasm',
    memory,
    allowSecondThread: (allowed) => (runner.secondThreadAllowed = allowed),
    vector,
    multiDot(n, count, vectors, x, out) {
      for (let k = 0; k < count; k++)
        out[k] = vector(VectorOperation.dot, n, 0, 0, vectors[k], x, null, null);
    },
    multiAxpy(n, count, vectors, factors, y) {
      for (let k = 0; k < count; k++)
        vector(VectorOperation.combine, n, factors[k], 1, vectors[k], y, null, y);
    },
    evaluateLoss: (kind, targets, weights, z, slope, n) =>
      memory.call(() => {
        const inputs = [memory.address(targets), memory.address(weights), memory.address(z)];
        return runner.exports.evaluateLoss(kind, ...inputs, memory.address(slope, true), 0, n);
      }),
    evaluateSoftmax: (classes, labels, weights, z, slope, values, rows) =>
      memory.call(() => {
        const inputs = [labels, weights, z].map((array) => memory.address(array));
        const args = [classes, ...inputs, memory.address(slope, true), memory.address(values, true)];
        runner.runHalves(
          8 * rows * classes,
          'evaluateSoftmax',
          [...args, 0, rows >> 1],
          [...args, rows >> 1, rows],
        );
      }),
    products: wasmProducts(runner),
    separable: wasmSeparable(runner),
    square: wasmSquare(runner),
    panelsOf: (factor) => wasmPanels(runner, factor),
    ...wasmBlocks(runner),
  };
}
