import { readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import S3rver from '@20minutes/s3rver';
import { describe, expect, onTestFinished, test } from 'vitest';
import { crawlingProblem, deployment, folderForTest, keysOf, smallProblem } from './harness.js';
import { startForTest, until, useRedis } from './harness.js';
import { startRelay } from './relay.js';

const redis = useRedis();

function folderStore() {
  const folder = join(folderForTest(), 'a volume');
  const away = `${folder}-away`;
  return {
    url: pathToFileURL(folder).href,
    count: () => readdirSync(join(folder, 'blobs')).length,
    setDown: (isDown) => (isDown ? renameSync(folder, away) : renameSync(away, folder)),
  };
}

async function s3Store() {
  const directory = folderForTest();
  const configureBuckets = [{ name: 'solves' }];
  const server = new S3rver({ address: '127.0.0.1', port: 0, silent: true, directory, configureBuckets });
  const { port } = await server.run();
  onTestFinished(() => server.close());
  const relay = await startRelay({ host: '127.0.0.1', port });
  const files = () => readdirSync(join(directory, 'solves'), { recursive: true });
  return {
    url: `s3://S3RVER:S3RVER@solves/deep/down?endpoint=http://${relay.address}`,
    count: () => files().filter((name) => /^deep.down.*_object$/.test(name)).length,
    setDown: relay.setDown,
  };
}

const b = Array.from({ length: 40_000 }, (_, i) => (i % 5) - 2);
const wide = { objective: [{ type: 'least-squares', b }], constraints: [{ type: 'nonnegative' }] };
const isRight = ({ result }) => result.x.every((value, i) => Math.abs(value - Math.max(0, b[i])) < 1e-4);

describe.each([
  ['file://', folderStore],
  ['s3://', s3Store],
])('a blob store at %s', (_, startStore) => {
  async function deploy(role) {
    const store = await startStore();
    const env = deployment(redis, { NEARPOINT_BLOB_URL: store.url, NEARPOINT_LEASE_SECONDS: '2' });
    return { store, env, api: await startForTest(role, env) };
  }

  test('holds arrays, results, datasets and ended traces, until they are deleted', async () => {
    const { store, env, api } = await deploy('serve');
    const large = await api.solve(wide);
    const traced = await api.solve(crawlingProblem({ maxIterations: 500 }));
    const dataset = (await api.post('/v1/datasets', '3\n'.repeat(1000))).body.id;
    await until(async () => (await keysOf(redis, env, `solve:${traced.id}:trace`)).length === 0);
    expect([await keysOf(redis, env, 'tenant:default:blob:*'), store.count() >= 4]).toEqual([[], true]);

    expect(isRight(await api.read(large.id))).toBe(true);
    expect((await api.get(`/v1/solves/${large.id}/problem`)).body.objective[0].b).toEqual(b);
    const { body: page } = await api.get(`/v1/solves/${traced.id}/trace?after=496`);
    expect([page.entries.map(({ iteration }) => iteration), page.done]).toEqual([[497, 498, 499, 500], true]);
    const fit = await api.solve({
      objective: [{ type: 'least-squares', b: { format: 'dataset', id: dataset } }],
    });
    expect(fit.result.x[999]).toBeCloseTo(3, 4);

    for (const { id } of [large, traced, fit]) await api.delete(`/v1/solves/${id}`);
    await api.delete(`/v1/datasets/${dataset}`);
    expect(await redis.client.get(`${env.NEARPOINT_REDIS_PREFIX}:tenant:default:bytes`)).toBe('0');
    await until(() => store.count() === 0);
  });

  test('gives 503 while it is away, and loses nothing', async () => {
    const { store, env, api } = await deploy('api');
    const unloaded = await api.submit(wide);
    const unsaved = await api.submit({ objective: [], dimension: 2000, nearestTo: 4 });
    const small = await api.submit(smallProblem());
    store.setDown(true);
    const other = { objective: [{ type: 'least-squares', b: b.slice(1) }] };
    for (const reply of [
      await api.post('/v1/solves', other),
      await api.get(`/v1/solves/${unloaded}/problem`),
    ])
      expect([reply.status, reply.body.detail]).toEqual([503, 'The blob store cannot be reached.']);
    expect((await api.get('/metrics')).text).toContain('nearpoint_blob_store_up 0');

    await startForTest('worker', { ...env, NEARPOINT_CONCURRENCY: '3' });
    expect((await api.ended(small)).status).toBe('completed');
    expect((await api.read(unsaved, '?wait=0.3')).status).toBe('running');
    store.setDown(false);
    expect(await api.ended(unsaved)).toMatchObject({ attempts: 1, result: { x: Array(2000).fill(4) } });
    expect(isRight(await api.ended(unloaded))).toBe(true);
    expect((await api.get('/v1/solves')).body.items).toHaveLength(3);
    expect(api.logs.filter((line) => line.includes('cannot be used'))).not.toEqual([]);
  });
});

test('what Redis holds stays readable when a blob store is added, and its loss is named', async () => {
  const env = deployment(redis);
  const plain = await startForTest('api', env);
  const withStore = await startForTest('api', { ...env, NEARPOINT_BLOB_URL: folderStore().url });
  const before = await plain.submit(wide);
  expect((await withStore.get(`/v1/solves/${before}/problem`)).body.objective[0].b).toEqual(b);
  const after = await withStore.submit({ objective: [{ type: 'least-squares', b: b.slice(1) }] });
  const { status, body } = await plain.get(`/v1/solves/${after}/problem`);
  expect([status, body.detail]).toEqual([503, expect.stringContaining('NEARPOINT_BLOB_URL is not set')]);
});
