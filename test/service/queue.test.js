import { createBullBoard } from '@bull-board/api';
import { BullMQAdapter } from '@bull-board/api/bullMQAdapter';
import { FastifyAdapter } from '@bull-board/fastify';
import { Queue, Worker } from 'bullmq';
import Fastify from 'fastify';
import { expect, onTestFinished, test } from 'vitest';
import {
  clientOf,
  crawlingProblem,
  deployment,
  smallProblem,
  startForTest,
  until,
  useRedis,
} from './harness.js';
import { startRelay } from './relay.js';

const redis = useRedis();
const QUICK = { NEARPOINT_LEASE_SECONDS: '2' };

function queueOf(env) {
  const queue = new Queue('solves', { connection: redis.client, prefix: env.NEARPOINT_REDIS_PREFIX });
  onTestFinished(() => queue.close());
  return queue;
}

test('Bull Board lists each solve as a job, with its progress, until it ends', async () => {
  const env = deployment(redis, QUICK);
  const api = await startForTest('serve', env);
  const queue = queueOf(env);
  const adapter = new FastifyAdapter();
  createBullBoard({ queues: [new BullMQAdapter(queue)], serverAdapter: adapter });
  const board = Fastify().register(adapter.registerPlugin());
  const listed = async (status) =>
    (await board.inject(`/api/queues?activeQueue=solves&status=${status}&jobsPerPage=100`)).json().queues[0]
      .jobs;

  const long = await api.submit(crawlingProblem());
  const { body: batch } = await api.post('/v1/batches', { problems: Array(100).fill(smallProblem()) });
  const [active] = await until(
    () => listed('active'),
    (jobs) => jobs[0]?.progress.iteration > 0,
  );
  expect(active).toMatchObject({ id: long, data: { tenant: 'default' } });
  const ids = batch.solves.map(({ id }) => id);
  expect((await listed('prioritized')).map(({ id }) => id).sort()).toEqual(ids.toSorted());

  await api.post(`/v1/solves/${ids[0]}/cancel`);
  await api.delete(`/v1/solves/${ids[5]}`);
  const found = await Promise.all([0, 5, 6].map((i) => queue.getJob(ids[i])));
  expect(found.map((job) => job?.id)).toEqual([undefined, undefined, ids[6]]);
  await api.delete(`/v1/solves/${long}`);
  expect((await api.get(`/v1/batches/${batch.id}?wait=30`)).body.counts.completed).toBe(98);
  await until(async () => (await queue.getJobs()).length === 0);
});

test('a free thread goes to the tenant with the fewest running, however early the other came', async () => {
  const env = deployment(redis, { NEARPOINT_API_KEYS: 'ada:a,bob:b', NEARPOINT_CONCURRENCY: '2' });
  const { url } = await startForTest('serve', env);
  const [ada, bob] = await Promise.all(
    ['a', 'b'].map((key) => clientOf(url, { authorization: `Bearer ${key}` })),
  );
  const { body: batch } = await ada.post('/v1/batches', { problems: Array(5).fill(crawlingProblem()) });
  await ada.running(batch.solves[1].id);
  const late = [await bob.submit(smallProblem()), await bob.submit(smallProblem())];
  await ada.delete(`/v1/solves/${batch.solves[0].id}`);
  for (const id of late) expect((await bob.ended(id)).status).toBe('completed');
  await ada.delete(`/v1/batches/${batch.id}`);
});

test('a solve whose job was never added gets one, and so do those of an emptied queue', async () => {
  const relay = await startRelay(redis.url);
  const env = deployment(redis, QUICK);
  const api = await startForTest('api', { ...env, REDIS_URL: `redis://${relay.address}` });
  const queue = queueOf(env);
  const first = await api.submit(smallProblem());
  relay.inspect = (bytes, link) => bytes.includes('solves:prioritized') && link.cut();
  const second = await api.submit(smallProblem());
  expect(await queue.getJob(second)).toBeUndefined();
  relay.inspect = () => {};
  await until(() => queue.getJob(second));

  await queue.drain();
  await startForTest('worker', env);
  for (const id of [first, second])
    expect(await api.ended(id)).toMatchObject({ status: 'completed', attempts: 1 });
});

