import { withInterrupt } from '../../linalg/interrupt.js';
import { distance } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import type { MethodChoice } from '../../problem/types.js';
import { assess } from '../model/assess.js';
import { findFeasible } from '../auto/judge/infeasible.js';
import { multipliersOf } from '../auto/judge/prices.js';
import { solvedProjection } from '../auto/projection.js';
import { silentObserver } from '../auto/types.js';
import { moveIntoDomain } from '../domain.js';
import { feasibleSet } from '../feasible/index.js';
import { anchorOf } from '../paper/armijo-nearest.js';
import { runPaperMethod } from '../paper/index.js';
import type { Run } from '../run.js';
import type { Setting } from '../setting.js';
import type { Ending } from '../types.js';
import { Judge, NoMinimiser, type Reference } from './judge.js';

/** Where A2's cut touches a curved set, rounding ε in the level moves the iterate by about √ε. */
const TANGENT_ROUNDING = 1e-5;

/**
 * Runs one of the paper's methods under a judge, which lets x be `stepShare` × tolerance from a minimiser.
 */
export function runJudged(
  setting: Setting,
  run: Run,
  method: MethodChoice,
  stepShare: number,
): { ending: Ending; reference: Reference | null } {
  const problem = { ...setting.problem, method };
  const { constraints, dimension, weights } = problem;
  const anchor = method.name === 'armijo-nearest' ? anchorOf(problem) : null;
  const start = vector(dimension);
  start.set(anchor ?? problem.start ?? start);
  const noPoint = (outcome: Ending['outcome'], message: string) => ({
    ending: { outcome, message, x: null },
    reference: null,
  });
  if (!setting.directProjection) {
    const feasibility = findFeasible(dimension, constraints, silentObserver().counts);
    if (feasibility.verdict === 'infeasible') return noPoint('infeasible', feasibility.message);
  }
  const solved = () => feasibleSet(constraints, dimension, weights, solvedProjection).project;
  const project = setting.directProjection ?? solved();
  project(start, start);
  run.evaluations.projection++;
  const projected = start.slice();
  const outside = moveIntoDomain(problem, project, start);
  if (outside) return noPoint('infeasible', outside);
  // A2's argument needs x⁰ = P(a); from any other start its distances bound nothing.
  const boundsDistance = anchor && projected.every((value, j) => value === start[j]);
  const judge = new Judge(setting, start, anchor, stepShare * problem.stop.tolerance);
  try {
    const ending = runPaperMethod(problem, run, {
      project,
      start,
      judge: judge.accepts,
      solvedCopy: setting.directProjection ? undefined : solved(),
    });
    const { reference } = judge;
    if (anchor)
      ending.distanceLowerBound =
        distance(boundsDistance ? ending.x! : projected, anchor, weights) * (1 - TANGENT_ROUNDING);
    if (reference) withInterrupt(null, () => addEvidence(ending, setting, reference));
    return { ending, reference };
  } catch (error) {
    if (error instanceof NoMinimiser) return noPoint(error.outcome, error.message);
    throw error;
  }
}

function addEvidence(
  ending: Ending,
  { model, original }: Setting,
  { x, duals, objective, gap }: Reference,
): void {
  if (gap !== null) ending.minimumBound = objective - gap;
  if (ending.outcome !== 'optimal') return;
  ending.multipliers = multipliersOf(assess(model, x, duals, silentObserver().counts), original.constraints);
}
