import { MAX_SUPERNODE, type PanelKernels, type SparseFactor } from './sparse-types.js';
import type { WasmRunner } from './wasm-runner.js';

export function wasmPanels(runner: WasmRunner, factor: SparseFactor): PanelKernels {
  const { memory } = runner;
  const {
    panelCount,
    narrowCount,
    order,
    firstColumn,
    rowStart,
    rows,
    valueStart,
    panelOf,
    targetStart,
    targets,
  } = factor.pattern;
  const { values, pivots, magnitudes, waiting, nextWaiting, nextRow, rowAddress, replaced, permuted } =
    factor;
  const read = [order, firstColumn, rowStart, rows, valueStart, panelOf, targetStart, targets];
  const written = [values, pivots, magnitudes, waiting, nextWaiting, nextRow, rowAddress, replaced, permuted];

  /** The address of a `Factor` of assembly/factor.ts, for the length of one call. */
  function record(): number {
    const fields = [panelCount, narrowCount, factor.positiveCount];
    for (const array of read) fields.push(memory.address(array));
    for (const array of written) fields.push(memory.address(array, true));
    fields.push(memory.reserveUnzeroed(8 * 4 * MAX_SUPERNODE));
    return memory.address(new Int32Array(fields));
  }
  return {
    factorFrom: (first) => memory.call(() => runner.exports.factorPanels(record(), first)),
    solve: (b) => memory.call(() => runner.exports.solveFactored(record(), memory.address(b, true))),
  };
}
