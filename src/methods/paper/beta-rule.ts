import { combine, norm, weightedDot } from '../../linalg/vector.js';
import { copyOf } from '../../linalg/workspace.js';
import type { SpectralParameters } from '../../problem/types.js';
import type { Iterate } from './iterate.js';
import { naturalStep } from './natural-step.js';
import { savedNumber, type State } from './types.js';

/** The default betaMin and betaMax lie this factor either side of the first β. */
const DEFAULT_RANGE = 1e30;
/** Projecting from afar loses digits, so by default β∇f outgrows this many times ‖x‖ only gradually. */
const REACH = 1e3;
const GROWTH_BEYOND_REACH = 4;

/** Chooses βₖ for A1 and A2. */
export interface BetaRule {
  readonly beta: number;
  /** Call after each move. */
  update(): void;
  state(): State;
}

export function betaRule(iterate: Iterate, parameters: SpectralParameters, saved: State): BetaRule {
  const firstBeta = savedNumber(saved, 'firstBeta') ?? parameters.beta ?? naturalStep(iterate);
  const rule = parameters.betaRule ?? (parameters.beta === undefined ? 'spectral' : 'constant');
  if (rule === 'spectral') return spectralRule(iterate, parameters, firstBeta, savedNumber(saved, 'beta'));
  return { beta: firstBeta, update() {}, state: () => ({ firstBeta }) };
}

/** Barzilai and Borwein's β = ⟨s, s⟩/⟨s, y⟩, where s and y are the latest changes in x and in ∇f. */
function spectralRule(
  iterate: Iterate,
  { betaMin, betaMax }: SpectralParameters,
  firstBeta: number,
  savedBeta = firstBeta,
): BetaRule {
  const { x, gradient, weights } = iterate;
  const least = betaMin ?? Math.min(firstBeta / DEFAULT_RANGE, betaMax ?? Infinity);
  const most = betaMax ?? Math.max(firstBeta * DEFAULT_RANGE, least);
  const clip = (beta: number): number => Math.max(least, Math.min(beta, most));
  const s = copyOf(x);
  const y = copyOf(gradient);
  return {
    beta: clip(savedBeta),
    update(this: { beta: number }) {
      combine(1, x, -1, s, s);
      combine(1, gradient, -1, y, y);
      const moved = norm(s, weights);
      const curvature = weightedDot(s, y, weights);
      let beta = curvature > 0 ? moved ** 2 / curvature : Infinity;
      if (betaMax === undefined) {
        const withinReach = (REACH * (norm(x, weights) + moved)) / iterate.gradientNorm;
        beta = Math.min(beta, Math.max(withinReach, GROWTH_BEYOND_REACH * this.beta));
      }
      this.beta = clip(beta);
      s.set(x);
      y.set(gradient);
    },
    state() {
      return { firstBeta, beta: this.beta };
    },
  };
}
