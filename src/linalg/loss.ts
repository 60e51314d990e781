import { requireIndices, requireLength } from './checks.js';
import { kernels } from './kernels/index.js';
import { LossKind } from './kernels/types.js';
import type { KernelLoss, Vec } from './types.js';
import { sum } from './vector.js';
import { indexVector, offerSpareCore, vector } from './workspace.js';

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

export interface SoftmaxKernel {
  /** Σᵢ wᵢ·(log Σₖ exp zᵢₖ − zᵢ,yᵢ), whose gradient goes to `slope`. */
  evaluate(z: Vec, slope: Vec): number;
  /** pᵢₖ = exp zᵢₖ / Σₖ exp zᵢₖ */
  probabilities(z: Vec, p: Vec): void;
}

export function softmaxKernel(classes: number, labels: Vec, weights: Vec): SoftmaxKernel {
  const rows = labels.length;
  const places = indexVector(rows);
  places.set(labels);
  requireIndices(places, classes);
  requireLength(weights, rows);
  const values = vector(rows);
  function run(rowWeights: Vec | null, z: Vec, out: Vec): Vec {
    requireLength(z, rows * classes);
    requireLength(out, rows * classes);
    offerSpareCore(8 * rows * classes);
    kernels.evaluateSoftmax(classes, places, rowWeights, z, out, values, rows);
    return values;
  }
  return { evaluate: (z, slope) => sum(run(weights, z, slope)), probabilities: (z, p) => run(null, z, p) };
}
