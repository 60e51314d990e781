import { checkInterrupt } from '../../linalg/interrupt.js';
import { vector } from '../../linalg/workspace.js';
import type { ArmijoParameters } from '../../problem/types.js';
import { sufficientDecrease } from '../line-search.js';
import { DEFAULT_DELTA, DEFAULT_THETA } from './defaults.js';
import type { Iterate } from './iterate.js';
import { naturalStep } from './natural-step.js';
import { savedNumber, type Method, type State } from './types.js';

/** The search can only shorten β, so the default is this many natural steps. */
const DEFAULT_STRETCH = 16;
const SMALLEST_BETA = 1e-300;

/** Strategy (b): x⁺ = P(x − βθˡ∇f) for the least l >= 0 with f(x⁺) <= f(x) − δ⟨∇f, x − x⁺⟩. */
export function armijoBoundary(iterate: Iterate, parameters: ArmijoParameters, saved: State): Method {
  const { theta = DEFAULT_THETA, delta = DEFAULT_DELTA } = parameters;
  const longest = savedNumber(saved, 'beta') ?? parameters.beta ?? DEFAULT_STRETCH * naturalStep(iterate);
  const y = vector(iterate.x.length);
  return {
    answer: 'last',
    isDescent: true,
    step() {
      for (let beta = longest, backtracks = 0; beta > SMALLEST_BETA; beta *= theta, backtracks++) {
        iterate.projectedStep(beta, y);
        const line = iterate.towards(y);
        if (line.initialSlope >= 0) return null;
        if (sufficientDecrease(line, 1, delta) !== null)
          return iterate.moveTo(y) ? { beta, backtracks } : null;
        checkInterrupt();
      }
      return null;
    },
    state: () => ({ beta: longest }),
    advice: () => 'If the trace shows no backtracks, try a larger beta; otherwise try "armijo" or "auto".',
  };
}