test('a submission whose reply from Redis is lost is accepted, once', async () => {
  const relay = await startRelay(redis.url);
  const api = await startForTest('api', deployment({ url: `redis://${relay.address}` }));
  relay.inspect = (bytes, link) => {
    if (!bytes.includes('maxTenantSolves')) return;
    relay.inspect = () => {};
    link.mute();
    setTimeout(link.cut, 100);
  };
  const reply = await api.post('/v1/batches', { problems: [smallProblem(), smallProblem()] });
  expect(reply.status).toBe(202);
  expect((await api.get('/v1/solves')).body.items).toHaveLength(2);
});

test('a solve whose job has stalled ten times fails', async () => {
  const env = deployment(redis, { NEARPOINT_LEASE_SECONDS: '0.2' });
  const api = await startForTest('api', env);
  const id = await api.submit(smallProblem());
  const connection = redis.client.duplicate({ maxRetriesPerRequest: null });
  const options = { connection, prefix: env.NEARPOINT_REDIS_PREFIX, lockDuration: 1, drainDelay: 1 };
  const vanishing = new Worker('solves', null, options);
  for (let taken = 0; taken < 10;) if (await vanishing.getNextJob('token')) taken++;
  await vanishing.close();
  connection.disconnect();
  await startForTest('worker', env);
  expect(await api.ended(id)).toMatchObject({ status: 'failed', error: { code: 'worker-lost' } });
});

test("Nearpoint's scripts touch only the keys that they declare, and none of BullMQ's", async () => {
  const env = deployment(redis, { NEARPOINT_RATE_LIMIT: '1000', NEARPOINT_RETENTION_DAYS: '1e-5', ...QUICK });
  const prefix = `${env.NEARPOINT_REDIS_PREFIX}:`;
  const monitor = await redis.client.monitor();
  onTestFinished(() => monitor.disconnect());
  const [touched, strays] = [new Set(), []];
  let declared = null;
  monitor.on('monitor', (_, [command, ...words], source) => {
    const count = Number(words[1]);
    // Ours have the prefix as their first argument.
    if (source !== 'lua') return (declared = words[2 + count] === prefix ? words.slice(2, 2 + count) : null);
    for (const key of declared && command !== 'PUBLISH'
      ? words.filter((word) => word.startsWith(prefix))
      : []) {
      touched.add(key);
      if (!declared.includes(key) || key.startsWith(`${prefix}solves:`)) strays.push(key);
    }
  });
  const api = await startForTest('serve', env);
  const wide = { objective: [{ type: 'least-squares', b: Array(1000).fill(1) }], label: 'wide' };
  await api.post('/v1/datasets', '1\n'.repeat(1000));
  const { headers } = await api.post(
    '/v1/batches',
    { problems: [wide, crawlingProblem(), wide] },
    { 'idempotency-key': 'k' },
  );
  await api.post(`${headers.location}/cancel`);
  await until(async () => (await api.get(headers.location)).status === 404);
  expect([touched.size > 25, strays]).toEqual([true, []]);
});

test("Redis's work for a batch does not grow with the arrays in its problems", async () => {
  const api = await startForTest('api', deployment(redis));
  const row = (k) => Array.from({ length: 130 }, (_, i) => i + k);
  const constraints = Array.from({ length: 1000 }, (_, k) => ({ type: 'halfspace', a: row(k), b: 1 }));
  const commands = async () =>
    Number(/total_commands_processed:(\d+)/.exec(await redis.client.info('stats'))[1]);
  const before = await commands();
  const overrides = Array.from({ length: 10 }, (_, k) => ({ '/constraints/7/a/0': k + 1 }));
  const { body } = await api.post('/v1/batches', { problem: { objective: [], constraints }, overrides });
  // One command for each array would be 10,000.
  expect((await commands()) - before).toBeLessThan(3000);
  const problem = (await api.get(`/v1/solves/${body.solves[2].id}/problem`)).body;
  expect([problem.constraints[7].a[0], problem.constraints[999].a]).toEqual([3, row(999)]);
});
