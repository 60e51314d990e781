import type { Vec } from '../../linalg/types.js';
import { combine, maxAbs, multiply, weightedDot } from '../../linalg/vector.js';
import { resident } from '../../linalg/workspace.js';
import type { Loss } from '../types.js';
import { infiniteIfNaN, rowLoss } from './row-loss.js';

/** ½Σ wᵢ(zᵢ − bᵢ)² */
export function squaredLoss(target?: Vec, rowWeights?: Vec): Loss {
  const b = target ? resident(target) : null;
  const weights = rowWeights ? resident(rowWeights) : null;
  const byRows = rowLoss({
    weights,
    kernel: { kind: 'squared', b, weights },
    evaluateRows(z, slope, from, to) {
      let sum = 0;
      for (let i = from; i < to; i++) {
        const r = b ? z[i] - b[i] : z[i];
        const weighted = weights ? weights[i] * r : r;
        slope[i] = weighted;
        sum += weighted * r;
      }
      return sum / 2;
    },
    curvature(_, diagonal) {
      if (weights) diagonal.set(weights);
      else diagonal.fill(1);
    },
    formOfRow: (form, z, weight, i) => form.addSquare(z.minus(b?.[i] ?? 0), weight),
    isQuadratic: true,
    lipschitz: weights ? maxAbs(weights) : 1,
    infimum: 0,
  });
  // Line searches evaluate all rows at once, which the vector kernels do faster than the loop above.
  function evaluate(z: Vec, slope: Vec): number {
    if (b) combine(1, z, -1, b, slope);
    else slope.set(z);
    const value = weightedDot(slope, slope, weights) / 2;
    if (weights) multiply(slope, weights, slope);
    return infiniteIfNaN(value);
  }
  return { ...byRows, evaluate };
}
