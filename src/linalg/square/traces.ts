import { requireIndices, requireLength } from '../checks.js';
import { checkInterrupt } from '../interrupt.js';
import { kernels } from '../kernels/index.js';
import { MAX_TRACE_LINES, type SparseSymmetrics } from '../kernels/square-types.js';
import type { Vec } from '../types.js';
import { offerSpareCore } from '../workspace.js';

export { MAX_TRACE_LINES, type SparseSymmetrics } from '../kernels/square-types.js';

const WORK_BETWEEN_CHECKS = 1 << 25;

/**
 * A function of the symmetric Z and W. For each p of the ascending `list` and every q <= p, it adds
 * trace(Fp·Z·Fq·W) to out[addresses[p·(p + 1)/2 + q]]. The addresses must be distinct, and no list may change.
 */
export function tracesInto(
  F: SparseSymmetrics,
  list: Int32Array,
  addresses: Int32Array,
  out: Vec,
): (Z: Vec, W: Vec) => void {
  const { n, starts, is, js, values, mostLines } = F;
  const rows = (list.at(-1) ?? -1) + 1;
  requireIndices(list, Math.min(rows, starts.length - 1));
  for (const entries of [is, js, values]) requireLength(entries, starts[rows]);
  requireIndices(starts.subarray(0, rows), starts[rows] + 1);
  for (const lines of [is, js]) requireIndices(lines, n);
  requireLength(addresses, (rows * (rows + 1)) / 2);
  requireIndices(addresses, out.length);
  const seenBy = new Int32Array(n).fill(-1);
  if (mostLines > MAX_TRACE_LINES || list.some((p) => countLines(F, p, seenBy) > mostLines))
    throw new RangeError('A matrix has more lines than there is room for');
  const rowWork = (starts[rows] + n * mostLines) * (mostLines + 4);
  const batch = Math.ceil(WORK_BETWEEN_CHECKS / rowWork);
  return (Z, W) => {
    requireLength(Z, n * n);
    requireLength(W, n * n);
    for (let from = 0; from < list.length; from += batch) {
      if (from > 0) checkInterrupt();
      offerSpareCore(list.length * rowWork);
      kernels.square.addTraces(F, Z, W, addresses, out, list, from, Math.min(list.length, from + batch));
    }
  };
}

/** How many rows of Fp are not zero. `seenBy` has an entry per row, none of them p. */
export function countLines({ starts, is, js }: SparseSymmetrics, p: number, seenBy: Int32Array): number {
  let lines = 0;
  for (let e = starts[p]; e < starts[p + 1]; e++) {
    if (seenBy[is[e]] !== p) lines++;
    seenBy[is[e]] = p;
    if (seenBy[js[e]] !== p) lines++;
    seenBy[js[e]] = p;
  }
  return lines;
}
