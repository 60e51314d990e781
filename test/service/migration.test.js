// fixtures/format-1.json.gz is a store that commit 1efbefa wrote, with its replies; see scripts/store-sample.mjs.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { Queue } from 'bullmq';
import { expect, onTestFinished, test } from 'vitest';
import { startProcess } from '../../scripts/support/processes.mjs';
import { clientOf, crawlingObjective, deployment, expectClose, keysOf, restore } from './harness.js';
import { startForTest, until, useRedis } from './harness.js';
import { startRelay } from './relay.js';

const redis = useRedis();
const { requests, replies, commands } = JSON.parse(
  gunzipSync(readFileSync(new URL('./fixtures/format-1.json.gz', import.meta.url))),
);
/** A batch of 250, three single solves, one that was handed back, and one whose worker was killed. */
const OPEN = 255;

async function restored() {
  const env = deployment(redis, { NEARPOINT_API_KEYS: 'ada:a,bob:b', NEARPOINT_LEASE_SECONDS: '3' });
  await restore(redis, env, commands);
  return env;
}

async function expectWhole(env) {
  const { url } = await startForTest('api', env);
  const [ada, bob] = await Promise.all(
    ['a', 'b'].map((key) => clientOf(url, { authorization: `Bearer ${key}` })),
  );
  const owner = (name) => ({ ada, bob })[requests[name].tenant];
  for (const [path, reply] of Object.entries(replies))
    expect((await ada.get(`/v1${path}`)).body).toMatchObject(reply);
  for (const name of ['completed', 'queuedBatch', 'other']) {
    const { path, body, id } = requests[name];
    expect((await owner(name).post(`/v1${path}`, body, { 'idempotency-key': name })).body.id).toBe(id);
  }
  const queue = new Queue('solves', { connection: redis.client, prefix: env.NEARPOINT_REDIS_PREFIX });
  onTestFinished(() => queue.close());
  await until(async () => (await queue.count()) === OPEN);
  expect((await ada.get('/metrics')).text).toContain(`nearpoint_queue_depth ${OPEN}\n`);

  await startForTest('worker', env);
  for (const name of ['killed', 'handedBack'])
    await owner(name).post(`/v1/solves/${requests[name].id}/cancel`);
  for (const name of ['killed', 'handedBack']) {
    const { attempts, result } = await owner(name).ended(requests[name].id);
    expect([attempts, result.iterations > 1000]).toEqual([2, true]);
    expect(result.objective).toBeCloseTo(crawlingObjective(result.iterations), 9);
  }
  const [high, low, other] = await Promise.all(
    ['high', 'low', 'other'].map((name) => owner(name).ended(requests[name].id)),
  );
  expectClose([...high.result.x, ...other.result.x, low.result.x[4999]], [7, 0, 2, 8, 0, 2, 5]);
  const { counts, solves } = (await ada.get(`/v1/batches/${requests.queuedBatch.id}?wait=30`)).body;
  expect(counts.completed).toBe(250);
  expectClose((await ada.read(solves[249].id)).result.x, [249, 0, 2]);
  const starts = [high, ...solves, low].map(({ startedAt }) => startedAt);
  expect(starts).toEqual(starts.toSorted());

  const table = { format: 'dataset', id: requests.table.id };
  const fit = { type: 'least-squares', A: { ...table, columns: ['a', 'b'] }, b: { ...table, column: 'y' } };
  expectClose((await ada.solve({ objective: [fit] })).result.x, [2, -1]);
  for (const old of ['turns:*', 'leases', 'waiting-tenants', '*:queue'])
    expect(await keysOf(redis, env, old)).toEqual([]);
  for (const { id } of (await bob.get('/v1/solves')).body.items) await bob.delete(`/v1/solves/${id}`);
  const counters = ['format', 'queued', 'tenant:bob:bytes'].map(
    (name) => `${env.NEARPOINT_REDIS_PREFIX}:${name}`,
  );
  expect(await redis.client.mget(counters)).toEqual(['2', '0', '0']);
}

test('a store of format 1 opens whole', async () => {
  await expectWhole(await restored());
});

test('it does so too after a kill in the middle of the migration', async () => {
  const env = await restored();
  const relay = await startRelay(redis.url);
  const left = () => redis.client.zcard(`${env.NEARPOINT_REDIS_PREFIX}:tenant:ada:queue`);
  const before = await left();
  let isHeld = false;
  relay.inspect = async (bytes) => {
    if (!bytes.includes('tenant:ada:queue') || (await left()) === before) return;
    isHeld = true;
    await new Promise(() => {});
  };
  const first = await startProcess('api', { ...env, REDIS_URL: `redis://${relay.address}` });
  await until(() => isHeld).finally(() => first.stop('SIGKILL'));
  expect([(await left()) > 0, (await left()) < before]).toEqual([true, true]);
  await expectWhole(env);
});
