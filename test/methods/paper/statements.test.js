// The paper's statements as seeded properties. Proposition 2.2 is in ../feasible.
import { describe, expect, test } from 'vitest';
import { list, minus, norm, plus, range, scaled, times } from '../../support/generator/arrays.js';
import { Random } from '../../support/generator/random.js';
import {
  follow,
  inner,
  leastSquaresGradient,
  projectByQuadprog,
  randomMatrix,
  randomVector,
  randomWeights,
  solveJson,
} from './support.js';

const N = 8;
const SLACK = 1e-9;

/** A consistent system with fewer equations than unknowns: its minimisers are { x in C : Ax = b }. */
function underdetermined(seed) {
  const random = new Random(seed);
  const A = randomMatrix(random, 3, N);
  const inside = list(N, () => random.uniform(0.05, 0.5));
  const term = { type: 'least-squares', A, b: times(A, inside) };
  const constraints = random.pick([
    [{ type: 'nonnegative' }],
    [{ type: 'box', lower: 0, upper: 0.6 }],
    [{ type: 'simplex', total: inside.reduce((total, entry) => total + entry) }],
  ]);
  const weights = seed % 2 ? randomWeights(random, N) : undefined;
  const minimiserNear = (point) =>
    projectByQuadprog([...constraints, { ...term, type: 'affine' }], point, weights);
  return {
    problem: { objective: [term], constraints, space: weights && { weights } },
    point: randomVector(random, N, 2),
    minimisers: list(4, () => minimiserNear(randomVector(random, N, 2))),
    minimiserNear,
    gradient: (x) => leastSquaresGradient(term, x, weights),
    product: (u, v) => inner(u, v, weights),
    squared: (u, v) => norm(minus(u, v), weights) ** 2,
  };
}

const consecutive = (iterates) => iterates.slice(1).map((next, k) => [iterates[k], next, k]);

describe.each(range(10))('A1, seed %i', (seed) => {
  const { problem, point, minimisers, gradient, product, squared } = underdetermined(seed);
  const method = { name: 'armijo', delta: 0.25, betaMin: 0.01, betaMax: 4 };
  const run = () => follow({ ...problem, start: point, method }, 12);

  test('(8): ⟨∇f, x − w⟩ >= ‖x − w‖²/β', () => {
    const { iterates, trace } = run();
    expect(iterates.length).toBeGreaterThan(3);
    for (const [x, next, k] of consecutive(iterates)) {
      const { alpha, beta } = trace[k + 1];
      const w = plus(x, minus(next, x), 1 / alpha);
      expect(product(gradient(x), minus(x, w))).toBeGreaterThanOrEqual(squared(x, w) / beta - SLACK);
    }
  });

  test('the objective never rises, and each step makes one projection', () => {
    const { result, trace } = run();
    for (const [before, after] of consecutive(trace))
      expect(after.objective).toBeLessThanOrEqual(before.objective);
    expect(result.evaluations.projection).toBe(result.iterations + 1);
  });

  test('Lemma 3.1: the distance to every minimiser is quasi-Fejér', () => {
    const { iterates, trace } = run();
    for (const [x, next, k] of consecutive(iterates)) {
      const allowance = ((2 * method.betaMax) / method.delta) * (trace[k].objective - trace[k + 1].objective);
      for (const u of minimisers)
        expect(squared(next, u)).toBeLessThanOrEqual(squared(x, u) + allowance + SLACK);
    }
  });
});

describe.each(range(10))('A2, seed %i', (seed) => {
  const { problem, point: a, minimisers, minimiserNear, gradient, product, squared } = underdetermined(seed);
  const run = () => follow({ ...problem, nearestTo: a, method: { name: 'armijo-nearest' } }, 60);

  test('(16): the iterates move away from the anchor, and the level never rises', () => {
    const { iterates, trace } = run();
    expect(iterates.length).toBeGreaterThan(3);
    for (const [x, next] of consecutive(iterates)) {
      expect(squared(next, a)).toBeGreaterThanOrEqual(squared(x, a) + squared(next, x) - SLACK);
    }
    for (const [before, after] of consecutive(trace.slice(1)))
      expect(after.level).toBeLessThanOrEqual(before.level);
  });

  test('Lemma 4.2: H ∩ W holds every minimiser, and the iterates stay in the ball', () => {
    const { iterates, trace } = run();
    const nearest = minimiserNear(a);
    for (const [x, , k] of consecutive(iterates)) {
      for (const u of [nearest, ...minimisers]) {
        expect(product(gradient(x), minus(u, x)) + trace[k].objective - trace[k + 1].level).toBeLessThan(
          SLACK,
        );
        expect(product(minus(u, x), minus(a, x))).toBeLessThan(SLACK);
      }
      expect(squared(x, scaled(0.5, plus(a, nearest)))).toBeLessThan(squared(a, nearest) / 4 + SLACK);
    }
  });
});

describe('Example 2.1: (1/p)‖x‖ᵖ has no Lipschitz gradient', () => {
  test.each([
    [1.5, 1],
    [4, 50],
  ])('with p = %f, A1 converges where a constant step fails', (p, size) => {
    for (const seed of range(5)) {
      const problem = {
        objective: [{ type: 'norm-power', p }],
        start: randomVector(new Random(seed), 5, size),
      };
      const armijo = solveJson({ ...problem, method: { name: 'armijo' } });
      expect(armijo.outcome).toBe('optimal');
      expect(armijo.objective).toBeLessThan(1e-6);
      const constant = solveJson({ ...problem, method: { name: 'constant-step', beta: 0.5 } });
      expect(constant.outcome).toBe('stalled');
      expect(constant.message).toMatch(/beta = 0.5 is too large/);
    }
  });
});

test('Section 4.1: with quadrature weights, the iteration count does not grow with the mesh', () => {
  const iterations = (n, isWeighted) => {
    const weights = list(n, () => 1 / n);
    const integral = list(n, (i) => list(n, (j) => (j <= i ? 1 / n : 0)));
    const target = list(n, (i) => Math.sin((5 * (i + 0.5)) / n));
    const result = solveJson({
      objective: [
        { type: 'least-squares', A: integral, b: target, rowWeights: weights },
        { type: 'least-squares', rowWeights: weights, weight: 0.1 },
      ],
      constraints: [{ type: 'box', lower: -1, upper: 1 }],
      space: isWeighted ? { weights } : undefined,
      method: { name: 'armijo', beta: 2 },
    });
    expect(result.outcome).toBe('optimal');
    return result.iterations;
  };
  expect(iterations(320, true)).toBeLessThanOrEqual(iterations(20, true) + 5);
  expect(iterations(80, false)).toBeGreaterThan(3 * iterations(20, false));
});
