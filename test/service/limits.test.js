import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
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
  const ids = [await api.submit(wide(1)), await api.submit(wide(1))];
  expectRefusal(await api.post('/v1/solves', wide(2)), 429, 'NEARPOINT_MAX_TENANT_MB');
  await until(
    () => keysOf(redis, env, 'tenant:default:blob:*'),
    (keys) => keys.length === 1,
  );
  for (const id of ids) await api.delete(`/v1/solves/${id}`);
  expect((await api.post('/v1/solves', wide(2))).status).toBe(202);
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
  const left = (await keysOf(redis, env))
    .map((key) => key.slice(prefix.length))
    .filter((key) => !key.startsWith('turns:'));
  expect(left.sort()).toEqual([
    'format',
    'queued',
    'statistics',
    'tenant:default:bytes',
    'tenant:default:sequence',
    'workers',
  ]);
  expect(await redis.client.mget(`${prefix}tenant:default:bytes`, `${prefix}queued`)).toEqual(['0', '0']);
});
