import { describe, expect, test } from 'vitest';
import { readDataset } from '../../src/formats/dataset.js';
import { compileProblem } from '../../src/problem/compile.js';
import { InvalidProblem } from '../../src/problem/errors.js';
import { estimateMemory } from '../../src/problem/memory.js';
import { parseProblem, referencedDatasets } from '../../src/problem/parse.js';
import { problemToJson } from '../../src/problem/to-json.js';
import { seeded } from '../catalog/helpers.js';
import { base64, denseEntries, errorsOf, fitOf } from './helpers.js';

const parsed = (json, options) => parseProblem(json, options).problem;
const ridge = { type: 'least-squares' };

describe('matrices', () => {
  const rows = [
    [1, 0, 2],
    [0, 0, 0],
    [0, -3, 4],
  ];
  const size = { rows: 3, cols: 3 };

  test.each([
    ['rows', rows],
    ['typed rows', rows.map((row) => Float32Array.from(row))],
    ['base64', { format: 'dense', ...size, base64: base64(rows.flat()) }],
    ['base64 in lines', { format: 'dense', ...size, base64: base64(rows.flat()).replace(/.{76}/g, '$&\n') }],
    ['values', { format: 'dense', ...size, values: Float64Array.from(rows.flat()) }],
    ['csr', { format: 'csr', ...size, indptr: [0, 2, 2, 4], indices: [0, 2, 1, 2], values: [1, 2, -3, 4] }],
    [
      'untidy csr',
      { format: 'csr', ...size, indptr: [0, 3, 3, 5], indices: [2, 0, 2, 2, 1], values: [5, 1, -3, 4, -3] },
    ],
    ['coo', { format: 'coo', ...size, row: [2, 0, 2, 0, 2], col: [2, 2, 1, 0, 2], values: [1, 2, -3, 1, 3] }],
    [
      'binary coo',
      {
        format: 'coo',
        ...size,
        row: Int32Array.of(0, 0, 2, 2),
        col: { format: 'dense', base64: base64([0, 2, 1, 2]) },
        values: { format: 'dense', base64: base64([1, 2, -3, 4]), length: 4 },
      },
    ],
  ])('reads %s, and leaves the request alone', (_, A) => {
    const before = structuredClone(A);
    expect(denseEntries(parsed(fitOf({ A })).objective[0].A)).toEqual(rows.flat());
    expect(A).toEqual(before);
  });

  test('sorts and sums rows of any length', () => {
    const random = seeded(7);
    const [row, col] = [
      random.list(400, () => random.pick([0, 1, 1, 1, 1, 1, 3]) + random.below(2) * random.below(30)),
      random.list(400, () => random.below(50)),
    ];
    const values = random.list(400, () => random.below(9) - 4);
    const expected = new Array(40 * 50).fill(0);
    values.forEach((value, k) => (expected[row[k] * 50 + col[k]] += value));
    const { A } = parsed(fitOf({ A: { format: 'coo', rows: 40, cols: 50, row, col, values } })).objective[0];
    expect(denseEntries(A)).toEqual(expected);
    const positions = Array.from(A.indices, (j, k) => 50 * A.indptr.findLastIndex((start) => start <= k) + j);
    expect(positions).toEqual([...new Set(positions)].sort((a, b) => a - b));
  });

  test('shares typed arrays that need no change', () => {
    const A = {
      format: 'csr',
      rows: 1,
      cols: 2,
      indptr: Int32Array.of(0, 2),
      indices: Int32Array.of(0, 1),
      values: Float64Array.of(1, 2),
    };
    const b = Float64Array.of(3);
    const [term] = parsed(fitOf({ A, b })).objective;
    for (const name of ['indptr', 'indices', 'values']) expect(term.A[name]).toBe(A[name]);
    expect(term.b).toBe(b);
  });
});

test('fills in the defaults', () => {
  expect(parseProblem(fitOf({ b: [1] }))).toEqual({
    problem: {
      dimension: 1,
      objective: [{ type: 'least-squares', b: Float64Array.of(1) }],
      constraints: [],
      method: { name: 'auto' },
      stop: { tolerance: 1e-6, maxIterations: 1e6, timeLimitSeconds: 60 },
    },
    warnings: [],
  });
  expect(parsed(fitOf({ b: [1] }), { limits: { maxTimeLimitSeconds: 5 } }).stop.timeLimitSeconds).toBe(5);
});

test('reads null and overflow as no bound', () => {
  const request = JSON.parse(
    '{"objective":[],"constraints":[{"type":"box","lower":[null,-1e999,0],"upper":1e999}]}',
  );
  expect(parsed(request).constraints).toEqual([
    { type: 'box', lower: Float64Array.of(-Infinity, -Infinity, 0) },
  ]);
});

test.each([
  [{ dimension: 4 }],
  [{ start: [1, 2, 3, 4] }],
  [{ nearestTo: [1, 2, 3, 4] }],
  [{ space: { weights: [1, 2, 3, 4] } }],
  [{ variables: ['a', 'b', 'c', 'd'] }],
  [{ constraints: [{ type: 'nonnegative', indices: [3, 1] }] }],
  [{ constraints: [{ type: 'box', lower: 0, upper: [1, 1, 1, 1] }] }],
  [{ constraints: [{ type: 'psd', size: 2 }] }],
  [{ objective: [{ type: 'softmax', A: [[1, 2]], labels: [0], classes: 2 }] }],
  [{ objective: [{ type: 'l1', rowWeights: [1, 1, 1, 0] }] }],
])('finds the dimension in %j', (fields) => {
  expect(parsed({ objective: [ridge], ...fields }).dimension).toBe(4);
});

