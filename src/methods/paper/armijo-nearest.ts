import type { Vec } from '../../linalg/types.js';
import { vector } from '../../linalg/workspace.js';
import type { CompiledProblem, SpectralParameters } from '../../problem/types.js';
import { armijoSearch } from '../line-search.js';
import { betaRule } from './beta-rule.js';
import { CutProjection } from './cut-projection.js';
import { DEFAULT_DELTA, DEFAULT_THETA } from './defaults.js';
import type { Iterate } from './iterate.js';
import { savedNumber, type Method, type State } from './types.js';

/** The relative error of a projection that is solved for. */
const SOLVED_ACCURACY = 1e-12;

/** The point whose nearest minimiser A2 finds. */
export function anchorOf({ anchor, start, dimension }: CompiledProblem): Vec {
  return anchor ?? start ?? vector(dimension);
}

/**
 * Algorithm A2: A1's search lowers the level, and x⁺ is the projection of the anchor a onto C ∩ H ∩ W, where
 * H = { u : ⟨∇f, u − x⟩ + f(x) − level <= 0 } and W = { u : ⟨u − x, a − x⟩ <= 0 }.
 */
export function armijoNearest(iterate: Iterate, parameters: SpectralParameters, saved: State): Method {
  const { theta = DEFAULT_THETA, delta = DEFAULT_DELTA } = parameters;
  const { x, gradient, problem } = iterate;
  const rule = betaRule(iterate, parameters, saved);
  const accuracy = iterate.projections.solvedCopy && SOLVED_ACCURACY;
  const cuts = new CutProjection(anchorOf(problem), iterate.project, iterate.weights, accuracy);
  const w = vector(x.length);
  let level = savedNumber(saved, 'level') ?? Infinity;
  return {
    answer: 'last',
    isDescent: false,
    step(k) {
      const { beta } = rule;
      iterate.projectedStep(beta, w);
      const found = armijoSearch(iterate.towards(w), theta, delta);
      if (!found) return null;
      // The level is rounded up, and the depth f(x) − level down: too deep a cut would lose the minimisers.
      level = Math.min(level, iterate.value + found.change + iterate.rounding);
      const depth = Math.max(-found.change, iterate.value - level - iterate.rounding);
      // W contains all of C at x⁰ = P(a).
      const next = cuts.project(x, gradient, depth, k > 0);
      if (!next || !iterate.moveTo(next)) return null;
      rule.update();
      const { alpha, backtracks } = found;
      return { beta, alpha, backtracks, level: level + problem.objective.constant };
    },
    state: () => ({ ...rule.state(), ...(level < Infinity && { level }) }),
    advice: () =>
      'This method gains about one digit per tenfold of iterations; "auto" with nearestTo finds the same ' +
      'point much sooner.',
  };
}
