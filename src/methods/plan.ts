import { NEAREST_REASON } from './auto/nearest/phase.js';
import { describesSolutions } from './auto/nearest/solution-set.js';
import { attemptsFor } from './auto/plan.js';
import { inBasis } from './auto/presolve/basis/index.js';
import { SEARCH_REASON } from './paper/nearest-search.js';
import type { Setting } from './setting.js';
import type { Plan, Step } from './types.js';

/** A result's `plan`, from the steps that ran. */
export function planFrom(setting: Setting, steps: Step[]): Plan {
  const { name } = setting.problem.method;
  if (name !== 'auto') {
    const projection = setting.directProjection ? 'exact' : "solved for, to 1e-12 of each constraint's size";
    return {
      method: name,
      steps: [name],
      reason: `The method was asked for by name. The projection is ${projection}.`,
    };
  }
  const reasons = steps
    .filter(({ names }, k) => k === 0 || names[0].endsWith('nearest'))
    .map(({ reason }) => reason);
  return {
    method: name,
    steps: [...new Set(steps.flatMap(({ names }) => names))],
    reason: [...new Set(reasons)].join(' ') || 'The solve ended before any engine ran.',
  };
}

/** What will run if the first engine succeeds, and the memory that it will take. */
export function forecast(setting: Setting, memoryLimitBytes?: number): { plan: Plan; bytes: number } {
  const { method, anchor } = setting.problem;
  if (method.name !== 'auto') return { plan: planFrom(setting, []), bytes: 0 };
  const base = inBasis(setting.model);
  const firstWithin = (limit?: number) => {
    const [first] = attemptsFor(base, { needsFaces: anchor !== null, observer: { memoryLimitBytes: limit } });
    return first;
  };
  const first = firstWithin(memoryLimitBytes) ?? firstWithin();
  if (!first) return { plan: planFrom(setting, []), bytes: 0 };
  const second = describesSolutions(first.form.model)
    ? { names: ['nearest'], reason: NEAREST_REASON }
    : { names: ['armijo-nearest'], reason: SEARCH_REASON };
  return { plan: planFrom(setting, anchor ? [first, second] : [first]), bytes: first.bytes };
}
