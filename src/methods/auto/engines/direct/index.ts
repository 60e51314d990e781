// The engine for a separable quadratic plus parts that have an exact proximal step: the answer is that step.
import { checkInterrupt } from '../../../../linalg/interrupt.js';
import { withWorkspace } from '../../../../linalg/workspace.js';
import { ENTRY_WORK } from '../../../model/proximal.js';
import type { Engine } from '../types.js';
import { DualNewton } from './dual-newton.js';
import { meetOneCut } from './one-cut.js';
import { cutCount, hasOneCut, shapeOf } from './shape.js';
import { Step } from './step.js';

/** What a search for one multiplier, and Newton's method for several, usually cost in steps. */
const SEARCH_STEPS = 10;
const NEWTON_STEPS = 25;
/** Vectors as long as x that a run holds at most. */
const VECTORS = 20;

export const direct: Engine = {
  name: 'direct',

  estimate: (model) =>
    withWorkspace(() => {
      const shape = shapeOf(model);
      if (!shape) return null;
      const entries = shape.cuts.reduce((sum, { A }) => sum + A.nonzeros, model.dimension);
      const stepWork = shape.parts.reduce((sum, { work }) => sum + work, ENTRY_WORK * entries);
      const steps = cutCount(shape) === 0 ? 1 : hasOneCut(shape) ? SEARCH_STEPS : NEWTON_STEPS;
      return { work: steps * stepWork, bytes: 8 * VECTORS * (model.dimension + cutCount(shape)) };
    }),

  run(task) {
    const shape = shapeOf(task.model)!;
    const step = new Step(task, shape);
    checkInterrupt();
    if (hasOneCut(shape)) meetOneCut(step);
    else if (cutCount(shape) > 0) return new DualNewton(step).run();
    else step.take(step.center);
    step.report(0);
    step.propose();
  },
};
