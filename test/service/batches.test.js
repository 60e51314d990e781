import { expect, test } from 'vitest';
import {
  crawlingProblem,
  expectClose,
  keysOf,
  smallProblem,
  until,
  useRedis,
  useService,
} from './harness.js';

const redis = useRedis();
const api = useService(redis);

const run = async (batch) => (await api.post('/v1/batches?wait=30', batch)).body;
const pointsOf = ({ solves }) => Promise.all(solves.map(async ({ id }) => (await api.read(id)).result.x));

test('a list of problems is solved, in the order of the request', async () => {
  const batch = await run({ problems: [smallProblem(1), smallProblem(2)], label: 'pair' });
  expect(batch).toMatchObject({ done: true, total: 2, counts: { completed: 2 }, label: 'pair' });
  expect(batch.solves[1]).toMatchObject({ index: 1, batch: batch.id, label: 'pair' });
  expectClose((await pointsOf(batch)).flat(), [1, 0, 2, 2, 0, 2]);
});

test('overrides set by pointer, append, replace and remove', async () => {
  const batch = await run({
    problem: smallProblem(3),
    overrides: [
      { '/objective/0/b/0': 7, label: 'seven' },
      { '/objective/-': { type: 'l1', weight: 1.5 }, '/stop/tolerance': 1e-8 },
      { constraints: null },
      {},
    ],
  });
  expectClose((await pointsOf(batch)).flat(), [7, 0, 2, 1.5, 0, 0.5, 3, -1, 2, 3, 0, 2]);
  expect(batch.solves.map((solve) => solve.label)).toEqual(['seven', null, null, null]);
});

test('shared data is stored once, and goes with the last solve that uses it', async () => {
  const b = Array.from({ length: 300 }, (_, i) => i + 0.5);
  const problem = { objective: [{ type: 'least-squares', b }] };
  const batch = await run({
    problem,
    overrides: [1, 2, 3].map((weight) => ({ '/objective/0/weight': weight })),
  });
  const blobs = () => keysOf(redis, api.env, 'tenant:default:blob:*');
  expect(await blobs()).toHaveLength(1);
  await api.delete(`/v1/solves/${batch.solves[0].id}`);
  expect((await api.get(`/v1/solves/${batch.solves[2].id}/problem`)).body.objective[0].b).toEqual(b);
  expect((await api.get(`/v1/batches/${batch.id}`)).body.solves.map((solve) => solve.index)).toEqual([1, 2]);
  expect((await api.delete(`/v1/batches/${batch.id}`)).status).toBe(204);
  await until(blobs, (keys) => keys.length === 0);
  expect((await api.get(`/v1/batches/${batch.id}`)).status).toBe(404);
});

test.each([
  [{ problems: [smallProblem(), { objective: [{ type: 'x' }] }] }, '/problems/1/objective/0/type'],
  [
    { problem: smallProblem(), overrides: [{}, { '/objective/0/weight': -1 }] },
    '/overrides/1/~1objective~10~1weight',
  ],
  [
    { problem: smallProblem(), overrides: [{ '/objective/4/weight': 1 }] },
    '/overrides/0/~1objective~14~1weight',
  ],
  [{ problem: smallProblem(), overrides: [{ '/__proto__/polluted': 1 }] }, '/problem/__proto__'],
  [{ problem: { ...smallProblem(), priority: 'now' }, overrides: [{}] }, '/problem/priority'],
  [{ problem: smallProblem(), overrides: [{ ['/a'.repeat(20_000)]: 1 }] }, '/overrides/0'],
  [{ problem: smallProblem() }, '/overrides'],
  [{ problems: Array(1001).fill({}) }, '/problems'],
  [{ problems: [smallProblem()], overrides: [{}] }, ''],
])('an invalid batch is refused whole (%#)', async (batch, pointer) => {
  const reply = await api.post('/v1/batches', { ...batch, label: 'refused' });
  expect([reply.status, reply.body.errors[0].pointer]).toEqual([422, pointer]);
  expect((await api.get('/v1/solves?label=refused')).body.items).toEqual([]);
});

test('a few bytes of overrides that stand for gigabytes are refused', async () => {
  const A = { format: 'coo', rows: 4e6, cols: 1, row: [0], col: [0], values: [1] };
  const overrides = Array.from({ length: 1000 }, (_, k) => ({ '/objective/0/A/row/0': k }));
  const reply = await api.post('/v1/batches', {
    problem: { objective: [{ type: 'least-squares', A }] },
    overrides,
  });
  expect([reply.status, reply.body.detail]).toEqual([413, expect.stringContaining('smaller batches')]);
});

test('an override may set every entry of a long list', async () => {
  const b = Array(100_000).fill(0);
  const override = Object.fromEntries(b.map((_, i) => [`/objective/0/b/${i}`, i]));
  const batch = await run({
    problem: { objective: [{ type: 'least-squares', b }] },
    overrides: [override, {}],
  });
  const problems = await Promise.all(batch.solves.map(({ id }) => api.get(`/v1/solves/${id}/problem`)));
  expect(problems.map(({ body }) => body.objective[0].b.at(-1))).toEqual([99_999, 0]);
  await api.delete(`/v1/batches/${batch.id}`);
});

test('a batch is submitted once under a key, and cancelled as a whole', async () => {
  const body = { problem: crawlingProblem(), overrides: [{}, {}, {}] };
  const send = () => api.post('/v1/batches', body, { 'idempotency-key': 'sweep' });
  const [first, second] = await Promise.all([send(), send()]);
  expect([first.status, first.body.id]).toEqual([202, second.body.id]);
  await api.post(`${first.headers.location}/cancel`);
  const { body: batch } = await until(
    () => api.get(first.headers.location),
    (reply) => reply.body.done,
  );
  expect(batch.counts.cancelled).toBe(3);
});
