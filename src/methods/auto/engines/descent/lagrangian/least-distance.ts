import { checkInterrupt } from '../../../../../linalg/interrupt.js';
import type { Vec } from '../../../../../linalg/types.js';
import { clamp } from '../../../../../linalg/vector.js';
import type { Model } from '../../../../model/model.js';
import type { Evaluations } from '../../../../types.js';
import { AugmentedLagrangian } from './augmented.js';
import { worstOf } from './multipliers.js';

/** The search ends at the first relative violation; above the second, it suggests a conflict. */
const VIOLATION = { none: 1e-10, conflict: 1e-9 };
const MAX_STEPS = 20_000;
/** The residuals balance only to the square root of this. */
const ACCURACY = 1e-12;

/**
 * Minimises the squared distances from the constraints, within the bounds. At a positive minimum, the
 * residuals are Farkas's multipliers. They are null where x meets the constraints.
 */
export function leastDistance(model: Model, counts: Evaluations): { x: Vec; multipliers: Vec[] | null } {
  const rows = model.rows.filter(({ price }) => !price);
  const bare = { ...model, losses: [], quadratics: [], linear: null, kinks: null, steep: [], rows };
  const distances = new AugmentedLagrangian(bare, counts);
  const { walker, units } = distances;
  distances.setPenalties(
    units.variable.map((unit) => unit ** 2),
    1,
  );
  clamp(walker.current.x, model.lower, model.upper, walker.current.x);
  walker.refresh();
  const worst = () => worstOf(distances.violations());
  let steps = 0;
  distances.descent.run({
    stepTolerance: Infinity,
    allowedError: ({ value }) => ACCURACY * value,
    isEnough: () => steps > MAX_STEPS || worst() <= VIOLATION.none,
    onStep() {
      steps++;
      checkInterrupt();
    },
  });
  const { x } = walker.current;
  if (worst() <= VIOLATION.conflict) return { x, multipliers: null };
  walker.refresh();
  const slopes = distances.slopes();
  const ofRows = model.rows.map(({ A, price }) => (price ? new Float64Array(A.rows) : slopes.shift()!));
  return { x, multipliers: [...ofRows, ...slopes] };
}
