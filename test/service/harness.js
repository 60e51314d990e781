// These tests run the built service, since its threads load files that Node can run as they are.
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Redis } from 'ioredis';
import { pino } from 'pino';
import supertest from 'supertest';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { startService } from '../../dist/bin/service.js';
import { readSettings } from '../../dist/bin/settings.js';
import { contractOf } from '../../scripts/support/contract.mjs';
import { removeFolder, startRedis, temporaryFolder } from '../../scripts/support/processes.mjs';

export * from '../../scripts/support/problems.mjs';

export const TROUBLE_PLUGIN = fileURLToPath(new URL('./trouble-plugin.js', import.meta.url));

/** A Redis for the whole test file. */
export function useRedis() {
  const redis = {};
  beforeAll(async () => {
    Object.assign(redis, await startRedis());
    redis.client = new Redis(redis.url);
  });
  afterAll(async () => {
    redis.client.disconnect();
    await redis.stop();
  });
  return redis;
}

export function folderForTest() {
  const folder = temporaryFolder();
  onTestFinished(() => removeFolder(folder));
  return folder;
}

let prefixes = 0;

/** Settings for services that share a key prefix of their own. */
export const deployment = (redis, env = {}) => ({
  PORT: '0',
  REDIS_URL: redis.url,
  NEARPOINT_REDIS_PREFIX: `test${++prefixes}`,
  NEARPOINT_CONCURRENCY: '1',
  ...env,
});

/** Requests whose replies are all held to the service's own OpenAPI document. */
export async function clientOf(url, headers = {}) {
  const contract = contractOf(await (await fetch(`${url}/openapi.json`)).json());
  const request = (method) => async (path, body, more) => {
    const agent = supertest(url);
    const sending = agent[method](path).set({ ...headers, ...more });
    const reply = await (body === undefined ? sending : sending.send(body)).buffer(true);
    expect(
      contract.replyFault(method, path, { ...reply, status: reply.status, text: reply.text ?? '' }),
    ).toBeNull();
    return reply;
  };
  const [get, post] = [request('get'), request('post')];
  const read = async (id, query = '') => (await get(`/v1/solves/${id}${query}`)).body;
  return {
    url,
    post,
    read,
    get: (path, more) => get(path, undefined, more),
    delete: request('delete'),
    submit: async (problem) => accepted(await post('/v1/solves', problem)).id,
    solve: async (problem) => accepted(await post('/v1/solves?wait=30', problem)),
    ended: (id) => read(id, '?wait=30'),
    /** Resolves once the solve has got past an iteration. */
    running: (id, past = 0) =>
      until(
        () => read(id),
        (solve) => solve.status === 'running' && solve.progress?.iteration > past,
      ),
  };
}

function accepted(reply) {
  expect(reply.status, reply.text).toBeLessThan(300);
  return reply.body;
}

/** A role in this process. */
export async function start(role, env) {
  const logs = [];
  const log = pino({ level: 'debug' }, { write: (line) => logs.push(line) });
  const service = await startService(role, readSettings(env, role), log);
  return { ...(service.url && (await clientOf(service.url))), ...service, logs };
}

export async function startForTest(role, env) {
  const service = await start(role, env);
  onTestFinished(() => service.stop());
  return service;
}

/** An API with a worker for the whole test file. */
export function useService(redis, settings) {
  const service = {};
  beforeAll(async () => {
    const env = deployment(redis, settings);
    Object.assign(service, await start('serve', env), { env });
  });
  afterAll(() => service.stop());
  return service;
}

/** Polls until `holds`, and returns what it read. */
export async function until(read, holds = Boolean) {
  let value;
  for (const deadline = Date.now() + 40_000; Date.now() < deadline; await sleep(25))
    if (holds((value = await read()))) return value;
  throw new Error(`Still ${JSON.stringify(value)}`);
}

export const keysOf = (redis, env, pattern = '*') =>
  redis.client.keys(`${env.NEARPOINT_REDIS_PREFIX}:${pattern}`);

/** Writes the keys of a stored sample under a deployment's prefix. */
export function restore(redis, env, commands) {
  const write = ([command, key, ...values]) => {
    const bytes = values.map((value) => (value.base64 ? Buffer.from(value.base64, 'base64') : value));
    return redis.client.call(command, `${env.NEARPOINT_REDIS_PREFIX}:${key}`, ...bytes);
  };
  return Promise.all(commands.map(write));
}

export function expectClose(actual, expected, digits = 4) {
  expect(actual).toEqual(expected.map((value) => expect.closeTo(value, digits)));
}
