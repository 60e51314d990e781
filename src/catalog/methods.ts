import { z } from 'zod';
import type { MethodChoice } from '../problem/types.js';
import type { Description } from './definition.js';

export interface MethodDefinition extends Description {
  name: MethodChoice['name'];
  acceptsNearestTo?: boolean;
  acceptsNonsmooth?: boolean;
}

const step = z.number().positive().optional();
const fraction = z.number().gt(0).lt(1).optional();

const armijoFields = {
  beta: step.describe('The step β, or the first of a spectral rule. Default: estimated at the start.'),
  theta: fraction.describe('The factor θ by which the search shortens a step. Default: 0.5.'),
  delta: fraction.describe('The share δ of the predicted decrease that a step must achieve. Default: 1e-4.'),
};

const spectralFields = {
  ...armijoFields,
  betaRule: z
    .enum(['constant', 'spectral'])
    .optional()
    .describe('βₖ is beta, or the Barzilai-Borwein step. Default: constant if beta is given, else spectral.'),
  betaMin: step.describe('The shortest spectral step.'),
  betaMax: step.describe('The longest spectral step.'),
};

const nonnegativeFit = {
  objective: [
    {
      type: 'least-squares',
      A: [
        [2, 1],
        [1, 3],
        [0, 1],
      ],
      b: [3, -1, 1],
    },
  ],
  constraints: [{ type: 'nonnegative' }],
};

export const METHODS: readonly MethodDefinition[] = [
  {
    name: 'auto',
    formula: 'Chosen from the traits of the terms and sets',
    description: 'The default. It needs no scaling or tuning, and the plan in its result says what ran.',
    fields: {},
    example: { ...nonnegativeFit, method: { name: 'auto' } },
    acceptsNearestTo: true,
    acceptsNonsmooth: true,
  },
  {
    name: 'constant-step',
    formula: 'x⁺ = P(x − β∇f(x))',
    description: 'Projected gradient with a fixed step. It converges for β < 2/L, if ∇f is L-Lipschitz.',
    fields: { beta: step.describe('The step β. Default: 1/L, where every term has an L.') },
    example: { ...nonnegativeFit, method: { name: 'constant-step' } },
  },
  {
    name: 'armijo-boundary',
    formula: 'x⁺ = P(x − βθˡ∇f(x)), for the least l ≥ 0 with f(x⁺) ≤ f(x) − δ⟨∇f(x), x − x⁺⟩',
    description: "Armijo's search along the boundary of the set, with a projection for each trial.",
    fields: armijoFields,
    example: { ...nonnegativeFit, method: { name: 'armijo-boundary', beta: 1, theta: 0.5, delta: 0.1 } },
  },
  {
    name: 'armijo',
    formula:
      'w = P(x − βₖ∇f(x)); x⁺ = x + θʲ(w − x), for the least j ≥ 0 with f(x⁺) ≤ f(x) − δθʲ⟨∇f(x), x − w⟩',
    description: "Armijo's search along a feasible direction, with one projection for each iteration (A1).",
    fields: spectralFields,
    example: { ...nonnegativeFit, method: { name: 'armijo' } },
  },
  {
    name: 'diminishing-step',
    formula: 'x⁺ = P(x − δₖ·s/‖s‖), where δₖ = scale/(k + 1)^exponent and s is a subgradient',
    description: 'The projected subgradient method. It is slow, accepts kinks, and returns its best iterate.',
    fields: {
      scale: step.describe('The length of the first step. Default: estimated at the start.'),
      exponent: z.number().gt(0.5).max(1).optional().describe('How fast the steps shrink. Default: 0.75.'),
    },
    example: {
      objective: [{ type: 'l1', b: [2, -1] }],
      constraints: [{ type: 'box', lower: 0, upper: 1 }],
      method: { name: 'diminishing-step', scale: 1, exponent: 0.75 },
      stop: { maxIterations: 1000 },
    },
    acceptsNonsmooth: true,
  },
  {
    name: 'armijo-nearest',
    formula: 'x⁺ = the projection of the anchor onto C ∩ Hₖ ∩ Wₖ, two halfspaces that hold every minimiser',
    description: 'Converges, slowly, to the minimiser nearest nearestTo, or else nearest start (A2).',
    fields: spectralFields,
    example: {
      objective: [{ type: 'least-squares', A: [[1, 1]], b: [2] }],
      constraints: [{ type: 'nonnegative' }],
      nearestTo: [3, 0],
      method: { name: 'armijo-nearest' },
      stop: { maxIterations: 1000 },
    },
    acceptsNearestTo: true,
  },
];
