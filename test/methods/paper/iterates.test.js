// Each method against its pseudocode, written out on plain arrays with projections from quadprog.
import { describe, expect, test } from 'vitest';
import { dot, maxAbs, minus, norm, plus, range, scaled } from '../../support/generator/arrays.js';
import { objectiveAt } from '../../support/generator/model.js';
import { Random } from '../../support/generator/random.js';
import {
  follow,
  inner,
  leastSquaresGradient,
  projectByQuadprog,
  randomMatrix,
  randomVector,
  randomWeights,
} from './support.js';

const N = 6;
const STEPS = 8;
const ARMIJO = { beta: 2, theta: 0.6, delta: 0.3 };
const SPECTRAL = { ...ARMIJO, betaRule: 'spectral', betaMin: 0.05, betaMax: 3 };

function literalIterates(problem) {
  const { constraints, start, nearestTo: a = start, method } = problem;
  const { theta, delta } = method;
  const weights = problem.space?.weights;
  const f = (x) => objectiveAt(problem, x);
  const gradient = (x) => leastSquaresGradient(problem.objective[0], x, weights);
  const P = (point, cuts = []) => projectByQuadprog([...constraints, ...cuts], point, weights);
  const cut = (normal, x, depth) => {
    const row = normal.map((entry, j) => entry * (weights?.[j] ?? 1));
    return { type: 'halfspace', a: row, b: dot(row, x) - depth };
  };
  let { beta } = method;
  let level = Infinity;
  const search = (x, g) => {
    const w = P(plus(x, g, -beta));
    for (let alpha = 1; ; alpha *= theta) {
      const y = plus(x, minus(w, x), alpha);
      if (f(y) <= f(x) - delta * alpha * inner(g, minus(x, w), weights)) return y;
    }
  };
  const steps = {
    'constant-step': (x, g) => P(plus(x, g, -beta)),
    'armijo-boundary'(x, g) {
      for (let l = 0; ; l++) {
        const y = P(plus(x, g, -beta * theta ** l));
        if (f(y) <= f(x) - delta * inner(g, minus(x, y), weights)) return y;
      }
    },
    armijo: search,
    'diminishing-step': (x, g, k) =>
      P(plus(x, g, -method.scale / (k + 1) ** method.exponent / norm(g, weights))),
    'armijo-nearest'(x, g, k) {
      level = Math.min(level, f(search(x, g)));
      return P(a, [cut(g, x, f(x) - level), cut(minus(a, x), x, 0)].slice(0, k === 0 ? 1 : 2));
    },
  };
  const iterates = [P(a)];
  for (let k = 0; k < STEPS - 1; k++) {
    const x = iterates[k];
    const next = steps[method.name](x, gradient(x), k);
    const [s, y] = [minus(next, x), minus(gradient(next), gradient(x))];
    if (maxAbs(s) < 1e-6) break;
    if (method.betaRule)
      beta = Math.max(method.betaMin, Math.min(method.betaMax, inner(s, s, weights) / inner(s, y, weights)));
    iterates.push(next);
  }
  return iterates;
}

const SETS = {
  'a box': () => [{ type: 'box', lower: -0.5, upper: 1 }],
  'a capped simplex': () => [{ type: 'simplex' }, { type: 'box', upper: 0.5 }],
  'sets with no direct projection': (random) => [
    { type: 'polyhedron', A: randomMatrix(random, 3, N), lower: -0.3, upper: 0.2 },
    { type: 'monotone', indices: [4, 0, 2] },
    { type: 'box', lower: -1, upper: 1 },
  ],
};

const CHOICES = [
  { name: 'constant-step', beta: 0.03 },
  { name: 'armijo-boundary', ...ARMIJO },
  { name: 'armijo', ...ARMIJO },
  { name: 'armijo', ...SPECTRAL },
  { name: 'diminishing-step', scale: 0.4, exponent: 0.6 },
  { name: 'armijo-nearest', ...ARMIJO },
  { name: 'armijo-nearest', ...SPECTRAL },
];

describe.each(CHOICES.map((method) => [`${method.name} ${method.betaRule ?? ''}`, method]))(
  '%s',
  (_, method) => {
    const problemFor = (seed, sets) => {
      const random = new Random(seed);
      return {
        objective: [{ type: 'least-squares', A: randomMatrix(random, 5, N), b: randomVector(random, 5) }],
        constraints: sets(random),
        space: seed % 2 ? { weights: randomWeights(random, N) } : undefined,
        [method.name === 'armijo-nearest' && seed > 2 ? 'nearestTo' : 'start']: randomVector(random, N, 2),
        method,
      };
    };

    test.each(Object.entries(SETS))('follows its pseudocode on %s', (_, sets) => {
      for (const seed of range(6)) {
        const problem = problemFor(seed, sets);
        const { iterates, trace } = follow(problem, STEPS);
        const weights = problem.space?.weights;
        literalIterates(problem).forEach((x, k) => {
          expect(maxAbs(minus(iterates[k], x)), `seed ${seed}, iterate ${k}`).toBeLessThan(1e-7);
          expect(trace[k].objective).toBeCloseTo(objectiveAt(problem, x), 6);
          const descent = minus(x, leastSquaresGradient(problem.objective[0], x, weights));
          const moved = minus(x, projectByQuadprog(problem.constraints, descent, weights));
          expect(trace[k].residual).toBeCloseTo(norm(moved, weights), 5);
        });
      }
    });

    test.each([
      ['its parameters', method],
      ['the defaults', { name: method.name }],
    ])('resumes from a checkpoint where it left off, with %s', (_, choice) => {
      const problem = { ...problemFor(1, SETS['a box']), method: choice };
      const whole = follow(problem, 12);
      const resumed = follow(problem, 12, structuredClone(whole.checkpoints[5]));
      expect(resumed.trace.map(({ iteration }) => iteration)).toEqual(range(13).slice(5));
      expect(maxAbs(minus(Array.from(resumed.result.x), Array.from(whole.result.x)))).toBeLessThan(1e-10);
    });
  },
);

test.each([...new Set(CHOICES.map(({ name }) => name))])(
  'the defaults of %s do not depend on units',
  (name) => {
    const random = new Random(7);
    const [A, b] = [randomMatrix(random, 5, N), randomVector(random, 5)];
    const inUnits = (length, weight) => {
      const problem = {
        objective: [{ type: 'least-squares', A, b: scaled(length, b), weight }],
        constraints: [{ type: 'box', lower: -0.5 * length, upper: length }],
        method: { name },
      };
      return follow(problem, STEPS).iterates.flatMap((x) => scaled(1 / length, x));
    };
    expect(maxAbs(minus(inUnits(1, 1), inUnits(3e-9, 7e8)))).toBeLessThan(1e-8);
    expect(maxAbs(minus(inUnits(1, 1), inUnits(3e8, 7e-9)))).toBeLessThan(1e-8);
  },
);
