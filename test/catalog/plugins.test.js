import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import * as example from '../../examples/plugin/plugin.mjs';
import {
  applyPlugin,
  builtInRegistry,
  InvalidProblem,
  parseProblem,
  PluginError,
  solve,
  solveRequest,
} from '../../src/index.js';
import { expectNear } from './helpers.js';

function registryWith(plugin) {
  const registry = builtInRegistry();
  applyPlugin(registry, plugin);
  return registry;
}

describe('the example plugin', () => {
  const registry = registryWith(example);
  const problem = JSON.parse(readFileSync(new URL('../../examples/plugin/problem.json', import.meta.url)));
  const minimiser = [Math.SQRT1_2, Math.SQRT1_2, 0.1, 0.2];

  test.each([
    ['auto', {}],
    ['armijo', { method: { name: 'armijo' } }],
    ['auto in a weighted space', { space: { weights: [1, 4, 2, 0.5] } }],
    ['armijo in a weighted space', { space: { weights: [1, 4, 2, 0.5] }, method: { name: 'armijo' } }],
  ])('solves its problem with %s', (_, fields) => {
    const { outcome, x } = solveRequest({ ...problem, ...fields }, { registry });
    expect(outcome).toBe('optimal');
    expectNear(x, minimiser, 1e-4);
  });

  test('has examples that are solved', () => {
    // tanh(x − 1) + tanh(x − 2) = 1 gives exp(2x) as the root of a quadratic.
    const [p, q] = [Math.exp(2), Math.exp(4)];
    const root = Math.log((p + q + Math.sqrt((p + q) ** 2 + 12 * p * q)) / 2) / 2;
    expectNear(solveRequest(registry.terms.get('log-cosh').example, { registry }).x, [root], 1e-4);
    expectNear(solveRequest(registry.sets.get('discs').example, { registry }).x, [0.6, 0.8, 0.1, 0.2], 1e-4);
  });

  test('finds the nearest minimiser with A2, and says so', () => {
    const request = {
      objective: [{ type: 'log-cosh', A: [[1, 1]], b: [2] }],
      nearestTo: [3, 0],
      stop: { maxIterations: 2000 },
    };
    const { x, plan } = solveRequest(request, { registry });
    expectNear(x, [2.5, -0.5], 1e-3);
    expect(JSON.stringify(plan)).toMatch(/A2|armijo-nearest/);
  });

  test.each([
    [
      'its term in a cap',
      {
        objective: [{ type: 'linear', c: [-1, -1] }],
        constraints: [
          { type: 'at-most', terms: [{ type: 'log-cosh', b: [1, 2] }], limit: 2 * Math.log(Math.cosh(0.7)) },
        ],
      },
      [1.7, 2.7],
    ],
    [
      'its set beside a cap and a norm',
      {
        objective: [{ type: 'norm', b: [3, 3] }],
        constraints: [
          { type: 'discs', radius: 1 },
          { type: 'at-most', terms: [{ type: 'l1', indices: [0] }], limit: 0.6 },
        ],
      },
      [0.6, 0.8],
    ],
  ])('solves %s, though it has no conic form', (_, request, expected) => {
    const { outcome, x } = solveRequest(request, { registry });
    expect(outcome).toBe('optimal');
    expectNear(x, expected, 1e-4);
  });

  test('is checked like a built-in entry', () => {
    const parse = (request) => () => parseProblem(request, { registry });
    expect(parse({ objective: [{ type: 'log-cosh', A: [[1]], b: [1, 2] }] })).toThrow(
      '/objective/0/b has 2 entries but A has 1 row',
    );
    expect(parse({ ...problem, objective: [], dimension: 3 })).toThrow('/constraints/0 needs an even number');
  });

  test('is unknown where it was not applied', () => {
    expect(() => parseProblem(problem)).toThrow(InvalidProblem);
    expect(() => solve(parseProblem(problem, { registry }).problem)).toThrow(
      'the plugin that defines it is not loaded',
    );
  });
});

