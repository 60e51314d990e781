import { PANEL_WIDTH, type BlockProduct, type Kernels, type Operand } from './types.js';
import type { WasmRunner } from './wasm-runner.js';

/** As in assembly/gemm.ts. */
const BLOCK_ROWS = 64;

export function wasmBlocks(
  runner: WasmRunner,
): Pick<Kernels, 'addBlockProduct' | 'factorPanel' | 'choleskySolve'> {
  const { memory } = runner;

  function addresses({ values, offset, lineStride, depthStride, lines, depths }: Operand): number[] {
    return [
      memory.address(values) + 8 * offset,
      lineStride,
      depthStride,
      memory.address(lines),
      memory.address(depths),
    ];
  }

  function packB({ b, n, k, weights }: BlockProduct): number {
    const packed = memory.reserve(8 * (n + 3) * k);
    const middle = 4 * Math.floor(n / 8);
    const part = (from: number, to: number) => [
      ...addresses(b),
      from,
      to,
      k,
      memory.address(weights),
      packed + 8 * from * k,
    ];
    runner.runHalves(2 * n * k, 'pack', part(0, middle), part(middle, n));
    return packed;
  }

  function multiply(product: BlockProduct): void {
    const { m, n, k, alpha, a, c, cOffset, cStride, lower } = product;
    const target = memory.address(c, true) + 8 * cOffset;
    const args = [...addresses(a), m, n, k, alpha, packB(product), target, cStride, Number(lower)];
    const part = (index: number) => [...args, index, memory.reserveUnzeroed(8 * BLOCK_ROWS * k)];
    runner.runHalves(m > BLOCK_ROWS ? m * n * k : 0, 'multiplyRows', part(0), part(1));
  }

  return {
    addBlockProduct: (product) => memory.call(() => multiply(product)),
    factorPanel: (a, n, from, to, diagonal, tolerance) =>
      memory.call(() => {
        const panel = [memory.address(a, true), n, from, to];
        const replaced = runner.exports.factorTriangle(...panel, memory.address(diagonal), tolerance);
        const middle = (to + n) >> 1;
        runner.runHalves(
          (n - to) * PANEL_WIDTH ** 2,
          'solvePanelRows',
          [...panel, to, middle],
          [...panel, middle, n],
        );
        return replaced;
      }),
    choleskySolve: (l, n, x) =>
      memory.call(() => runner.exports.choleskySolve(memory.address(l), n, memory.address(x, true))),
  };
}
