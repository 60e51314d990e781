import { expect, test } from 'vitest';
import {
  applyPlugin,
  builtInRegistry,
  describeCatalog,
  parseProblem,
  solveRequest,
} from '../../src/index.js';
import { loweredToJson, problemToJson } from '../../src/problem/to-json.js';
import plugin from '../../examples/plugin/plugin.mjs';
import { S } from './function-table.js';
import { lowered, near, solved, typesOf } from './helpers.js';

const variables = { x: [3] };
const data = {
  A: [
    [1, 2, 0],
    [0, 1, -1],
    [2, 0, 1],
    [1, 1, 1],
  ],
  b: [1, 2, 0, 3],
  y: [1, -1, 1, -1],
  S,
  mu: [1, 2, 1],
};

test.each([
  ['sum_squares(A @ x - b) / 2 + norm(x, 1)', [], 'least-squares l1 |'],
  ['norm(A @ x - b) ** 2', ['x >= 0'], 'least-squares | box'],
  ['sqrt(sum_squares(A @ x - b))', ['diff(x) >= 0'], 'norm | monotone'],
  ['sum(logistic(-y * (A @ x)))', ['norm(x) <= 2'], 'logistic | ball'],
  ['sum(log(1 + exp(-y * (A @ x))))', ['norm1(x) <= 2'], 'logistic | l1-ball'],
  ['sum(pos(1 - y * (A @ x)))', ['sum_squares(A @ x) <= 2'], 'hinge | ellipsoid'],
  ['x.T @ S @ x - mu @ x', ['sum(x) == 1', '0 <= x <= 0.5'], 'quadratic linear | affine box'],
  ['sum(huber(A @ x - b))', ['-1 <= A @ x <= b'], 'huber | polyhedron'],
  ['max(A @ x)', ['sum(exp(x)) <= 3'], 'sum-largest | at-most'],
])('%s subject to %j is %s, with no added variable', (minimize, subjectTo, types) => {
  const model = { variables, data, minimize, subjectTo };
  expect([typesOf(model), lowered(model).dimension]).toEqual([types, 3]);
});

test('dense data reaches the solver without a copy', () => {
  const values = Float64Array.from(data.A.flat());
  const A = { format: 'dense', rows: 4, cols: 3, values };
  const { objective } = lowered({ variables, data: { ...data, A }, minimize: 'sum_squares(b - A @ x)' });
  expect(objective[0].A.values).toBe(values);
});

test('slices, differences and running sums cost a bounded number of entries for each variable', () => {
  const n = 20_000;
  const model = {
    variables: { x: [n] },
    minimize: 'sum_squares(x - mean(x)) + norm1(diff(x, 2))',
    subjectTo: ['x[2:] - x[:-2] <= 1', 'cumsum(x) >= 0'],
  };
  expect(lowered(model, { limits: { maxExpandedSize: 400 * n } }).dimension).toBe(2 * n + 1);
});

test('nearestTo counts its own variables, and not the others or the added ones', () => {
  // u is free in [-1, 1] and v = 100u follows it. Counting v, or the bound on |v|, would pull u to 0.
  const subjectTo = ['abs(v) + abs(u) <= 101', 'v == 100 * u'];
  const { values, distance } = solved({
    variables: { u: [2], v: [2] },
    subjectTo,
    nearestTo: { u: [0.5, 3] },
  });
  expect({ values, distance }).toEqual(near({ values: { u: [0.5, 1], v: [50, 100] }, distance: 2 }, 4));
});

test('the distance counts both triangles of a symmetric matrix', () => {
  const model = {
    variables: { X: { shape: [2, 2], symmetric: true } },
    subjectTo: ['sum(X) == 4'],
    nearestTo: { X: 0 },
  };
  expect(solved(model)).toMatchObject(
    near({
      values: {
        X: [
          [1, 1],
          [1, 1],
        ],
      },
      distance: 2,
    }),
  );
});

test('a chain has a dual for each comparison, and a list of constraints a list of duals', () => {
  const { duals } = solved({
    variables,
    minimize: 'sum_squares(x - [-1, 0.5, 4])',
    subjectTo: ['0 <= x <= 1', 'sum(x) <= 9'],
  });
  expect(duals).toEqual(
    near([
      [
        [2, 0, 0],
        [0, 0, 6],
      ],
      0,
    ]),
  );
});

