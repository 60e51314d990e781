// The first-order engine, for models that are too large for a factorisation at every step.
import { withWorkspace } from '../../../../linalg/workspace.js';
import type { Model } from '../../../model/model.js';
import type { Engine, Task } from '../types.js';
import { Admm } from './admm.js';
import { isDiagonal } from './blocks.js';
import { costsOf } from './cost.js';
import { dualsOf, gradientForm, startWithin } from './gradient-form.js';
import { runProximalGradient } from './proximal-gradient.js';
import { runScaledGradient, suitsScaledGradient } from './scaled-gradient.js';

const USUAL_GRADIENT_STEPS = 100;
/** Gradient steps need no set-up, but suffer from ill-conditioning. They get this share of what ADMM would cost. */
const GRADIENT_SHARE = 1 / 3;

export const splitting: Engine = {
  name: 'splitting',

  estimate(model) {
    if (model.caps.length > 0) return null;
    const { admm, gradientStep, bytes } = costsOf(model);
    return { work: gradientForm(model) ? Math.min(admm, USUAL_GRADIENT_STEPS * gradientStep) : admm, bytes };
  },

  run(task) {
    const form = gradientForm(task.model);
    const hasExactSteps = form === task.model && isDiagonal(form);
    const rest = form && !hasExactSteps ? tryGradientSteps(task, form) : task;
    if (rest) new Admm(rest).run();
  },
};

/** Returns the task that is left, if any. */
function tryGradientSteps(task: Task, form: Model): Task | null {
  const { model } = task;
  const propose: Task['propose'] = (proposal) =>
    withWorkspace(() => {
      if (proposal.kind !== 'point') return false;
      return task.propose({ ...proposal, duals: dualsOf(model, form, proposal.x, proposal.duals!) });
    });
  const inside = startWithin(model, form, task.start);
  const start = suitsScaledGradient(form)
    ? runScaledGradient({ ...task, model: form, start: inside, propose })
    : inside;
  if (!start) return null;
  const { admm, gradientStep } = costsOf(model);
  const allowance = Math.max(USUAL_GRADIENT_STEPS * gradientStep, GRADIENT_SHARE * admm);
  let spent = 0;
  const isWorthwhile = (work: number) => (spent = work) < allowance && task.isWorthwhile?.(work) !== false;
  const reached = runProximalGradient({ ...task, model: form, start, propose, isWorthwhile }, gradientStep);
  if (!reached) return null;
  const duals = dualsOf(model, form, reached.x, reached.duals);
  return {
    ...task,
    start: reached.x,
    duals,
    isWorthwhile: (work) => task.isWorthwhile?.(spent + work) !== false,
  };
}
