// These wait out real timeouts, and the second needs redis-sentinel.
import { expect, onTestFinished, test } from 'vitest';
import { startSentinelGroup } from '../../scripts/support/redis-servers.mjs';
import {
  crawlingProblem,
  deployment,
  smallProblem,
  startForTest,
  until,
  useRedis,
} from '../service/harness.js';
import { startRelay } from '../service/relay.js';

const redis = useRedis();
const RECOVER_MS = 30_000;

/** Repeats a submission as a client would, until it has been solved. */
async function expectRecovery(api, key) {
  const since = performance.now();
  const { body } = await until(
    () => api.post('/v1/solves?wait=1', smallProblem(5), { 'idempotency-key': key }),
    ({ status }) => status === 200,
  );
  expect(body.result.x[0]).toBeCloseTo(5, 4);
  await until(async () => (await api.get('/readyz')).status === 200);
  expect(performance.now() - since).toBeLessThan(RECOVER_MS);
}

test('connections that fall silent are replaced, and the log says so', async () => {
  const relay = await startRelay(redis.url);
  const api = await startForTest('serve', deployment({ url: `redis://${relay.address}` }));
  await api.solve(smallProblem());
  const silent = [...relay.links];
  for (const link of silent) link.mute();
  await expectRecovery(api, 'after the silence');
  await until(() => silent.every((link) => !relay.links.has(link)));
  await until(() => /Redis.*cannot be reached[^]*Redis can be used again/.test(api.logs.join()));
});

test('the service follows Sentinel to a new primary, and keeps what it has accepted', async () => {
  const group = await startSentinelGroup(3);
  onTestFinished(() => group.stop());
  const settings = {
    NEARPOINT_REDIS_REPLICAS: '1',
    NEARPOINT_CONCURRENCY: '2',
    NEARPOINT_CHECKPOINT_SECONDS: '1',
  };
  const api = await startForTest('serve', deployment(group, settings));
  const long = await api.submit(crawlingProblem());
  const ended = await api.solve(smallProblem(3));
  await api.running(long);
  await group.sentinels[0].kill();

  // A primary that is stopped keeps its connections open, as one that has lost its network does.
  for (const signal of ['SIGKILL', 'SIGSTOP']) {
    const { id } = (await api.post('/v1/datasets', '1\n2\n')).body;
    const rejoin = await group.failOver(signal);
    await until(async () => (await api.get(`/v1/datasets/${id}`)).status === 200);
    const unconfirmed = () => api.post('/v1/solves', smallProblem(5), { 'idempotency-key': signal });
    await until(
      unconfirmed,
      ({ status, body }) => status === 503 && body.detail.includes('NEARPOINT_REDIS_REPLICAS'),
    );
    await rejoin();
    await expectRecovery(api, signal);
  }

  expect(await api.read(ended.id)).toEqual(ended);
  await api.running(long, (await api.read(long)).progress.iteration);
  await api.post(`/v1/solves/${long}/cancel`);
  expect((await api.ended(long)).result.outcome).toBe('cancelled');
  expect((await api.get('/v1/solves')).body.items).toHaveLength(4);
});
