import { requireLength } from './checks.js';
import { kernels } from './kernels/index.js';
import { LossKind } from './kernels/types.js';
import type { KernelLoss, Vec } from './types.js';

/** The loss's vector of b or of signs, once it and the weights are known to cover these rows. */
export function checkedTargets(loss: KernelLoss, rows: number): Vec | null {
  const targets = loss.kind === 'squared' ? loss.b : loss.signs;
  requireLength(targets, rows);
  requireLength(loss.weights, rows);
  return targets;
}

/** Writes ∇g(z) to `slope` and returns g(z). */
export function evaluateKernelLoss(loss: KernelLoss, z: Vec, slope: Vec): number {
  requireLength(slope, z.length);
  return kernels.evaluateLoss(
    LossKind[loss.kind],
    checkedTargets(loss, z.length),
    loss.weights,
    z,
    slope,
    z.length,
  );
}