describe.each([
  ['its proximal step alone', {}],
  ['a conic form', { form: (form, z) => z.forEach((entry) => form.addDistance(entry, -Infinity, 0, 1)) }],
])('a term with kinks that is known by %s', (_, traits) => {
  const penalty = {
    value: (z) => z.reduce((sum, entry) => sum + Math.max(0, entry), 0),
    prox: (z, step, out) => z.forEach((entry, i) => (out[i] = Math.min(entry, Math.max(0, entry - step)))),
    ...traits,
  };
  const registry = registryWith(({ identity }) => ({
    terms: [
      {
        type: 'gains',
        formula: 'Σ max(0, xⱼ)',
        description: '',
        fields: {},
        example: {},
        needsAuto: () => true,
        build: (_, n) => ({ nonsmooth: { A: identity(n), penalty } }),
      },
    ],
  }));
  const fit = { type: 'least-squares', b: [3, 0.5, -1] };

  test.each([
    ['the objective', { objective: [fit, { type: 'gains' }] }, []],
    [
      'a cap',
      { objective: [fit], constraints: [{ type: 'at-most', terms: [{ type: 'gains' }], limit: 2 }] },
      [1],
    ],
  ])('is solved in %s', (_, request, prices) => {
    const { outcome, x, multipliers } = solveRequest(request, { registry });
    expect(outcome).toBe('optimal');
    expectNear([...x, ...multipliers.map(({ price }) => price)], [2, 0, -1, ...prices], 1e-4);
  });
});

describe('a faulty plugin', () => {
  const entry = {
    type: 'mine',
    formula: '0',
    description: '',
    fields: {},
    example: {},
    build: () => ({ constant: 0 }),
  };
  const withTerm = (changes) => (toolkit) => ({ terms: [{ ...entry, ...changes(toolkit) }] });

  test.each([
    ['default export must be a function', { plugin() {} }],
    ['threw SyntaxError', () => JSON.parse('{')],
    ['not a promise', async () => ({ terms: [entry] })],
    ['must return { terms', () => ({ objectives: [entry] })],
    ['lower-case words', withTerm(() => ({ type: 'My Term' }))],
    ['"huber" is already registered', withTerm(() => ({ type: 'huber' }))],
    ['"mine" is already registered', () => ({ terms: [entry], sets: [entry] })],
    ['needs a build function', withTerm(() => ({ build: undefined }))],
    ['a plain object', withTerm(({ z }) => ({ fields: z.object({}) }))],
    ['"weight", whose name is reserved', withTerm(({ z }) => ({ fields: { weight: z.number() } }))],
    ["with the toolkit's z", withTerm(() => ({ fields: { size: Number } }))],
    ['JSON Schema cannot describe', withTerm(({ z }) => ({ fields: { when: z.date() } }))],
  ])('is refused whole: %s', (cause, plugin) => {
    const registry = builtInRegistry();
    expect(() => applyPlugin(registry, plugin)).toThrow(PluginError);
    expect(() => applyPlugin(registry, plugin)).toThrow(cause);
    expect(registry).toEqual(builtInRegistry());
  });

  test.each([
    ['terms', 'built "evaluate", which is none of', { evaluate: () => 0 }],
    ['terms', '"c" as a Float64Array of length 2', { c: [1, 2] }],
    ['sets', 'built "project", which is none of', { project() {} }],
    ['sets', 'a projection for null weights', { projection: () => null }],
  ])('cannot have a part of its %s ignored: %s', (list, cause, built) => {
    const registry = registryWith(() => ({ [list]: [{ ...entry, build: () => built }] }));
    const request = {
      objective: [],
      dimension: 2,
      [list === 'terms' ? 'objective' : 'constraints']: [{ type: 'mine' }],
    };
    expect(() => solveRequest(request, { registry })).toThrow(cause);
  });
});