test.each([
  [
    { objective: [{ ...ridge, indices: [1] }], dimension: 9 },
    'no term or set mentions the variables 0, 2, 3, 4, 5 and 3 more',
  ],
  [{ objective: [], dimension: 1 }, 'the objective is 0 everywhere, so every feasible point is optimal'],
  [
    { objective: [{ type: 'logistic', A: [[1], [2]], labels: [0, 0] }] },
    '/objective/0/labels holds only one class',
  ],
])('warns about %j', (request, warning) => {
  expect(parseProblem(request).warnings).toEqual([warning]);
});

describe('Q', () => {
  const quadraticOf = (Q) => ({ objective: [{ type: 'quadratic', Q }] });

  test.each([
    [
      [
        [1, 1 + 2e-12],
        [1, 1],
      ],
    ],
    [{ format: 'coo', rows: 2, cols: 2, row: [0, 0, 1], col: [0, 1, 1], values: [1, 1e-17, 1] }],
  ])('is made symmetric where rounding kept it from being so', (Q) => {
    const { objective, checkSeconds } = parsed(quadraticOf(Q));
    const [, upper, lower] = denseEntries(objective[0].Q);
    expect(upper).toBe(lower);
    expect(checkSeconds).toBeGreaterThan(0);
  });

  test('that is too large to test at once is tested when it is compiled', () => {
    const n = 640;
    // The Gram matrix of a random walk, whose least eigenvalue is just above 1/4.
    const shifted = (shift) =>
      Array.from({ length: n }, (_, i) =>
        Float64Array.from({ length: n }, (_, j) => 1 + Math.min(i, j) - (i === j ? shift : 0)),
      );
    const [convex, nonconvex] = [0.2, 0.3].map((shift) => parsed(quadraticOf(shifted(shift))));
    expect([convex.unverifiedTerms, nonconvex.unverifiedTerms]).toEqual([[0], [0]]);
    expect(compileProblem(convex).warnings).toEqual([]);
    expect(() => compileProblem(nonconvex)).toThrow(InvalidProblem);
  });
});

describe('datasets', () => {
  const datasets = new Map([['d', readDataset(Buffer.from('age,dose,result\n1,2,good\n3,5,bad\n'))]]);
  const A = { format: 'dataset', id: 'd', exclude: ['result'], intercept: true };
  const labels = { format: 'dataset', id: 'd', column: 'result', equals: 'good' };

  test('give values and names', () => {
    const { objective, variables } = parsed(
      { objective: [{ type: 'logistic', A, labels, indices: [3, 0, 1] }] },
      { datasets },
    );
    expect([denseEntries(objective[0].A), [...objective[0].labels]]).toEqual([
      [1, 2, 1, 3, 5, 1],
      [1, 0],
    ]);
    expect(variables).toEqual(['dose', 'intercept', 'x2', 'age']);
  });

  test('name each class of a softmax', () => {
    const { variables } = parsed({ objective: [{ type: 'softmax', A, labels, classes: 2 }] }, { datasets });
    expect(variables.slice(0, 3)).toEqual(['age[0]', 'age[1]', 'dose[0]']);
  });

  test('that are missing or lack a column are named', () => {
    expect(errorsOf(fitOf({ A: { ...A, id: 'e' }, b: { ...labels, column: 'does' } }), { datasets })).toEqual(
      [
        { pointer: '/objective/0/A/id', message: 'is "e", but there is no such dataset' },
        { pointer: '/objective/0/b', message: expect.stringContaining('dose') },
      ],
    );
  });

  test('are found wherever a vector may stand', () => {
    const from = (id) => ({ format: 'dataset', id });
    const request = {
      objective: [{ A: { format: 'coo', values: from('a') }, b: from('b') }, null],
      constraints: [{ lower: from('b'), upper: from('c') }],
      space: { weights: from('d') },
      start: from('e'),
    };
    expect(referencedDatasets(request)).toEqual(['a', 'b', 'c', 'd', 'e']);
    expect([null, 3, [[1]], from(7)].flatMap(referencedDatasets)).toEqual([]);
  });
});

test.each([3, 100_001])('a problem of %d variables survives being written as JSON', (n) => {
  const ramp = Float64Array.from({ length: n }, (_, j) => j / 7);
  const problem = parsed({
    objective: [
      { type: 'huber', A: [ramp], threshold: 1, weight: 2 },
      { type: 'l1', indices: [2, 0] },
    ],
    constraints: [
      { type: 'box', lower: ramp.with(1, -Infinity), upper: 1e9 },
      { type: 'affine', A: { format: 'coo', rows: 1, cols: n, row: [0], col: [2], values: [4] }, b: [1] },
    ],
    start: ramp,
    nearestTo: 0,
    space: { weights: ramp.map((entry) => entry + 1) },
    stop: { maxIterations: 5 },
    label: 'résumé',
    priority: 'high',
  });
  expect(parsed(JSON.parse(JSON.stringify(problemToJson(problem))))).toEqual(problem);
});

test('the limits leave room for a million variables, and for thousands of sets', () => {
  const A = { format: 'csr', rows: 1e6, cols: 1e6, values: new Float64Array(1e7) };
  const bytes = estimateMemory({
    dimension: 1e6,
    objective: [{ ...ridge, A }],
    constraints: [{ type: 'nonnegative' }],
  });
  expect(bytes).toBeGreaterThan(12e7);
  expect(bytes).toBeLessThan(2 ** 30);
  const constraints = Array.from({ length: 20_000 }, (_, k) => ({
    type: 'simplex',
    indices: [2 * k, 2 * k + 1],
  }));
  expect(parsed({ objective: [ridge], constraints }).dimension).toBe(40_000);
});
