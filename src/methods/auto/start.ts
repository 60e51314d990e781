import type { Vec } from '../../linalg/types.js';
import { areEqual } from '../../linalg/vector.js';
import { withWorkspace } from '../../linalg/workspace.js';
import { assess } from '../model/assess.js';
import { violationOf } from '../model/violation.js';
import type { Setting } from '../setting.js';
import { minimise } from './index.js';
import { dualsFrom } from './prices.js';
import type { Request, Verdict } from './types.js';

/** A start is abandoned at once if its objective is above the default start's by this many times its size. */
const FAR_ABOVE = 1e4;

/**
 * Runs the loop from `start`, which lies in the bounds and the domain. Far from the origin steps are
 * slow and rounding can hide an error, so where the start proves poor the default one takes over.
 */
export function minimiseFrom(setting: Setting, start: Vec, request: Request): Verdict {
  const { model, problem } = setting;
  // Multipliers come with the solution of a like problem, which needs no comparison.
  if (problem.startMultipliers || isPromising(setting, start, request)) {
    const duals = problem.startMultipliers && dualsFrom(model, start, problem.startMultipliers);
    const first = minimise(model, { ...request, start, duals, isHasty: true });
    if (first.outcome === 'optimal' ? !first.restsOnRounding : first.outcome !== 'stalled') return first;
  }
  return minimise(model, { ...request, start: setting.usualStart() });
}

function isPromising(setting: Setting, start: Vec, request: Request): boolean {
  const usual = setting.usualStart();
  return start !== usual && !areEqual(usual, start) && !isFarWorse(setting, start, usual, request);
}

function isFarWorse({ model, problem }: Setting, start: Vec, usual: Vec, { observer }: Request): boolean {
  return withWorkspace(() => {
    const [other, given] = [usual, start].map((x) => assess(model, x, null, observer.counts));
    if (!Number.isFinite(other.objective)) return false;
    if (!Number.isFinite(given.objective)) return true;
    // An anchor is only a guess at a start, so any advantage will do.
    const margin = problem.anchor && !problem.start ? 0 : FAR_ABOVE;
    if (given.objective - other.objective <= margin * Math.abs(other.objective)) return false;
    return violationOf(given).absolute >= violationOf(other).absolute / 2;
  });
}
