// The first-order engine, for models that are too large for a factorisation at every step.
import { withWorkspace } from '../../../../linalg/workspace.js';
import type { Model } from '../../../model/model.js';
import type { Engine, Task } from '../types.js';
import { Admm } from './admm.js';
import { isDiagonal } from './blocks.js';
import { costsOf } from './cost.js';
import { dualsOf, gradientForm, startWithin } from './gradient-form.js';
import { runProximalGradient } from './proximal-gradient.js';

const USUAL_GRADIENT_STEPS = 200;

export const splitting: Engine = {
  name: 'splitting',

  estimate(model) {
    if (model.caps.length > 0) return null;
    const { admm, gradientStep, bytes } = costsOf(model);
    return { work: gradientForm(model) ? Math.min(admm, USUAL_GRADIENT_STEPS * gradientStep) : admm, bytes };
  },

  run(task) {
    const form = gradientForm(task.model);
    const rest = form && !(isDiagonal(form) && form === task.model) ? tryGradientSteps(task, form) : task;
    if (rest) new Admm(rest).run();
  },
};

/**
 * Gradient steps need no set-up, but suffer from ill-conditioning, so they get what ADMM would cost.
 * Returns the task that is left, if any.
 */
function tryGradientSteps(task: Task, form: Model): Task | null {
  const { model } = task;
  const { admm, gradientStep } = costsOf(model);
  const propose: Task['propose'] = (proposal) =>
    withWorkspace(() => {
      if (proposal.kind !== 'point') return false;
      return task.propose({ ...proposal, duals: dualsOf(model, form, proposal.x, proposal.duals!) });
    });
  const start = startWithin(model, form, task.start);
  const reached = runProximalGradient({ ...task, model: form, start, propose }, admm / gradientStep);
  return reached && { ...task, start: reached.x, duals: dualsOf(model, form, reached.x, reached.duals) };
}
