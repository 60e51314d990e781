import { needsMultipliers } from './model/model.js';
import { prefersInteriorPoint } from './auto/engines/interior-point/quadratic-program.js';
import { suitsWorkingSet } from './auto/engines/descent/working-set.js';
import { describesSolutions } from './auto/nearest/solution-set.js';
import type { Setting } from './setting.js';
import type { Plan } from './types.js';

/** What the problem's traits select. */
export function planFor(setting: Setting): Plan {
  const { method, anchor } = setting.problem;
  if (method.name !== 'auto') {
    const projection = setting.directProjection ? 'exact' : "solved for, to 1e-12 of each constraint's size";
    const reason = `The method was asked for by name. The projection is ${projection}.`;
    return { method: method.name, steps: [method.name], reason };
  }
  const { steps, reason } = firstPhase(setting);
  if (!anchor) return { method: 'auto', steps, reason };
  return describesSolutions(setting.model)
    ? {
        method: 'auto',
        steps: [...steps, 'nearest'],
        reason: `${reason} Then the anchor is projected onto the set of minimisers.`,
      }
    : {
        method: 'auto',
        steps: [...steps, 'armijo-nearest'],
        reason: `${reason} A term does not describe its minimisers, so armijo-nearest seeks the nearest.`,
      };
}

function firstPhase({ model }: Setting): Omit<Plan, 'method'> {
  if (prefersInteriorPoint(model)) {
    return {
      steps: ['interior-point'],
      reason: 'The problem is a linear or quadratic program whose factorisation is affordable.',
    };
  }
  const descent = "quasi-Newton steps turn to Newton's once a factorisation pays.";
  const first = suitsWorkingSet(model) ? ['working-set'] : [];
  return needsMultipliers(model)
    ? {
        steps: [...first, 'multipliers', 'descent'],
        reason: `Constraints or l1 terms couple the variables, so they get multipliers; ${descent}`,
      }
    : {
        steps: [...first, 'descent'],
        reason: `Only bounds and separable l1 terms limit the variables, so each step projects exactly; ${descent}`,
      };
}
