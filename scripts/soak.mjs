// Memory must stay level: in the API, the worker and (as solves expire) Redis.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { Redis } from 'ioredis';
import { call, inParallel, send } from './support/http.mjs';
import { crawlingProblem, smallProblem } from './support/problems.mjs';
import { memoryMb, startProcess, startRedis } from './support/processes.mjs';

const { values } = parseArgs({ options: { short: { type: 'boolean' } } });
const SOLVES = values.short ? 4000 : 20_000;
const SAMPLES = 20;
const RETENTION_SECONDS = 5;
/** Heaps are still being sized in the short form. */
const ALLOWED_GROWTH_MB = values.short ? 60 : 25;
/** Counters and the queue's own keys. */
const LASTING_KEYS = 15;

const redis = await startRedis();
const env = {
  REDIS_URL: redis.url,
  NEARPOINT_CONCURRENCY: '2',
  NEARPOINT_RETENTION_DAYS: String(RETENTION_SECONDS / 86_400),
};
const [api, worker] = await Promise.all([startProcess('api', env), startProcess('worker', env)]);
const client = new Redis(redis.url);

const solves = `${api.url}/v1/solves`;
const wide = (k) => ({
  objective: [{ type: 'least-squares', b: Array.from({ length: 5000 }, (_, i) => i + k) }],
});

/** Mostly small solves, with every other way in which one can come and go. */
async function exercise(k) {
  if (k % 100 === 1) {
    const { id } = await call('POST', solves, crawlingProblem());
    return Promise.all([send('GET', `${solves}/${id}/events`), call('POST', `${solves}/${id}/cancel`)]);
  }
  const problem = k % 50 === 2 ? wide(k) : smallProblem(k);
  const { id, result } = await call('POST', `${solves}?wait=60`, problem, { 'idempotency-key': String(k) });
  assert.equal(result.outcome, 'optimal');
  if (k % 10 === 3) await call('GET', `${solves}/${id}/trace`);
  if (k % 10 === 4) await call('DELETE', `${solves}/${id}`);
}

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

try {
  const samples = [];
  const step = SOLVES / SAMPLES;
  for (let from = 0; from < SOLVES; from += step) {
    await inParallel(step, 8, (i) => exercise(from + i));
    samples.push({ api: memoryMb(api.pid), worker: memoryMb(worker.pid) });
  }
  for (const role of ['api', 'worker']) {
    const [early, late] = [2, 4].map((quarter) =>
      median(
        samples.slice(((quarter - 1) * SAMPLES) / 4, (quarter * SAMPLES) / 4).map((sample) => sample[role]),
      ),
    );
    console.log(
      `${role}: ${early.toFixed(0)} MB in the second quarter of ${SOLVES} solves, ${late.toFixed(0)} MB in the last`,
    );
    assert.ok(late - early <= ALLOWED_GROWTH_MB, `the ${role} grew`);
  }
  await sleep(1000 * (RETENTION_SECONDS + 3));
  const keys = await client.keys('*');
  console.log(`Redis: ${keys.length} keys are left after expiry`);
  assert.ok(keys.length <= LASTING_KEYS, `keys are left behind: ${keys.slice(0, 30)}`);
} finally {
  client.disconnect();
  await Promise.all([api.stop(), worker.stop()]);
  await redis.stop();
}