test('accuracy is relative to the formula, where its constant cancels the rest', () => {
  const model = {
    variables,
    data: { S, far: [1e3, 2e3, 3e3] },
    minimize: 'quad_form(x - far, S)',
    subjectTo: ['norm(x - far - [3, 0, 0], 3) <= 1'],
  };
  const centred = { ...model, data: { S, far: [0, 0, 0] } };
  expect(solveRequest({ model }).objective / solved(centred).objective).toBeCloseTo(1, 5);
});

test('the trace and the lowered problem agree with a maximised formula', () => {
  const model = { variables: { t: [] }, maximize: '7 - square(t - 2)', subjectTo: ['t <= 1'] };
  const trace = [];
  const { objective, message } = solved(model, { onIteration: (entry) => trace.push(entry.objective) });
  const { problem, sign, constant } = loweredToJson(lowered(model));
  expect([objective, trace.at(-1), sign * solveRequest(problem).objective + constant]).toEqual(
    near([6, 6, 6]),
  );
  expect(message).toContain('maximiser');
});

test('infinite data is an open limit, and is refused anywhere else', () => {
  const model = {
    variables,
    data: { cap: [1, Infinity, 2], floor: -Infinity },
    subjectTo: ['floor <= x <= cap', 'x + sum(x) <= 9 * cap', 'abs(x) <= 9 * cap'],
  };
  expect(solved({ ...model, minimize: 'sum_squares(x - [2, 4, 1])' }).values.x).toEqual(near([1, 4, 1], 3));
  expect(solveRequest(JSON.parse(JSON.stringify(problemToJson(lowered(model))))).outcome).toBe('optimal');
  expect(() => lowered({ ...model, minimize: 'cap @ x' })).toThrow(/^\/model\/minimize/);
});

test('a checked model is written back as a model', () => {
  const request = {
    model: {
      variables,
      data: { ...data, K: [[true], [false]] },
      minimize: 'norm(A @ x - b)',
      nearestTo: { x: 1 },
    },
    start: { x: [1, 2, 3] },
  };
  expect(problemToJson(parseProblem(request).problem)).toMatchObject(request);
});

test('a conflict and the relaxed point have the names of the model', () => {
  const subjectTo = { caps: 'x <= [1, 2, 3]', pair: '10 * (x[:2] + x[1:]) >= [20, 60]' };
  const { certificate } = solveRequest({ model: { variables, subjectTo }, relax: true });
  expect(certificate.conflict.map(({ name }) => name).sort()).toEqual(['caps[1]', 'caps[2]', 'pair[1]']);
  expect(certificate.relaxed.violations).toMatchObject([{ name: 'pair[1]' }]);
  expect(certificate.values.relaxed.x.slice(1)).toEqual(near([2, 3]));
});

test('a ray comes by name', () => {
  const { certificate } = solveRequest({
    model: { variables: { u: [], v: [] }, maximize: 'u', subjectTo: ['v == -2 * u'] },
  });
  const { u, v } = certificate.values.ray;
  expect([Math.sign(u), v / u]).toEqual(near([1, -2]));
});

test('warnings name what goes unused, and a column that meets a vector', () => {
  const model = {
    variables: { x: [2], idle: [] },
    data: { column: [[1], [2]], lma: 1 },
    minimize: 'sum_squares(x - column)',
  };
  expect(parseProblem({ model }).warnings).toEqual([
    expect.stringMatching(/`x - column` joins the shapes \(2, 1\) and \(2,\)/),
    'no formula uses the data lma',
    'no term or set mentions the variable idle',
  ]);
});

test('an index of zeros and ones gives a warning', () => {
  const { warnings } = parseProblem({
    model: { variables, data: { m: [1, 0, 1] }, minimize: 'sum_squares(x[m]) + norm(x)' },
  });
  expect(warnings).toEqual([expect.stringMatching(/`x\[m\]` picks only the entries 0 and 1/)]);
});

test('a plugin adds a function', () => {
  const registry = builtInRegistry();
  applyPlugin(registry, plugin);
  expect(describeCatalog(registry).functions.at(-1).name).toBe('log_cosh');
  // tanh t = ½ at the minimum.
  const { values } = solved({ variables: { t: [] }, minimize: 'log_cosh(t - 1) - t / 2' }, { registry });
  expect(values.t).toBeCloseTo(1 + Math.atanh(0.5), 5);
  const taken = { name: 'norm', description: '', term: { type: 'l1' }, value: () => 0 };
  expect(() => applyPlugin(registry, () => ({ functions: [taken] }))).toThrow(/already registered/);
});
