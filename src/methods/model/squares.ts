import type { Loss } from '../../catalog/types.js';
import { identity } from '../../linalg/matrix.js';
import type { Vec } from '../../linalg/types.js';
import { filled } from '../../linalg/workspace.js';
import type { Objective } from '../../problem/types.js';
import { NO_OBJECTIVE } from './model.js';

/** ½Σ wᵢ(zᵢ − targetᵢ)², which reads both vectors at each evaluation. A null target is 0. */
export function squaresLoss(target: Vec | null, weights: Vec): Required<Pick<Loss, 'rowwise'>> & Loss {
  function evaluateRows(z: Vec, slope: Vec, from: number, to: number): number {
    let twice = 0;
    for (let i = from; i < to; i++) {
      const residual = target ? z[i] - target[i] : z[i];
      slope[i] = weights[i] * residual;
      twice += slope[i] * residual;
    }
    return twice / 2;
  }
  return {
    isQuadratic: true,
    infimum: 0,
    rowwise: { evaluateRows, kernel: { kind: 'squared', b: target, weights } },
    evaluate: (z, slope) => evaluateRows(z, slope, 0, z.length),
    curvature: (_, diagonal) => diagonal.set(weights),
  };
}

/** ½‖x − target‖² in the space with these weights. */
export function squaredDistance(target: Vec, weights: Vec | null): Objective {
  const loss = squaresLoss(target, weights ?? filled(target.length, 1));
  return { ...NO_OBJECTIVE, losses: [{ A: identity(target.length), loss, weight: 1 }] };
}
