import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import {
  crawlingProblem,
  deployment,
  keysOf,
  smallProblem,
  startForTest,
  until,
  useRedis,
} from './harness.js';

const redis = useRedis();
const apiWith = (settings) => startForTest('api', deployment(redis, settings));
const wide = (k, n = 10_000) => ({ objective: [{ type: 'least-squares', b: Array(n).fill(k) }] });

function expectRefusal({ status, body }, expected, setting) {
  expect([status, body.detail]).toEqual([expected, expect.stringContaining(setting)]);
}

test('a body is limited as declared, as streamed, in a form and decompressed', async () => {
  const api = await apiWith({ NEARPOINT_MAX_BODY_MB: '0.1' });
  const text = JSON.stringify(wide(1, 100_000));
  const form = new FormData();
  form.append('file', new Blob([text]));
  for (const [path, body] of [
    ['/v1/solves', text],
    ['/v1/solves', Readable.from([text.slice(0, 1000), text.slice(1000)])],
    ['/v1/solves', gzipSync(text)],
    ['/v1/datasets', form],
  ]) {
    const reply = await fetch(api.url + path, { method: 'POST', body, duplex: 'half' });
    expectRefusal({ status: reply.status, body: await reply.json() }, 413, 'NEARPOINT_MAX_BODY_MB');
  }
  expect((await api.post('/v1/solves', smallProblem())).status).toBe(202);
});

test('JSON that would exhaust a thread is refused unparsed', async () => {
  const api = await apiWith({ NEARPOINT_THREAD_HEAP_MB: '64' });
  expectRefusal(await api.post('/v1/solves', `[${'[],'.repeat(2e6)}[]]`), 413, 'NEARPOINT_THREAD_HEAP_MB');
});

test("a problem's limits are settings", async () => {
  const api = await apiWith({ NEARPOINT_MAX_DIMENSION: '2', NEARPOINT_MAX_TIME_LIMIT_SECONDS: '100' });
  expectRefusal(await api.post('/v1/solves', smallProblem()), 422, 'maxDimension');
  expectRefusal(await api.post('/v1/solves', crawlingProblem()), 422, 'maxTimeLimitSeconds');
});

test('a full queue refuses until there is room', async () => {
  const api = await apiWith({ NEARPOINT_MAX_QUEUED: '2' });
  const first = await api.submit(smallProblem());
  expectRefusal(
    await api.post('/v1/batches', { problems: [smallProblem(), smallProblem()] }),
    503,
    'NEARPOINT_MAX_QUEUED',
  );
  await api.submit(smallProblem());
  expectRefusal(await api.post('/v1/solves', smallProblem()), 503, 'NEARPOINT_MAX_QUEUED');
  await api.post(`/v1/solves/${first}/cancel`);
  expect((await api.post('/v1/solves', smallProblem())).status).toBe(202);
});

test('storage counts equal arrays once, and is given back', async () => {
  const env = deployment(redis, { NEARPOINT_MAX_TENANT_MB: '0.1' });
  const api = await startForTest('api', env);
  const tall = (k) => ({ objective: [{ type: 'least-squares', A: Array(100).fill(Array(100).fill(k)) }] });
  const ids = [await api.submit(tall(1)), await api.submit(tall(1))];
  expectRefusal(await api.post('/v1/solves', tall(2)), 429, 'NEARPOINT_MAX_TENANT_MB');
  await until(
    () => keysOf(redis, env, 'tenant:default:blob:*'),
    (keys) => keys.length === 1,
  );
  for (const id of ids) await api.delete(`/v1/solves/${id}`);
  expect((await api.post('/v1/solves', tall(2))).status).toBe(202);
});

test('room for results is reserved on acceptance, and what they leave is given back', async () => {
  const env = deployment(redis, { NEARPOINT_MAX_TENANT_MB: '10' });
  const api = await startForTest('api', env);
  const nearest = (k) => ({ objective: [], dimension: 200_000, nearestTo: k });
  const problems = Array.from({ length: 30 }, (_, k) => nearest(k));
  expectRefusal(await api.post('/v1/batches', { problems }), 429, 'NEARPOINT_MAX_TENANT_MB');
  const ids = [await api.submit(nearest(1)), await api.submit(nearest(2)), await api.submit(nearest(3))];
  expectRefusal(await api.post('/v1/solves', nearest(4)), 429, 'NEARPOINT_MAX_TENANT_MB');
  await startForTest('worker', env);
  for (const id of ids) await api.read(id, '?wait=30&x=false');
  expect((await api.post('/v1/solves', nearest(4))).status).toBe(202);
});

