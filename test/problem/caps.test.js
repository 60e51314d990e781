// Terms inside a set, and the fields that came with the cones.
import { expect, test } from 'vitest';
import { parseProblem, solveRequest } from '../../src/index.js';
import { referencedDatasets } from '../../src/problem/parse.js';
import { problemToJson } from '../../src/problem/to-json.js';
import { expectNear } from '../catalog/helpers.js';

const cap = (terms, fields) => ({ type: 'at-most', terms, limit: 1, ...fields });
const withSet = (set, fields) => ({
  objective: [{ type: 'least-squares', b: [1, 2, 3, 4] }],
  constraints: [set],
  ...fields,
});

test("a term's indices count within its set's, also once the problem has been written out", () => {
  const request = withSet(cap([{ type: 'l1', b: 0.5, indices: [1] }], { indices: [0, 3] }));
  const written = JSON.parse(JSON.stringify(problemToJson(parseProblem(request).problem)));
  for (const { x, multipliers } of [request, written].map((json) => solveRequest(json)))
    expectNear([...x, multipliers[0].price], [1, 2, 3, 1.5, 2.5], 1e-5);
});

test('the terms of a set tell the dimension, and may name datasets', () => {
  expect(
    parseProblem({ objective: [], constraints: [cap([{ type: 'linear', c: [1, 2] }])] }).problem.dimension,
  ).toBe(2);
  expect(referencedDatasets(withSet(cap([{ type: 'l1', A: { format: 'dataset', id: 'd1' } }])))).toEqual([
    'd1',
  ]);
});

// prettier-ignore
test.each([
  ['/constraints/0/terms must be a list of terms', cap('l1')],
  ['/constraints/0/terms/0/type is "box", which is not known', cap([{ type: 'box' }])],
  ['/constraints/0/terms/0/c has 3 entries but /objective/0/b has 4', cap([{ type: 'linear', c: [1, 2, 3] }])],
  ['/constraints/0/indices has 2 entries but /constraints/0/terms/0/c has 1', cap([{ type: 'linear', c: [1] }], { indices: [0, 1] })],
  ["/constraints/0/terms/0/indices/0 is 2, but the set's variables run from 0 to 1", cap([{ type: 'l1', indices: [2] }], { indices: [2, 3] })],
  ['/constraints/0/terms/0/sizes is 3 but r has 4 entries', cap([{ type: 'norm', sizes: 3 }])],
  ['/constraints/0 (at-most) needs the method auto', cap([]), { method: { name: 'armijo' } }],
  ['/constraints/0/sizes adds up to 5', { type: 'second-order-cone', sizes: [2, 3] }],
  ['/constraints/0 must give r in threes', { type: 'exponential-cone' }],
  ['/constraints/0/alpha is 1, but', { type: 'power-cone', alpha: 1, indices: [0, 1, 2] }],
  ['/constraints/0/A has 1 rows, but a 2×2 matrix', { type: 'psd', size: 2, A: [[1, 0, 0, 0]] }],
  ['/constraints/0/names has a length of 2, but needs 1', { type: 'affine', A: [[1, 1, 1, 1]], b: 1, names: ['a', 'b'] }],
  ['/constraints/0/names/0 must be a string', { type: 'affine', A: [[1, 1, 1, 1]], b: 1, names: [7] }],
])('refuses with "%s"', (message, set, fields) => {
  expect(() => parseProblem(withSet(set, fields))).toThrow(message);
});

// min ½‖x − (3, 4, 0, 0)‖² over each ball of radius 1; the price is the slope of that minimum.
test.each([
  [{ type: 'ball' }, 4],
  [{ type: 'l1-ball' }, 3],
  [{ type: 'nuclear-ball', shape: [2, 2] }, 4],
  [
    {
      type: 'ellipsoid',
      A: [
        [2, 0],
        [0, 2],
      ],
      indices: [0, 1],
    },
    2.25,
  ],
])('the radius of %j has its price', (set, price) => {
  const objective = [{ type: 'least-squares', b: [3, 4, 0, 0] }];
  for (const others of [[], [cap([{ type: 'norm' }], { limit: 9 })]]) {
    const { multipliers } = solveRequest({ objective, constraints: [{ ...set, radius: 1 }, ...others] });
    expectNear([multipliers[0].price], [price], 1e-3);
  }
});
