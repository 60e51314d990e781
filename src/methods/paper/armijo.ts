import { combine } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import type { SpectralParameters } from '../../problem/types.js';
import { armijoSearch } from '../line-search.js';
import { betaRule } from './beta-rule.js';
import { DEFAULT_DELTA, DEFAULT_THETA } from './defaults.js';
import type { Iterate } from './iterate.js';
import type { Method, State } from './types.js';

/** Strategy (c), Algorithm A1: w = P(x − βₖ∇f), once, and x⁺ = x + α(w − x) with Armijo's α. */
export function armijo(iterate: Iterate, parameters: SpectralParameters, saved: State): Method {
  const { theta = DEFAULT_THETA, delta = DEFAULT_DELTA } = parameters;
  const { x } = iterate;
  const rule = betaRule(iterate, parameters, saved);
  const w = vector(x.length);
  return {
    answer: 'last',
    isDescent: true,
    step() {
      const { beta } = rule;
      iterate.projectedStep(beta, w);
      const found = armijoSearch(iterate.towards(w), theta, delta);
      if (!found) return null;
      const { alpha, backtracks } = found;
      // Written as x + α(w − x), and w itself for α = 1, rounding cannot cross a bound.
      if (alpha < 1) {
        combine(1, w, -1, x, w);
        combine(1, x, alpha, w, w);
      }
      if (!iterate.moveTo(w)) return null;
      rule.update();
      return { beta, alpha, backtracks };
    },
    state: () => rule.state(),
    advice: () => 'Gradient steps are slow on badly scaled problems; try "auto", which rescales them.',
  };
}
