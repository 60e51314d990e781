import { expect, test } from 'vitest';
import { near } from '../formulas/helpers.js';
import { useRedis, useService } from './harness.js';

const api = useService(useRedis());

/** Soft thresholding: x = y shrunk by lam. */
const LASSO = {
  variables: { x: [3] },
  data: { y: [3, -1, 0.2], lam: 0.5 },
  minimize: 'sum_squares(x - y) / 2 + lam * norm1(x)',
};

const solve = async (problem) => (await api.post('/v1/solves?wait=30', problem)).body;

test('a model is solved by name, and its problem is the model', async () => {
  const model = { ...LASSO, subjectTo: { cap: 'x[0] <= 2' } };
  const { id, result } = await solve({ model });
  expect(result).toMatchObject(near({ values: { x: [2, -0.5, 0] }, duals: { cap: 0.5 } }));
  expect((await api.get(`/v1/solves/${id}/problem`)).body.model).toEqual(model);
});

test('a batch overrides data name by name', async () => {
  const overrides = [{ data: { lam: 2 } }, { data: { y: [0, 0, 4] } }];
  const { solves } = (await api.post('/v1/batches?wait=30', { problem: { model: LASSO }, overrides })).body;
  const points = await Promise.all(solves.map(async ({ id }) => (await api.read(id)).result.values.x));
  expect(points).toEqual(
    near([
      [1, 0, 0],
      [0, 0, 3.5],
    ]),
  );
});

test.each([
  [{ data: { lam: 'high' } }, { pointer: '/overrides/0/data/lam' }],
  [{ data: { lam: -1 } }, { pointer: '/problem/model/minimize', position: 31, length: 8 }],
])('the override %j is refused at %j', async (override, error) => {
  const { status, body } = await api.post('/v1/batches', {
    problem: { model: LASSO },
    overrides: [override],
  });
  expect([status, body.errors[0]]).toMatchObject([422, error]);
});

test('validation shows a catalog problem that can be submitted', async () => {
  const { lowered } = (await api.post('/v1/validate', { model: LASSO })).body;
  expect((await solve(lowered.problem)).result.x).toEqual(near([2.5, -0.5, 0]));
  expect((await api.post('/v1/validate?lowered=false', { model: LASSO })).body.lowered).toBeUndefined();
});

test('startFrom goes by name', async () => {
  const { id } = await solve({ model: LASSO });
  const model = { ...LASSO, variables: { first: [], x: [3] }, subjectTo: ['first >= 0'] };
  const started = await solve({ model, startFrom: id });
  expect((await api.get(`/v1/solves/${started.id}/problem`)).body.start).toEqual(
    near({ first: 0, x: [2.5, -0.5, 0] }),
  );
  const { body } = await api.post('/v1/solves', { model: { variables: { x: [2] } }, startFrom: id });
  expect(body.errors).toEqual([
    { pointer: '/startFrom', message: expect.stringMatching(/^its x has the shape \(3,\)/) },
  ]);
});

test('data comes from a dataset, whose columns name the entries', async () => {
  const { id } = (
    await api.post('/v1/datasets', 'a,b,y\n1,0,2\n0,1,-1\n1,,9\n1,1,1\n', { 'content-type': 'text/csv' })
  ).body;
  const data = { A: { format: 'dataset', id, exclude: ['y'] }, y: { format: 'dataset', id, column: 'y' } };
  const { result } = await solve({
    model: { variables: { w: [2] }, data, minimize: 'sum_squares(A @ w - y)' },
    missing: 'drop',
  });
  expect(result).toMatchObject({ values: near({ w: [2, -1] }), variables: ['w[a]', 'w[b]'] });
});
