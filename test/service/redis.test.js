import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { isListening } from '../../jobs/redis/data-folder.js';
import { startProcess } from '../../scripts/support/processes.mjs';
import * as servers from '../../scripts/support/redis-servers.mjs';
import {
  clientOf,
  crawlingProblem,
  deployment,
  folderForTest,
  smallProblem,
  start,
  startForTest,
  until,
  useRedis,
} from './harness.js';

const redis = useRedis();

const { freePort } = servers;

async function runRedis(folder, settings) {
  const server = await servers.runRedis(folder, settings);
  onTestFinished(server.kill);
  return server;
}

const readiness = (api, status) =>
  until(
    () => api.get('/readyz'),
    (reply) => reply.status === status,
  );

test('while Redis is down requests get 503, and the service recovers by itself', async () => {
  const [folder, port] = [folderForTest(), await freePort()];
  const settings = { port, requirepass: 'p@ss-word', appendfsync: 'always' };
  const api = await startForTest('serve', deployment({ url: `redis://:p%40ss-word@127.0.0.1:${port}` }));
  expect((await api.get('/readyz')).body.detail).toMatch(/cannot be reached.*ECONNREFUSED/);
  const server = await runRedis(folder, settings);
  await readiness(api, 200);
  const waiting = api.post('/v1/solves?wait=3', crawlingProblem({ timeLimitSeconds: 2 }));
  await until(
    () => api.get('/v1/solves?status=running'),
    (reply) => reply.body.items.length > 0,
  );

  await server.kill();
  for (const reply of [await api.post('/v1/solves', smallProblem()), await api.get('/v1/solves')])
    expect([reply.status, reply.headers['retry-after']]).toEqual([503, '1']);
  expect((await api.get('/healthz')).status).toBe(200);
  expect((await api.get('/metrics')).text).toContain('nearpoint_redis_up 0');
  const accepted = await waiting;
  expect(accepted.status).toBe(202);

  await runRedis(folder, settings);
  await readiness(api, 200);
  expect(await api.ended(accepted.body.id)).toMatchObject({ status: 'completed', attempts: 1 });
  expect((await api.solve(smallProblem())).status).toBe('completed');
  expect(api.logs.join()).not.toContain('ss-word');
});

test('rediss:// works, and a wrong password is named but not shown', async () => {
  const [folder, port] = [folderForTest(), await freePort()];
  const [key, certificate] = [join(folder, 'key.pem'), join(folder, 'certificate.pem')];
  const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync(
    'openssl',
    ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', key, '-out', certificate, ...subject],
    { stdio: 'ignore' },
  );
  const tls = {
    'tls-port': port,
    'tls-cert-file': certificate,
    'tls-key-file': key,
    'tls-auth-clients': 'no',
  };
  await runRedis(folder, { port: 0, requirepass: 'right-secret', ...tls });
  const output = [];
  async function serveWith(password) {
    const env = deployment(
      { url: `rediss://:${password}@127.0.0.1:${port}` },
      { NODE_EXTRA_CA_CERTS: certificate, LOG_LEVEL: 'trace' },
    );
    const service = await startProcess('serve', env, (line) => output.push(line));
    onTestFinished(() => service.stop());
    return { ...service, ...(await clientOf(service.url)) };
  }
  const [right, wrong] = await Promise.all([serveWith('right-secret'), serveWith('wrong-secret')]);
  expect((await right.solve(smallProblem())).status).toBe('completed');
  const { text } = await wrong.get('/readyz');
  expect(text).toContain('WRONGPASS');
  expect(await wrong.stop()).toBe(0);
  expect([text, right.stderr(), wrong.stderr(), ...output].join()).not.toContain('-secret');
});

test('a full Redis refuses new work, and lets old work end, be read and be deleted', async () => {
  const api = await startForTest('serve', deployment(redis, { NEARPOINT_RATE_LIMIT: '100000' }));
  const id = await api.submit(crawlingProblem());
  await api.running(id);
  await redis.client.config('SET', 'maxmemory', '1');
  onTestFinished(() => redis.client.config('SET', 'maxmemory', '0'));
  const large = { objective: [{ type: 'least-squares', b: Array(50_000).fill(1) }] };
  for (const reply of [
    await api.post('/v1/solves', smallProblem()),
    await api.post('/v1/solves', large),
    await api.get('/readyz'),
  ])
    expect([reply.status, reply.body.detail]).toEqual([503, 'Redis is full.']);
  await api.post(`/v1/solves/${id}/cancel`);
  expect((await api.ended(id)).result.x).toHaveLength(2);
  expect((await api.delete(`/v1/solves/${id}`)).status).toBe(204);
  await redis.client.config('SET', 'maxmemory', '0');
  expect((await api.solve(smallProblem())).status).toBe('completed');
});

