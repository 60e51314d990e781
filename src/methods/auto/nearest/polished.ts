// The nearest minimiser of a small model. Both phases are solved to rounding, so curved faces are all but exact.
import type { Vec } from '../../../linalg/types.js';
import type { Form } from '../presolve/form.js';
import type { Minimum } from '../types.js';
import { multipliersIn, stepWork } from '../polish/index.js';
import { DESCRIBES, LEADS, Pass } from './pass.js';
import { pulledFrom } from './pull.js';
import type { Nearest, NearestRequest } from './request.js';
import { THRESHOLDS } from './significance.js';

/** Passes are allowed until their number times the work of a step comes to `work`. */
const PASSES = { least: 3, most: 8, work: 4e7 };
const PULLS = [1e-2, 1e-2];

/** The polish has not shown a point to be nearest. It has no `guesses` where f is too flat for it to tell. */
export interface Unsettled {
  guesses: Vec[] | null;
}

/** Each pass starts from the last one's projection, until that is shown to be the nearest minimiser. */
export function polishedNearest(form: Form, minimum: Minimum, request: NearestRequest): Nearest | Unsettled {
  const passes = Math.max(PASSES.least, Math.min(PASSES.most, PASSES.work / stepWork(form.model)));
  const starts = startsFrom(minimum, request);
  const guesses: Vec[] = [];
  const known = multipliersIn(form, minimum);
  let [from, level, isWarm] = [starts.next().value, 0, true];
  for (let count = 0; from && count < passes && level < THRESHOLDS.length; count++) {
    const pass: Pass = new Pass(form, from, isWarm ? known : null, request);
    if (!(pass.first.residual <= DESCRIBES)) isWarm = !isWarm;
    if (!(pass.first.residual <= LEADS)) {
      from = starts.next().value;
      continue;
    }
    if (pass.first.isVague) return { guesses: null };
    const projection = pass.project(THRESHOLDS[level]);
    if (pass.settles(projection, from === guesses.at(-1))) {
      const found = pass.confirm(projection.x, minimum);
      if (found) return { ...found, isDelicate: level > 0, isRough: false };
      level++;
    }
    guesses.push((from = form.leave(pass.cleaned(projection.x))));
  }
  return { guesses };
}

/** The first minimiser may be so far out that the data's own sizes are lost on it. A pull brings it in. */
function* startsFrom(minimum: Minimum, request: NearestRequest): Generator<Vec, undefined> {
  let { x } = minimum;
  yield x;
  for (const pull of PULLS) {
    const found = pulledFrom(x, minimum, request, pull);
    if (found) yield (x = minimum.form.leave(found.u));
  }
  yield request.anchor;
}
