import { vector } from '../../linalg/workspace.js';
import { InvalidProblem } from '../../problem/errors.js';
import type { Iterate } from './iterate.js';
import { lipschitzConstant, naturalStep } from './natural-step.js';
import { savedNumber, type Method, type State } from './types.js';

/** Strategy (a): x⁺ = P(x − β∇f). */
export function constantStep(iterate: Iterate, parameters: { beta?: number }, saved: State): Method {
  const beta = savedNumber(saved, 'beta') ?? parameters.beta ?? safeBeta(iterate);
  const next = vector(iterate.x.length);
  let hasRisen = false;
  return {
    answer: 'best',
    isDescent: true,
    step() {
      const ceiling = iterate.value + 1e-6 * Math.abs(iterate.value) + iterate.rounding;
      iterate.projectedStep(beta, next);
      if (!iterate.moveTo(next)) return null;
      hasRisen ||= !(iterate.value <= ceiling);
      return { beta };
    },
    state: () => ({ beta }),
    advice: () =>
      hasRisen
        ? `The objective rose, so beta = ${Number(beta.toPrecision(3))} is too large: a constant step ` +
          'diverges or oscillates unless beta < 2/L. Try a smaller beta, or "armijo", which needs no L.'
        : 'A constant step is slow on badly scaled problems; try "armijo" or "auto".',
  };
}

/** 1/L. A linear objective has L = 0, and any β will do. */
function safeBeta(iterate: Iterate): number {
  const lipschitz = lipschitzConstant(iterate.problem);
  if (lipschitz === null) {
    const message =
      'is needed, since the objective has no known Lipschitz constant; give it, or use "armijo"';
    throw new InvalidProblem([{ pointer: '/method/beta', message }]);
  }
  return lipschitz > 0 ? 1 / lipschitz : naturalStep(iterate);
}
