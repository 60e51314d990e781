import type { Vec } from '../../linalg/types.js';
import { maxAbs } from '../../linalg/vector.js';
import { copyOf } from '../../linalg/workspace.js';
import type { Loss } from '../types.js';
import { rowLoss } from './row-loss.js';

/** ½Σ wᵢ(zᵢ − bᵢ)² */
export function squaredLoss(target?: Vec, rowWeights?: Vec): Loss {
  const b = target ? copyOf(target) : null;
  const weights = rowWeights ? copyOf(rowWeights) : null;
  return rowLoss({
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
    isQuadratic: true,
    lipschitz: weights ? maxAbs(weights) : 1,
    infimum: 0,
  });
}
