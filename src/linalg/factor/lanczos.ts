import { checkInterrupt } from '../interrupt.js';
import { matrixFrom } from '../matrix.js';
import type { MatrixData, Vec } from '../types.js';
import { axpy, dot, multiply, norm, scale } from '../vector.js';
import { vector } from '../workspace.js';

const [MIN_STEPS, MAX_STEPS] = [8, 300];
const NEGLIGIBLE_WORK = 1e6;

/**
 * Searches a Krylov space for v with vᵀ(SQS + shift·I)v < 0, where S = diag(scales). There is one exactly
 * when a pivot of the Lanczos tridiagonal matrix is negative. `allowance` is in the units of costs.ts.
 */
export function hasNegativeCurvature(
  data: MatrixData,
  scales: Vec,
  shift: number,
  allowance: number,
): boolean {
  // The shortest search finds little, and a dense matrix is factorised anyway once there is more time.
  const leastWork = MIN_STEPS * data.values.length;
  if (data.format === 'dense' && leastWork > Math.max(allowance, NEGLIGIBLE_WORK)) return false;
  const Q = matrixFrom(data);
  const stepCost = (data.format === 'dense' ? 1 : 4) * Q.nonzeros + 10 * Q.rows;
  const steps = Math.max(MIN_STEPS, Math.min(MAX_STEPS, allowance / stepCost));
  const scaled = vector(Q.rows);
  let [previous, current, next] = [vector(Q.rows), vector(Q.rows), vector(Q.rows)];
  for (let j = 0; j < Q.rows; j++) current[j] = Math.sin((j + 1) ** 2);
  scale(1 / norm(current), current);
  for (let step = 0, beta = 0, pivot = 1; step < steps; step++) {
    checkInterrupt();
    multiply(scales, current, scaled);
    Q.times(scaled, next);
    multiply(scales, next, next);
    axpy(-beta, previous, next);
    const alpha = dot(next, current);
    pivot = alpha + shift - (beta * beta) / pivot;
    if (pivot <= 0) return true;
    axpy(-alpha, current, next);
    beta = norm(next);
    if (beta <= shift) return false;
    scale(1 / beta, next);
    [previous, current, next] = [current, next, previous];
  }
  return false;
}