test('a trace does not pass the quota: it is cut, and the result says so', async () => {
  const env = deployment(redis, { NEARPOINT_MAX_TENANT_MB: '0.05' });
  const api = await startForTest('serve', env);
  const { id, result } = await api.solve(crawlingProblem({ maxIterations: 2000 }));
  expect(result.warnings).toContainEqual(expect.stringContaining('Part of the trace was not kept'));
  expect((await api.get(`/v1/solves/${id}/trace`)).body.entries.at(-1).iteration).toBe(2000);
  const bytes = await redis.client.get(`${env.NEARPOINT_REDIS_PREFIX}:tenant:default:bytes`);
  expect(Number(bytes)).toBeLessThan(0.05 * 2 ** 20);
});

test('open waits are limited, and freed when the client leaves', async () => {
  const api = await apiWith({ NEARPOINT_MAX_WAITS: '1' });
  const id = await api.submit(smallProblem());
  const stream = await fetch(`${api.url}/v1/solves/${id}/events`);
  expectRefusal(await api.post('/v1/solves?wait=1', smallProblem()), 429, 'NEARPOINT_MAX_WAITS');
  expect((await api.get('/v1/solves')).body.items).toHaveLength(1);
  await stream.body.cancel();
  await until(
    () => api.get(`/v1/solves/${id}?wait=0.01`),
    (reply) => reply.status === 200,
  );
});

test('solves, batches and datasets expire with all their keys', async () => {
  const env = deployment(redis, { NEARPOINT_RETENTION_DAYS: String(2 / 86_400) });
  const api = await startForTest('serve', env);
  const made = [
    await api.post('/v1/solves', { ...wide(1), label: 'brief' }, { 'idempotency-key': 'a' }),
    await api.post('/v1/batches', { problems: [wide(2), wide(2)] }, { 'idempotency-key': 'b' }),
    await api.post('/v1/datasets', '1\n'.repeat(10_000)),
  ];
  for (const { headers } of made)
    await until(
      () => api.get(headers.location),
      (reply) => reply.status === 404,
    );
  const prefix = `${env.NEARPOINT_REDIS_PREFIX}:`;
  const lasting =
    /^(solves:(events|id|meta|stalled-check)|chores|format|queued|reserved|statistics|workers|.*:(bytes|sequence))$/;
  await until(
    () => keysOf(redis, env),
    (keys) => keys.every((key) => lasting.test(key.slice(prefix.length))),
  );
  const counters = ['tenant:default:bytes', 'queued', 'reserved'].map((name) => prefix + name);
  expect(await redis.client.mget(counters)).toEqual(['0', '0', '0']);
});

describe('the memory limit', () => {
  /** A linear program whose sparse rows fill a factorisation. */
  function tangled(n) {
    const indices = Array.from({ length: n }, (_, i) =>
      [...new Set([1, 7, 31, 101].map((k) => (k * i + k) % n))].sort((a, b) => a - b),
    );
    const indptr = [0];
    for (const row of indices) indptr.push(indptr.at(-1) + row.length);
    const A = {
      format: 'csr',
      rows: n,
      cols: n,
      indptr,
      indices: indices.flat(),
      values: indices.flat().fill(1),
    };
    return {
      objective: [{ type: 'linear', c: Array(n).fill(-1) }],
      constraints: [
        { type: 'nonnegative' },
        { type: 'polyhedron', A, upper: indices.map((row) => row.length) },
      ],
      stop: { maxIterations: 1 },
    };
  }

  test('counts a factorisation, and turns the plan to an engine that fits', async () => {
    const problem = tangled(2000);
    const { body: free } = await (await apiWith({})).post('/v1/validate', problem);
    expect(free.plan.steps).toEqual(['interior-point']);
    const limitMb = 2.5;
    expect(free.estimatedBytes).toBeGreaterThan(limitMb * 2 ** 20);
    const api = await startForTest('serve', deployment(redis, { NEARPOINT_MAX_MEMORY_MB: String(limitMb) }));
    const { body: held } = await api.post('/v1/validate', problem);
    expect(held.estimatedBytes).toBeLessThanOrEqual(limitMb * 2 ** 20);
    for (const { plan } of [held, (await api.solve(problem)).result])
      expect(plan.steps).not.toContain('interior-point');
  });

  test('refuses a problem for which no engine fits', async () => {
    const api = await startForTest('serve', deployment(redis, { NEARPOINT_MAX_MEMORY_MB: '1.4' }));
    const problem = tangled(2000);
    const { body } = await api.post('/v1/validate', problem);
    expect(body.errors).toEqual([
      { pointer: '', message: expect.stringContaining('with its engine, above the limit') },
    ]);
    expect((await api.solve(problem)).error).toMatchObject({ code: 'invalid-problem', errors: body.errors });
  });
});
