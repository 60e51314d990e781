// Measures the costs in the sizing table of docs/operations.md, on Linux. It needs a build.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { Redis } from 'ioredis';
import { call, inParallel } from './support/http.mjs';
import { crawlingProblem, seededRandom, smallProblem } from './support/problems.mjs';
import { memoryMb, removeFolder, startProcess, startRedis, temporaryFolder } from './support/processes.mjs';

const IN_FLIGHT = 32;
const TICK_MS = 10;
/** Ended traces move to the blob store, and checkpoints are dropped, within a sweep or two. */
const SETTLE_MS = 3000;
const random = seededRandom(1);

const vector = (length) => Array.from({ length }, random);
const fit = () => ({
  objective: [{ type: 'least-squares', A: Array.from({ length: 200 }, () => vector(50)), b: vector(200) }],
});

function processorMs(pid) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11);
  return TICK_MS * (Number(user) + Number(system));
}

async function measure(title, settings) {
  const redis = await startRedis();
  const client = new Redis(redis.url);
  const env = { REDIS_URL: redis.url, NEARPOINT_CONCURRENCY: '2', ...settings };
  const [api, worker] = await Promise.all([startProcess('api', env), startProcess('worker', env)]);
  const post = (count, problemOf, query = '?wait=60') =>
    inParallel(count, IN_FLIGHT, (k) => call('POST', `${api.url}/v1/solves${query}`, problemOf(k)));
  const usedBytes = async () => Number(/used_memory:(\d+)/.exec(await client.info('memory'))[1]);
  const pids = { API: api.pid, worker: worker.pid, Redis: redis.pid() };

  async function report(what, count, problemOf, query) {
    const [bytes, times] = [await usedBytes(), Object.values(pids).map(processorMs)];
    await post(count, problemOf, query);
    const costs = Object.entries(pids).map(([name, pid], i) =>
      i === 1 && query === '' ? [] : `${name} ${((processorMs(pid) - times[i]) / count).toFixed(2)} ms`,
    );
    await sleep(SETTLE_MS);
    const kilobytes = ((await usedBytes()) - bytes) / count / 1000;
    console.log(`${title}, ${what}: ${kilobytes.toFixed(1)} KB in Redis; ${costs.flat().join(', ')}`);
  }

  try {
    // This also fills BullMQ's stream of events to its greatest length.
    await post(3000, smallProblem);
    await report('a small solve', 2000, smallProblem);
    console.log(
      `${title}: API ${memoryMb(api.pid).toFixed(0)} MB, worker ${memoryMb(worker.pid).toFixed(0)} MB`,
    );
    await report('a 200 × 50 fit', 100, fit);
    await report('10,000 iterations', 10, () => crawlingProblem({ maxIterations: 10_000 }));
    // With its threads taken, the worker leaves the rest waiting.
    await post(2, () => crawlingProblem(), '');
    await report('a waiting small solve', 1000, smallProblem, '');
  } finally {
    client.disconnect();
    await Promise.all([api.stop(), worker.stop()]);
    await redis.stop();
  }
}

const folder = temporaryFolder();
try {
  await measure('Redis alone', {});
  await measure('With a blob store', { NEARPOINT_BLOB_URL: pathToFileURL(folder).href });
} finally {
  removeFolder(folder);
}
