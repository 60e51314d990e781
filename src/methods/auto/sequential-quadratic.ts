import type { Vec } from '../../linalg/types.js';
import { clamp, combine, sum } from '../../linalg/vector.js';
import { copyOf, vector, withWorkspace } from '../../linalg/workspace.js';
import type { LossPart } from '../../problem/types.js';
import { secondOrderOf } from '../model/differences.js';
import { SUFFICIENT_DECREASE } from './engines/descent/line.js';
import { assess, iterateOf, type Assessment } from '../model/assess.js';
import type { Model } from '../model/model.js';
import { solveQuadraticProgram } from './engines/interior-point/quadratic-program.js';
import { squaresLoss } from '../model/squares.js';
import { silentObserver, type Duals, type Observer } from './types.js';

const MAX_STEPS = 60;
/** Flat rows get this share of the mean curvature; it falls while whole steps succeed. */
const FLOOR = { first: 0.1, least: 1e-8 };

export const canUseQuadraticModels = ({ images, steep, losses }: Model): boolean =>
  images.length + steep.length === 0 && losses.every(({ loss }) => loss.rowwise);

/**
 * The paper's step in Newton's metric, for many linear constraints: w minimises a quadratic model over
 * the whole polyhedron, and Armijo's search runs from the feasible x to w. It proves nothing itself.
 */
export function descendByModels(
  model: Model,
  feasible: Vec,
  tolerance: number,
  observer: Observer,
): { x: Vec; duals: Duals | null } {
  const x = copyOf(feasible);
  let duals: Duals | null = null;
  let floor = FLOOR.first;
  const step = (): boolean => {
    const at = assess(model, x, null, observer.counts);
    const local = { ...model, losses: model.losses.map((part, k) => quadraticAt(part, at, k, floor)) };
    const found = solveQuadraticProgram(local, tolerance, silentObserver());
    if (found.quality === 'failed') return false;
    duals = { multipliers: found.duals.multipliers.map((y) => y.slice()), contacts: [] };
    const [before, after] = [x, found.x].map(
      (point) => assess(local, point, null, observer.counts).objective,
    );
    if (!(before - after > 1e-6 * tolerance * Math.abs(at.objective))) return false;
    const trial = vector(x.length);
    for (let alpha = 1; alpha > 1e-12; alpha /= 3) {
      combine(1 - alpha, x, alpha, found.x, trial);
      clamp(trial, model.lower, model.upper, trial);
      const next = assess(model, trial, duals, observer.counts);
      if (!(next.objective <= at.objective - SUFFICIENT_DECREASE * alpha * (before - after))) continue;
      x.set(trial);
      floor = alpha === 1 ? Math.max(floor / 5, FLOOR.least) : Math.min(floor * 5, 1);
      observer.onIterate({ ...iterateOf(next, 'quadratic models'), alpha });
      return true;
    }
    return false;
  };
  for (let steps = 0; steps < MAX_STEPS && withWorkspace(step);) steps++;
  return { x, duals };
}

/** The squares that share a loss's slope, and nearly its curvature, at the assessed point. */
function quadraticAt(part: LossPart, { point }: Assessment, k: number, floor: number): LossPart {
  if (part.loss.isQuadratic) return part;
  const [z, slope] = [point.z[k], point.slope[k]];
  const weights = vector(z.length);
  secondOrderOf(part.loss, z.length).curvature(z, weights);
  const secant = sum(slope.map(Math.abs)) / sum(z.map(Math.abs));
  const least = floor * ([sum(weights) / z.length, secant].find((size) => size > 0 && size < Infinity) ?? 1);
  weights.forEach((curvature, i) => (weights[i] = Math.max(curvature, least)));
  return {
    ...part,
    loss: squaresLoss(
      z.map((value, i) => value - slope[i] / weights[i]),
      weights,
    ),
  };
}
