// Step sizes read off the problem, so that no default depends on the units of x or of f.
import { spectralNormBound } from '../../linalg/matrix.js';
import type { CompiledProblem } from '../../problem/types.js';
import type { Iterate } from './iterate.js';

const PROBE_FACTOR = 4;
const MAX_PROBES = 40;

/** A Lipschitz constant of ∇f in the problem's space, or null if some term has none. */
export function lipschitzConstant({ objective, weights }: CompiledProblem): number | null {
  let total = 0;
  for (const { A, loss, weight } of objective.losses) {
    if (loss.lipschitz === undefined) return null;
    total += weight * loss.lipschitz * spectralNormBound(A) ** 2;
  }
  for (const { Q, weight } of objective.quadratics) total += weight * spectralNormBound(Q);
  return weights ? total / weights.reduce((least, w) => Math.min(least, w)) : total;
}

/**
 * About the β that minimises f(x − β∇f), and exactly that for a quadratic. Where f is straight along the
 * gradient, the β that moves x by a length typical of the problem.
 */
export function naturalStep(iterate: Iterate): number {
  if (iterate.gradientNorm === 0) return 1;
  const typical = iterate.typicalLength / iterate.gradientNorm;
  const line = iterate.along(iterate.gradient);
  const slopeLost = (beta: number): number => {
    const lost = Number.isFinite(line.changeAt(-beta)) ? 1 - line.slope / line.initialSlope : Infinity;
    return Number.isNaN(lost) ? Infinity : lost;
  };
  // Bracket the β at which half of the slope is gone, then take a secant step.
  let beta = typical;
  let lost = slopeLost(beta);
  for (let probes = 0; lost < 0.5; probes++) {
    if (probes === MAX_PROBES) return typical;
    lost = slopeLost((beta *= PROBE_FACTOR));
  }
  for (let probes = 0; probes < MAX_PROBES; probes++) {
    const nearer = slopeLost(beta / PROBE_FACTOR);
    if (nearer < 0.5) break;
    beta /= PROBE_FACTOR;
    lost = nearer;
  }
  return beta / Math.min(lost, PROBE_FACTOR);
}
