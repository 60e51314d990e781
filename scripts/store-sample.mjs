// Fills a store through a release's own API, kills its worker, and writes Redis's keys with what the API
// showed. The tests open such samples. Usage: node scripts/store-sample.mjs RELEASE/dist/bin/nearpoint.js OUT
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { Redis } from 'ioredis';
import { call } from './support/http.mjs';
import { crawlingProblem, smallProblem } from './support/problems.mjs';
import { startProcess, startRedis } from './support/processes.mjs';

const [command, output] = process.argv.slice(2);
const PREFIX = 'sample';
const redis = await startRedis();
const client = new Redis(redis.url);
const env = {
  REDIS_URL: redis.url,
  NEARPOINT_REDIS_PREFIX: PREFIX,
  NEARPOINT_API_KEYS: 'ada:key-of-ada,bob:key-of-bob',
  NEARPOINT_CONCURRENCY: '1',
  NEARPOINT_CHECKPOINT_SECONDS: '0.1',
  NEARPOINT_LEASE_SECONDS: '60',
  NEARPOINT_RETENTION_DAYS: '36500',
};
const start = (role) => startProcess(role, env, undefined, command);
const api = await start('api');
const ask = (tenant, method, path, body, headers) =>
  call(method, `${api.url}/v1${path}`, body, { authorization: `Bearer key-of-${tenant}`, ...headers });

/** Each is also kept as it was sent, to be repeated under its key. */
const requests = {};
async function make(name, path, body, tenant = 'ada') {
  const { id } = await ask(tenant, 'POST', path, body, { 'idempotency-key': name });
  requests[name] = { id, tenant, path: path.split('?')[0], body };
  return id;
}

/** Resolves once a worker has saved a checkpoint of it. */
async function crawl(name, tenant) {
  const id = await make(name, '/solves', crawlingProblem(), tenant);
  while (!((await client.hget(`${PREFIX}:solve:${id}`, 'checkpointIteration')) > 1000)) await sleep(20);
}

const READERS = {
  string: async (key) => ['SET', await client.getBuffer(key)],
  hash: async (key) => ['HSET', ...Object.entries(await client.hgetallBuffer(key)).flat()],
  list: async (key) => ['RPUSH', ...(await client.lrangeBuffer(key, 0, -1))],
  set: async (key) => ['SADD', ...(await client.smembers(key))],
  zset: async (key) => ['ZADD', ...(await client.zrange(key, 0, -1, 'WITHSCORES')).flat().reverse()],
};
const asJson = (value) =>
  Buffer.isBuffer(value) && !Buffer.from(String(value)).equals(value)
    ? { base64: value.toString('base64') }
    : String(value);

/** Commands that make the keys again. BullMQ's events, and keys that last only seconds, are left out. */
async function dump() {
  const commands = [];
  for (const key of (await client.keys(`${PREFIX}:*`)).sort()) {
    const read = READERS[await client.type(key)];
    if (!read || (await client.pttl(key)) > 0) continue;
    const [name, ...values] = await read(key);
    commands.push([name, key.slice(PREFIX.length + 1), ...values.map(asJson)]);
  }
  return commands;
}

const wide = (k) => ({ objective: [{ type: 'least-squares', b: Array(5000).fill(k) }] });
const first = await start('worker');
await make('completed', '/solves?wait=30', { ...smallProblem(3), label: 'kept' });
await make('large', '/solves?wait=30', wide(2));
await make('endedBatch', '/batches?wait=30', { problems: [smallProblem(4), wide(2)], label: 'pair' });
await make('table', '/datasets', `a,b,y\n${'1,0,2\n0,1,-1\n'.repeat(1000)}`);
await crawl('killed', 'ada');
const second = await start('worker');
await crawl('handedBack', 'bob');
await first.stop('SIGKILL');
await second.stop('SIGTERM');
await make('low', '/solves', { ...wide(5), priority: 'low' });
const overrides = Array.from({ length: 250 }, (_, k) => ({ '/objective/0/b/0': k }));
await make('queuedBatch', '/batches', { problem: smallProblem(), overrides });
await make('high', '/solves', { ...smallProblem(7), priority: 'high' });
await make('other', '/solves', smallProblem(8), 'bob');
await ask('ada', 'POST', `/solves/${await make('cancelled', '/solves', smallProblem(9))}/cancel`);

const at = (name) => `${requests[name].path}/${requests[name].id}`;
const paths = ['completed', 'large', 'endedBatch', 'table', 'cancelled'].map(at);
paths.push(`${at('completed')}/trace`, `${at('large')}/problem`, '/solves?label=pair', '/datasets');
const replies = {};
for (const path of paths) replies[path] = await ask('ada', 'GET', path);
await api.stop();
writeFileSync(output, gzipSync(JSON.stringify({ requests, replies, commands: await dump() })));
client.disconnect();
await redis.stop();
