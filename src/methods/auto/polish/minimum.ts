// The polish as the loop uses it: after an engine whose last point was blunt.
import { Interrupted } from '../../../linalg/interrupt.js';
import type { Vec } from '../../../linalg/types.js';
import { withWorkspace } from '../../../linalg/workspace.js';
import { hasObjective, type Model } from '../../model/model.js';
import { Judge } from '../judge/index.js';
import type { Form } from '../presolve/form.js';
import type { Minimum, Request } from '../types.js';
import { multipliersIn, polishableForm, polishedPoint } from './index.js';

/** A polish that leaves more of the optimality conditions, in units, is no better than the engine. */
const POLISHED = 1e-9;
/** More digits are worth less than a minimiser: a step for them may take this many multiplications. */
const SHARPENING_WORK = 2e7;

/** A minimiser to rounding, from the first of the starts that leads to one. Null where the model is large. */
export function polishedMinimum(model: Model, starts: Vec[], request: Request): Minimum | null {
  const form = formFor(model, request);
  if (!form) return null;
  return starts.reduce<Minimum | null>((found, x) => found ?? judged(model, form, x, null, request), null);
}

/** The minimum with more digits of x, unless the polish fails or a limit falls during it. */
export function sharpened(model: Model, minimum: Minimum, request: Request): Minimum {
  try {
    const form = formFor(model, request, SHARPENING_WORK);
    return (form && judged(model, form, minimum.x, multipliersIn(form, minimum), request)) ?? minimum;
  } catch (error) {
    if (error instanceof Interrupted) return minimum;
    throw error;
  }
}

const formFor = (model: Model, { feasibleStart }: Request, mostWork?: number) =>
  hasObjective(model) && !feasibleStart ? polishableForm(model, mostWork) : null;

function judged(model: Model, form: Form, start: Vec, known: Vec[] | null, request: Request): Minimum | null {
  const judge = new Judge(model, form, request);
  withWorkspace(() => {
    const { x, duals, residual } = polishedPoint(form, start, known, request.observer.counts);
    if (residual <= POLISHED) judge.hear({ kind: 'point', x, duals });
  });
  const finding = judge.conclude();
  return finding?.outcome === 'optimal' && !finding.missesLimit ? finding : null;
}
