// Step sizes read off the problem, so that no default depends on the units of x or of f.
import { spectralNormBound } from '../../linalg/matrix.js';
import type { Vec } from '../../linalg/types.js';
import { norm } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import type { CompiledProblem, Constraint } from '../../problem/types.js';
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
  const typical = typicalLength(iterate) / iterate.gradientNorm;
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

function typicalLength({ x, weights, value, gradientNorm, problem }: Iterate): number {
  const fromStart = Math.max(norm(x, weights), Math.abs(value) / gradientNorm);
  if (fromStart > 0) return fromStart;
  const extent = problem.constraints.reduce((largest, next) => Math.max(largest, extentOf(next)), 0);
  return (extent || 1) * Math.sqrt(weights ? weights.reduce((total, w) => total + w) : x.length);
}

/** The largest finite limit that a set states, in the units of x. */
function extentOf({ set: { bounds, rows, image } }: Constraint): number {
  let extent = 0;
  const include = (limits: Vec, squares?: Vec): void =>
    limits.forEach((limit, i) => {
      const length = Math.abs(limit) / Math.sqrt(squares?.[i] ?? 1);
      if (length < Infinity) extent = Math.max(extent, length);
    });
  if (bounds) [bounds.lower, bounds.upper].forEach((limits) => include(limits));
  for (const part of [rows, image?.body.enclosure && { A: image.A, ...image.body.enclosure }]) {
    if (!part) continue;
    const squares = vector(part.A.rows);
    part.A.rowSquares(null, squares);
    [part.lower, part.upper].forEach((limits) => include(limits, squares));
  }
  return extent;
}
