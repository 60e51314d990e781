// The first-order engine, for models that are too large for a factorisation at every step.
import { withWorkspace } from '../../../../linalg/workspace.js';
import type { Engine } from '../types.js';
import { Admm } from './admm.js';
import { costsOf } from './cost.js';
import { hasJointStep, runProximalGradient } from './proximal-gradient.js';

const USUAL_GRADIENT_STEPS = 200;

export const splitting: Engine = {
  name: 'splitting',

  estimate(model) {
    if (model.caps.length > 0) return null;
    const { admm, gradientStep, bytes } = withWorkspace(() => costsOf(model));
    return { work: hasJointStep(model) ? Math.min(admm, USUAL_GRADIENT_STEPS * gradientStep) : admm, bytes };
  },

  run(task) {
    const { way, admm, gradientStep } = withWorkspace(() => costsOf(task.model));
    if (way !== 'diagonal' && hasJointStep(task.model)) {
      // Gradient steps need no set-up, but suffer from ill-conditioning. They get what ADMM would cost.
      const reached = runProximalGradient(task, admm / gradientStep);
      if (!reached) return;
      task = { ...task, ...reached };
    }
    new Admm(task, way).run();
  },
};
