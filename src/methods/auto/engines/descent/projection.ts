import type { Projection } from '../../../../catalog/types.js';
import { checkInterrupt } from '../../../../linalg/interrupt.js';
import type { Vec } from '../../../../linalg/types.js';
import { clamp } from '../../../../linalg/vector.js';
import { filled, vector } from '../../../../linalg/workspace.js';
import type { Constraint } from '../../../../problem/types.js';
import { Accuracy } from '../../../model/accuracy.js';
import { AugmentedLagrangian } from './lagrangian/augmented.js';
import { runMultipliers } from './lagrangian/multipliers.js';
import { buildModel } from '../../../model/model.js';
import { squaredDistance } from '../../../model/squares.js';
import { silentObserver } from '../../types.js';

/** Makes constraints hold to 1e-12 of their own size. */
const PROJECTION_TOLERANCE = 1e-8;
const PENALTY_STRENGTH = 1e3;

/** The projection onto sets that have a common point but no direct projection, by the method of multipliers. */
export function solvedProjection(
  constraints: Constraint[],
  dimension: number,
  weights: Vec | null,
  newtonSteps = Infinity,
): Projection {
  const target = vector(dimension);
  const model = buildModel(dimension, squaredDistance(target, weights), constraints);
  const observer = silentObserver();
  const lagrangian = new AugmentedLagrangian(model, observer.counts);
  const inverseWeights = filled(dimension, 1).map((one, j) => (weights ? one / weights[j] : one));
  const { walker, penalties } = lagrangian;
  const attempt = (strength: number) => {
    lagrangian.setPenalties(inverseWeights, strength);
    const accuracy = new Accuracy(model, PROJECTION_TOLERANCE);
    return runMultipliers(lagrangian, { accuracy, observer, newtonSteps }) === 'converged';
  };
  return (point, out) => {
    checkInterrupt();
    target.set(point);
    // The last projection is usually a good start; a cold one is the fallback.
    clamp(walker.current.x, model.lower, model.upper, walker.current.x);
    if (!attempt(PENALTY_STRENGTH)) {
      for (const { y } of penalties) y.fill(0);
      clamp(target, model.lower, model.upper, walker.current.x);
      attempt(1);
    }
    out.set(walker.current.x);
  };
}
