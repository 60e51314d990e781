import { requireLength } from '../checks.js';
import { checkInterrupt } from '../interrupt.js';
import { kernels } from '../kernels/index.js';
import type { SparseSymmetrics } from '../kernels/square-types.js';
import type { Vec } from '../types.js';
import { offerSpareCore } from '../workspace.js';

export { MAX_TRACE_LINES, type SparseSymmetrics } from '../kernels/square-types.js';

const WORK_BETWEEN_CHECKS = 1 << 25;

/**
 * For each p of the ascending `list` and every q <= p, adds trace(Fp·Z·Fq·W) to out[addresses[p·(p + 1)/2 + q]].
 * Z and W are symmetric. The caller answers for the indices, and the addresses must be distinct.
 */
export function addTraces(
  F: SparseSymmetrics,
  list: Int32Array,
  Z: Vec,
  W: Vec,
  addresses: Int32Array,
  out: Vec,
): void {
  if (list.length === 0) return;
  const rows = list[list.length - 1] + 1;
  requireLength(Z, F.n * F.n);
  requireLength(W, F.n * F.n);
  requireLength(addresses, (rows * (rows + 1)) / 2);
  const rowWork = (F.starts[rows] + F.n * F.mostLines) * (F.mostLines + 4);
  const batch = Math.ceil(WORK_BETWEEN_CHECKS / rowWork);
  for (let from = 0; from < list.length; from += batch) {
    if (from > 0) checkInterrupt();
    offerSpareCore(list.length * rowWork);
    kernels.square.addTraces(F, Z, W, addresses, out, list, from, Math.min(list.length, from + batch));
  }
}
