import { vector } from '../../linalg/workspace.js';
import { DEFAULT_EXPONENT } from './defaults.js';
import type { Iterate } from './iterate.js';
import { naturalStep } from './natural-step.js';
import { savedNumber, type Method, type State } from './types.js';

/** Strategy (d): x⁺ = P(x − δₖ·s/‖s‖) with δₖ = scale/(k + 1)^exponent, for a subgradient s. */
export function diminishingStep(
  iterate: Iterate,
  parameters: { scale?: number; exponent?: number },
  saved: State,
): Method {
  const { exponent = DEFAULT_EXPONENT } = parameters;
  const scale =
    savedNumber(saved, 'scale') ?? parameters.scale ?? naturalStep(iterate) * iterate.gradientNorm;
  const next = vector(iterate.x.length);
  return {
    answer: 'best',
    isDescent: false,
    step(k) {
      if (iterate.gradientNorm === 0) return null;
      const beta = scale / (k + 1) ** exponent / iterate.gradientNorm;
      iterate.projectedStep(beta, next);
      return iterate.moveTo(next) ? { beta } : null;
    },
    state: () => ({ scale }),
    advice: () =>
      'Diminishing steps gain digits slowly; try a scale near the distance to the answer, ' +
      'a looser stop.tolerance, or "auto".',
  };
}
