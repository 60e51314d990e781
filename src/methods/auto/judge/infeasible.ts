import { checkInterrupt } from '../../../linalg/interrupt.js';
import type { Vec } from '../../../linalg/types.js';
import { clamp } from '../../../linalg/vector.js';
import type { Constraint } from '../../../problem/types.js';
import type { Evaluations } from '../../types.js';
import { AugmentedLagrangian } from '../engines/descent/lagrangian/augmented.js';
import { worstOf } from '../engines/descent/lagrangian/multipliers.js';
import { buildModel, forEachBound, NO_OBJECTIVE, type Model } from '../../model/model.js';

/** Relative violations below the first count as none; only those above the second are called a conflict. */
const VIOLATION = { none: 1e-10, conflict: 1e-9 };
const MAX_STEPS = 20_000;
const MAX_NAMES = 8;

export type Feasibility =
  { verdict: 'feasible'; x: Vec } | { verdict: 'infeasible'; message: string } | { verdict: 'unknown' };

/** The message for bounds that cross, or null. */
export function crossedBounds({ lower, upper, constraints }: Model): string | null {
  const j = lower.findIndex((limit, i) => limit > upper[i]);
  if (j < 0) return null;
  const culprits = constraints.filter((constraint) =>
    limitsAny(constraint, (variable, low, high) => variable === j && (low === lower[j] || high === upper[j])),
  );
  return `${conflict(culprits)} x[${j}] must be at least ${lower[j]} and at most ${upper[j]}.`;
}

/**
 * Minimises the squared distances from the constraints, within the bounds. A positive minimum proves that
 * they have no common point: its residuals are Farkas's multipliers, and name the sets in conflict.
 */
export function findFeasible(dimension: number, constraints: Constraint[], counts: Evaluations): Feasibility {
  const model = buildModel(dimension, NO_OBJECTIVE, constraints);
  const crossed = crossedBounds(model);
  if (crossed) return { verdict: 'infeasible', message: crossed };
  const distances = new AugmentedLagrangian(model, counts);
  const { walker, units } = distances;
  distances.setPenalties(
    units.variable.map((unit) => unit ** 2),
    1,
  );
  clamp(walker.current.x, model.lower, model.upper, walker.current.x);
  walker.refresh();
  const worst = () => worstOf(distances.violations());
  let steps = 0;
  const verdict = distances.descent.run({
    stepTolerance: Infinity,
    allowedError: ({ value }) => 1e-5 * value,
    isEnough: () => steps > MAX_STEPS || worst() <= VIOLATION.none,
    onStep() {
      steps++;
      checkInterrupt();
    },
  });
  if (worst() <= VIOLATION.conflict) return { verdict: 'feasible', x: walker.current.x };
  if (verdict !== 'converged' && !isStationary(distances)) return { verdict: 'unknown' };
  const share = worst().toPrecision(2);
  const detail = `The point that comes closest misses by ${share} of a constraint's own size.`;
  return { verdict: 'infeasible', message: `${conflict(culpritsAt(distances))} ${detail}` };
}

/** By convexity, a common point would have to lie a million times farther out than x. */
function isStationary({ walker: { cell, current }, units }: AugmentedLagrangian): boolean {
  const extent = Math.max(units.extent(current.x), units.limitExtent());
  const slope = cell.slope.reduce((sum, entry, j) => sum + Math.abs(entry) * units.variable[j], 0);
  return extent > 0 && 1e6 * extent * slope <= current.value;
}

/** The constraints that pull on the closest point, and the bounds that hold it against them. */
function culpritsAt(distances: AugmentedLagrangian): Constraint[] {
  const { model, penalties, walker } = distances;
  const { x, gradient, value, losses } = walker.current;
  const pulls = (j: number) => gradient[j] ** 2 * walker.metric.inverse[j] > 1e-12 * value;
  const pulling = new Set(
    penalties.filter((_, k) => losses[k] > 1e-12 * value).map(({ part }) => part.source),
  );
  return model.constraints.filter(
    (constraint) =>
      pulling.has(constraint) ||
      limitsAny(constraint, (j, low, high) => pulls(j) && x[j] === (gradient[j] > 0 ? low : high)),
  );
}

function limitsAny(
  constraint: Constraint,
  test: (variable: number, low: number, high: number) => boolean,
): boolean {
  let found = false;
  forEachBound(constraint, (j, { lower, upper }, i) => (found ||= test(j, lower[i], upper[i])));
  return found;
}

function conflict(culprits: Constraint[]): string {
  const names = culprits.slice(0, MAX_NAMES).map(({ name }) => name);
  if (culprits.length > MAX_NAMES) names.push(`${culprits.length - MAX_NAMES} more`);
  return `No point satisfies ${new Intl.ListFormat('en-GB').format(names)}${names.length > 1 ? ' together' : ''}.`;
}