test('new work is refused before Redis is full, so that the solves that wait are still run', async () => {
  const env = deployment(redis);
  const api = await startForTest('api', env);
  const used = Number(/used_memory:(\d+)/.exec(await redis.client.info('memory'))[1]);
  await redis.client.config('SET', 'maxmemory', used + 8 * 2 ** 20);
  onTestFinished(() => redis.client.config('SET', 'maxmemory', '0'));
  const ids = [];
  const { body } = await until(
    () => api.post('/v1/solves', { objective: [], dimension: 100_000, nearestTo: ids.length }),
    (reply) => reply.status === 503 || !ids.push(reply.body.id),
  );
  expect([body.detail, ids.length > 1, ids.length < 6]).toEqual(['Redis is full.', true, true]);
  await startForTest('worker', env);
  for (const id of ids) expect((await api.read(id, '?wait=30&x=false')).status).toBe('completed');
});

test('solves that wait in a Redis that something else has filled are run once it has room', async () => {
  const env = deployment(redis);
  const api = await startForTest('api', env);
  const id = await api.submit(smallProblem());
  await redis.client.config('SET', 'maxmemory', '1');
  onTestFinished(() => redis.client.config('SET', 'maxmemory', '0'));
  const { logs } = await startForTest('worker', env);
  await until(() => logs.some((line) => line.includes('OOM')));
  await redis.client.config('SET', 'maxmemory', '0');
  expect((await api.ended(id)).status).toBe('completed');
});

test('a Redis that cannot serve us is not ready, and the reason is given', async () => {
  const port = await freePort();
  const server = await runRedis(folderForTest(), { port });
  await server.ask('ACL', 'SETUSER', 'mute', 'on', '>word', '~*', '+@all', 'resetchannels');
  await server.ask('ACL', 'SETUSER', 'plain', 'on', '>word', '~*', '&*', '+@all', '-@scripting');
  const apiAt = (login, path = '') =>
    startForTest('api', deployment({ url: `redis://${login}127.0.0.1:${port}${path}` }));
  const expectUnready = async (api, reason) => {
    const { status, body } = await api.get('/readyz');
    expect([status, body.detail]).toEqual([503, expect.stringContaining(reason)]);
    await until(() => api.logs.join().includes(reason));
  };
  const lost = await apiAt('', '/99');
  await expectUnready(lost, 'DB index is out of range');
  expect([(await lost.post('/v1/solves', smallProblem())).status, await server.ask('DBSIZE')]).toEqual([
    503, 0,
  ]);
  await expectUnready(await apiAt('plain:word@'), 'refuses the credentials');
  const mute = await apiAt('mute:word@');
  await expectUnready(mute, 'publish and subscribe');
  await server.ask('ACL', 'SETUSER', 'mute', '&*');
  await readiness(mute, 200);
});

test('Redis Cluster is refused at start', async () => {
  const [port, bus] = [await freePort(), await freePort()];
  await runRedis(folderForTest(), { port, 'cluster-enabled': 'yes', 'cluster-port': bus });
  const env = deployment({ url: `redis://127.0.0.1:${port}` });
  await expect(start('api', env)).rejects.toThrow('Redis Cluster is not supported');
});

test('an evicting Redis is reported at start', async () => {
  await redis.client.config('SET', 'maxmemory-policy', 'allkeys-lru');
  onTestFinished(() => redis.client.config('SET', 'maxmemory-policy', 'noeviction'));
  const { logs } = await startForTest('api', deployment(redis));
  expect(await until(() => logs.find((line) => line.includes('evicts')))).toContain('allkeys-lru');
});

describe('the private Redis', () => {
  test('has one owner, outlasts kill -9 with its data, and stops with the service', async () => {
    const env = { NEARPOINT_DATA_DIR: folderForTest(), NEARPOINT_CONCURRENCY: '1' };
    const socket = join(env.NEARPOINT_DATA_DIR, 'redis', 'redis.sock');
    const first = await startProcess('serve', env);
    onTestFinished(() => first.stop());
    const solve = await (await clientOf(first.url)).solve(smallProblem());
    expect(first.stderr()).toContain(`curl '${first.url}/v1/solves`);
    await expect(startProcess('serve', env)).rejects.toThrow('Another Nearpoint is using');
    const client = new Redis(socket, { retryStrategy: null });
    expect(await client.config('GET', 'port')).toEqual(['port', '0']);
    const oldServerEnds = once(client, 'end');

    await first.stop('SIGKILL');
    const second = await startProcess('serve', env);
    onTestFinished(() => second.stop());
    await oldServerEnds;
    expect(await (await clientOf(second.url)).read(solve.id)).toEqual(solve);
    expect(await second.stop('SIGINT')).toBe(0);
    expect(await isListening(socket)).toBe(false);
  });

  test('works in a folder whose path is too long for a socket', async () => {
    const api = await startForTest('serve', {
      PORT: '0',
      NEARPOINT_CONCURRENCY: '1',
      NEARPOINT_DATA_DIR: join(folderForTest(), 'a folder '.repeat(15)),
    });
    expect((await api.solve(smallProblem())).status).toBe('completed');
  });
});
