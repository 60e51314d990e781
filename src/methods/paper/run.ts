import { distance } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import type { MethodChoice } from '../../problem/types.js';
import { noMinimiser } from '../auto/certificate.js';
import { findFeasible } from '../auto/index.js';
import { solvedProjection } from '../auto/engines/descent/projection.js';
import { silentObserver } from '../auto/types.js';
import { moveIntoDomain } from './domain-start.js';
import { feasibleSet } from '../feasible/index.js';
import { buildModel, NO_OBJECTIVE } from '../model/model.js';
import { anchorOf } from './armijo-nearest.js';
import { runPaperMethod } from './index.js';
import type { Run } from '../run.js';
import type { Setting } from '../setting.js';
import type { Ending } from '../types.js';
import { Arrival, NoMinimiser, type Reference } from './arrival.js';

/** Where A2's cut touches a curved set, rounding ε in the level moves the iterate by about √ε. */
const TANGENT_ROUNDING = 1e-5;

/**
 * Runs one of the paper's methods until x is at most `stepShare` × tolerance from a minimiser.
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
  const noPoint = (verdict: NoMinimiser['verdict']) => ({
    ending: noMinimiser(setting, run, verdict),
    reference: null,
  });
  if (!setting.directProjection) {
    const model = buildModel(dimension, NO_OBJECTIVE, constraints);
    const feasibility = findFeasible(model, {
      tolerance: problem.stop.tolerance,
      observer: silentObserver(),
    });
    if (feasibility.outcome === 'infeasible') return noPoint(feasibility);
  }
  const solved = () => feasibleSet(constraints, dimension, weights, solvedProjection).project;
  const project = setting.directProjection ?? solved();
  project(start, start);
  run.evaluations.projection++;
  const projected = start.slice();
  const outside = moveIntoDomain(problem, project, start);
  if (outside) return noPoint(outside);
  // A2's argument needs x⁰ = P(a); from any other start its distances bound nothing.
  const boundsDistance = anchor && projected.every((value, j) => value === start[j]);
  const arrival = new Arrival(setting, start, anchor, stepShare * problem.stop.tolerance);
  try {
    const ending = runPaperMethod(problem, run, {
      project,
      start,
      judge: arrival.accepts,
      solvedCopy: setting.directProjection ? undefined : solved(),
    });
    const { reference } = arrival;
    if (anchor)
      ending.distanceLowerBound =
        distance(boundsDistance ? ending.x! : projected, anchor, weights) * (1 - TANGENT_ROUNDING);
    return { ending: { ...reference?.evidence, ...ending }, reference };
  } catch (error) {
    if (error instanceof NoMinimiser) return noPoint(error.verdict);
    throw error;
  }
}
