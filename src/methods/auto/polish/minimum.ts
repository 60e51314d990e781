// The polish as the loop uses it: after an engine whose last point was blunt.
import { Interrupted } from '../../../linalg/interrupt.js';
import type { Vec } from '../../../linalg/types.js';
import { withWorkspace } from '../../../linalg/workspace.js';
import { hasObjective, type Model } from '../../model/model.js';
import { Judge } from '../judge/index.js';
import type { Minimum, Request } from '../types.js';
import { polishableForm, polishedPoint } from './index.js';

/** A polish that leaves more of the optimality conditions, in units, is no better than the engine. */
const POLISHED = 1e-9;
/** More digits are worth less than a minimiser: a step for them may take this many multiplications. */
const SHARPENING_WORK = 2e7;

/** A minimiser to rounding, from the first of the starts that leads to one. Null where the model is large. */
export function polishedMinimum(
  model: Model,
  starts: Vec[],
  request: Request,
  mostWork?: number,
): Minimum | null {
  const form = hasObjective(model) && !request.feasibleStart && polishableForm(model, mostWork);
  if (!form) return null;
  for (const start of starts) {
    const judge = new Judge(model, form, request);
    withWorkspace(() => {
      const { x, duals, residual } = polishedPoint(form, start, request.observer.counts);
      if (residual <= POLISHED) judge.hear({ kind: 'point', x, duals });
    });
    const finding = judge.conclude();
    if (finding?.outcome === 'optimal' && !finding.missesLimit) return finding;
  }
  return null;
}

/** The minimum with more digits of x, unless the polish fails or a limit falls during it. */
export function sharpened(model: Model, minimum: Minimum, request: Request): Minimum {
  try {
    return polishedMinimum(model, [minimum.x], request, SHARPENING_WORK) ?? minimum;
  } catch (error) {
    if (error instanceof Interrupted) return minimum;
    throw error;
  }
}
