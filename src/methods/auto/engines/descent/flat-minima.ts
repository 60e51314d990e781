import { squaredLoss } from '../../../../catalog/losses/squared.js';
import type { Vec } from '../../../../linalg/types.js';
import { dot, maxAbs, norm } from '../../../../linalg/vector.js';
import { vector } from '../../../../linalg/workspace.js';
import type { LossPart } from '../../../../problem/types.js';
import { Accuracy } from '../../../model/accuracy.js';
import { assess, iterateOf, magnitudeOf, type Assessment } from '../../../model/assess.js';
import type { Reached } from './goal.js';
import { Minimiser } from './minimiser.js';
import type { Model } from '../../../model/model.js';
import { silentObserver, type Observer } from '../../types.js';

/** A row that adds less than this share of the problem's size may belong at its flat minimum. */
const NEGLIGIBLE = 1e-12;
/** A residual counts as 0 at this share of its row's terms. */
const ZERO = 1e-9;
const MAX_ROUNDS = 4;
const PATIENCE = 200;

/** The rows of one loss that are tried at its flat minimum. */
interface Trial {
  position: number;
  center: Vec;
  /** The size of each row's terms; 0 for a row that is not tried. */
  sizes: Vec;
}

export const hasFlatMinimum = ({ losses }: Model): boolean => losses.some(({ loss }) => loss.flatMinimum);

/**
 * Rounding hides |r|ᵖ while r is still 1e-16^(1/p), so a minimiser with r = 0 is found only that well.
 * This adds r² for such rows and solves again. If they all vanish, so do the added slopes, and the new
 * point minimises the true objective. Returns null where no row belongs at 0.
 */
export function settleFlatMinima(
  model: Model,
  found: Reached,
  accuracy: Accuracy,
  observer: Observer,
): Reached | null {
  const { x } = found;
  const before = assess(model, x, null, observer.counts);
  const magnitude = magnitudeOf(before) + Math.abs(before.objective);
  const size = Math.max(magnitude, accuracy.scale < Infinity ? accuracy.scale : 0);
  const trials = model.losses.flatMap((_, position) => trialOf(before, position, NEGLIGIBLE * size) ?? []);
  const quiet = silentObserver(observer.counts);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    if (trials.every(({ sizes }) => maxAbs(sizes) === 0)) return null;
    if (trials.every((trial) => offRows(trial, before, ZERO / 100).length === 0)) return found;
    const squares = trials.map((trial) => squaresOf(model, trial, size));
    const sharp = { ...model, losses: [...model.losses, ...squares] };
    const solution = new Minimiser(sharp, new Accuracy(sharp, accuracy.tolerance), quiet, PATIENCE).solve(
      x,
      null,
    );
    if (!solution.hasConverged) return { hasConverged: false, x, duals: null };
    const after = assess(model, solution.x, solution.duals, observer.counts);
    if (trials.filter((trial) => dropOffRows(trial, after)).length > 0) continue;
    if (riseOfLagrangian(before, after) > NEGLIGIBLE * magnitude) return null;
    observer.onIterate(iterateOf(after, 'newton'));
    return solution;
  }
  return null;
}

/** Unlike f's own, this rise does not depend on how closely each point meets the constraints. */
function riseOfLagrangian(before: Assessment, after: Assessment): number {
  const { model, duals } = after;
  return after.products.reduce((rise, z, k) => {
    if (!duals || model.rows[k]?.price) return rise;
    return rise + dot(duals.multipliers[k], z) - dot(duals.multipliers[k], before.products[k]);
  }, after.objective - before.objective);
}

function trialOf({ model, point }: Assessment, position: number, negligible: number): Trial | null {
  const { A, loss, weight } = model.losses[position];
  if (!loss.flatMinimum) return null;
  const { center, weights } = loss.flatMinimum;
  const [z, slope] = [point.z[position], point.slope[position]];
  const sizes = vector(A.rows);
  A.absTimes(point.x, sizes);
  const typical = (norm(sizes) + norm(center)) / Math.sqrt(A.rows);
  sizes.forEach((terms, i) => {
    const value = loss.rowwise ? weight * slope[i] * (z[i] - center[i]) : point.losses[position];
    const isTried = value <= negligible && weights?.[i] !== 0;
    sizes[i] = isTried ? terms + Math.abs(center[i]) + 1e-3 * typical : 0;
  });
  return { position, center, sizes };
}

const squaresOf = ({ losses }: Model, { position, center, sizes }: Trial, weight: number): LossPart => ({
  ...losses[position],
  weight,
  loss: squaredLoss(
    center,
    sizes.map((size) => (size > 0 ? size ** -2 : 0)),
  ),
});

function offRows({ position, center, sizes }: Trial, { point }: Assessment, share: number): number[] {
  const z = point.z[position];
  return [...sizes.keys()].filter((i) => sizes[i] > 0 && Math.abs(z[i] - center[i]) > share * sizes[i]);
}

/** Stops trying the rows that did not reach 0, and says whether there were any. */
function dropOffRows(trial: Trial, at: Assessment): boolean {
  const rows = offRows(trial, at, ZERO);
  for (const i of rows) trial.sizes[i] = 0;
  return rows.length > 0;
}
