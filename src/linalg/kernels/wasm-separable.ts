import type { SeparableKernels } from './separable-types.js';
import type { KernelArray } from './types.js';
import type { WasmRunner } from './wasm-runner.js';

export function wasmSeparable(runner: WasmRunner): SeparableKernels {
  const { memory } = runner;
  /** The kernel takes the same arguments, with addresses for arrays. It writes those at these positions. */
  const kernel =
    (name: keyof SeparableKernels, ...written: number[]) =>
    (...call: (number | KernelArray | null)[]) =>
      memory.call(() =>
        runner.exports[name](
          ...call.map((value, k) =>
            typeof value === 'number' ? value : memory.address(value, written.includes(k)),
          ),
        ),
      );
  return {
    firstOutside: kernel('firstOutside'),
    holdSlopes: kernel('holdSlopes', 5, 6, 7),
    keepFlagged: kernel('keepFlagged', 3),
    stepWithin: kernel('stepWithin', 7),
    sumFalls: kernel('sumFalls'),
    shrinkToKinks: kernel('shrinkToKinks', 7),
    chooseSides: kernel('chooseSides', 8, 9, 10),
    sumKinks: kernel('sumKinks'),
    sweepCoordinates: kernel('sweepCoordinates', 7, 8),
    poolViolators: kernel('poolViolators', 6),
  };
}
