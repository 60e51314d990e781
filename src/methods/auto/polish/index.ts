// Takes a small model's minimiser to rounding. A tolerance on f leaves a point on a curved face with half of its
// digits or fewer, and the faces that its multipliers expose are no better.
import type { Vec } from '../../../linalg/types.js';
import { norm } from '../../../linalg/vector.js';
import { dualParts, type Model } from '../../model/model.js';
import type { Evaluations } from '../../types.js';
import { centred } from '../presolve/basis/index.js';
import type { Form } from '../presolve/form.js';
import { lifted } from '../presolve/lift.js';
import type { Minimum } from '../types.js';
import { polishMinimiser, type Minimiser } from './flat.js';
import { scaledAt } from './scaled.js';

const MOST_WORK = 1e8;

/** Multiplications in one dense Newton step. */
export const stepWork = (model: Model): number =>
  [...model.losses, ...dualParts(model)].reduce((rows, { A }) => rows + A.rows, model.dimension) *
  model.dimension ** 2;

/** The form with smooth losses and cones, if it is small. */
export function polishableForm(posed: Model, mostWork = MOST_WORK): Form | null {
  if (stepWork(posed) > mostWork) return null;
  const form = lifted(centred(posed), true)!;
  return stepWork(form.model) <= mostWork ? form : null;
}

/** The engine's multipliers, if its form has the same parts. A change of basis leaves them as they are. */
export function multipliersIn({ model }: Form, { at }: Minimum): Vec[] | null {
  const [own, solved] = [model, at.model].map((each) =>
    [each.losses.length, each.dimension, ...dualParts(each).map(({ A }) => A.rows)].join(),
  );
  return own === solved ? (at.duals?.multipliers ?? null) : null;
}

/** A point of the form with its multipliers, for the judge, from an x that is about a minimiser. */
export function polishedPoint(form: Form, x: Vec, known: Vec[] | null, counts: Evaluations): Minimiser {
  const start = form.enter(x);
  const fallback = start.map((_, j) => (j < x.length ? norm(x) : Infinity));
  const scaled = scaledAt(form.model, start, fallback);
  const multipliers = known && scaled.multipliersFor(known);
  const polished = polishMinimiser({ ...scaled, start, multipliers, kind: 'refinement', counts });
  return { ...polished, duals: scaled.dualsOf(polished.duals) };
}
