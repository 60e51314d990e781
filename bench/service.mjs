// What the service adds to a solve: rate, latency, status polls under load, and memory at scale.
// `node bench/service.mjs [small] [polls] [large]` runs the named parts, or all.
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { isMainThread, parentPort, Worker as Thread, workerData } from 'node:worker_threads';
import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { call, inParallel, send } from '../scripts/support/http.mjs';
import { crawlingProblem, seededRandom, smallProblem } from '../scripts/support/problems.mjs';
import { memoryMb, startProcess, startRedis } from '../scripts/support/processes.mjs';

const CONCURRENCY = 2;
const IN_FLIGHT = 32;
const ROUNDS = 3;
const MB = 2 ** 20;

const quantile = (numbers, q) => numbers.toSorted((a, b) => a - b)[Math.ceil(q * numbers.length) - 1];

async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Round trips a second with many in flight, and the median of one at a time. */
async function rateAndLatency(roundTrip, count) {
  const rate = (1000 * count) / (await timed(() => inParallel(count, IN_FLIGHT, roundTrip)));
  const times = [];
  await inParallel(500, 1, async (k) => times.push(await timed(() => roundTrip(k))));
  return { rate, latencyMs: quantile(times, 0.5) };
}

/** A job that does nothing, from `add` to `completed`, all in this process. */
function bareBullMq(url) {
  const connection = new Redis(url, { maxRetriesPerRequest: null });
  const queue = new Queue('bare', { connection });
  const worker = new Worker('bare', async () => {}, {
    connection,
    concurrency: CONCURRENCY,
    removeOnComplete: { count: 0 },
  });
  const waiting = new Map();
  worker.on('completed', ({ data }) => {
    waiting.get(data)();
    waiting.delete(data);
  });
  return {
    roundTrip: (k) => new Promise((resolve) => waiting.set(k + 1, resolve) && queue.add('no-op', k + 1)),
    close: () => Promise.all([worker.close(), queue.close()]).then(() => connection.disconnect()),
  };
}

async function smallSolves(redis) {
  const service = await startProcess('serve', {
    REDIS_URL: redis.url,
    NEARPOINT_CONCURRENCY: String(CONCURRENCY),
  });
  const bare = bareBullMq(redis.url);
  async function solve(k) {
    const { result } = await call('POST', `${service.url}/v1/solves?wait=60`, smallProblem(k + 1));
    if (result.outcome !== 'optimal') throw new Error(`A small solve ended ${result.outcome}.`);
  }
  try {
    const rounds = [];
    // The first round warms both up.
    for (let round = 0; round <= ROUNDS; round++)
      rounds.push({
        theirs: await rateAndLatency(bare.roundTrip, 10_000),
        ours: await rateAndLatency(solve, 4000),
      });
    const median = (side, figure) =>
      quantile(
        rounds.slice(1).map((round) => round[side][figure]),
        0.5,
      );
    const [rate, bareRate] = [median('ours', 'rate'), median('theirs', 'rate')];
    const [ms, bareMs] = [median('ours', 'latencyMs'), median('theirs', 'latencyMs')];
    return [
      {
        measure: 'Small solves a second, through HTTP, Redis and a worker',
        target: "at least 0.1 of bare BullMQ's no-op rate",
        measured: `${(rate / bareRate).toFixed(2)}: ${rate.toFixed(0)} against ${bareRate.toFixed(0)}`,
        met: rate >= bareRate / 10,
      },
      {
        measure: 'Median `?wait=` round trip',
        target: 'under 10 ms',
        measured: `${ms.toFixed(2)} ms; bare BullMQ ${bareMs.toFixed(2)} ms`,
        met: ms < 10,
      },
    ];
  } finally {
    await Promise.all([bare.close(), service.stop()]);
  }
}

/** In a thread of its own, so that building and sending the body does not delay the polls. */
async function submitLargeBodies(url) {
  const random = seededRandom(1);
  const A = Array.from({ length: 2200 }, () => Array.from({ length: 1000 }, random));
  const bodies = [0, 1, 2, 3, 4].map((k) => {
    A[0][0] = k;
    return Buffer.from(JSON.stringify({ objective: [{ type: 'least-squares', A }] }));
  });
  parentPort.postMessage(bodies[0].length);
  for (const body of bodies) await call('POST', `${url}/v1/solves`, body);
  parentPort.postMessage('done');
}

async function pollsUnderLoad(redis) {
  const env = { REDIS_URL: redis.url, NEARPOINT_CONCURRENCY: String(CONCURRENCY) };
  const service = await startProcess('serve', env);
  try {
    const busy = [];
    await inParallel(CONCURRENCY, 1, async () =>
      busy.push(await call('POST', `${service.url}/v1/solves`, crawlingProblem())),
    );
    const sender = new Thread(new URL(import.meta.url), { workerData: { submitTo: service.url } });
    const message = () =>
      new Promise((resolve, reject) => sender.once('message', resolve).once('error', reject));
    const bytes = await message();
    let isSending = true;
    const sent = message().finally(() => (isSending = false));
    // Polls leave on a schedule, not after the last reply, so that a stall delays many of them.
    const polls = [];
    for (; isSending; await sleep(10))
      polls.push(timed(() => call('GET', `${service.url}/v1/solves/${busy[0].id}`)));
    const [times] = await Promise.all([Promise.all(polls), sent]);
    await sender.terminate();
    const p99 = quantile(times, 0.99);
    return [
      {
        measure: `Status polls while every worker is busy and ${(bytes / MB).toFixed(0)} MB problems are submitted`,
        target: 'p99 at most 100 ms',
        measured: `p99 ${p99.toFixed(0)} ms, median ${quantile(times, 0.5).toFixed(1)} ms, of ${times.length} polls`,
        met: p99 <= 100,
      },
    ];
  } finally {
    await service.stop();
  }
}

/** Square nonnegative least squares, ten entries a row, with the diagonal dominant. */
function largeProblem(n) {
  const random = seededRandom(2);
  const indptr = Array.from({ length: n + 1 }, (_, i) => 10 * i);
  const column = (k) => (Math.floor(k / 10) + (k % 10 && Math.floor(((k % 10) + random()) * (n / 10)))) % n;
  const indices = Array.from({ length: 10 * n }, (_, k) => column(k));
  const values = indices.map((_, k) => (k % 10 === 0 ? 4 : Math.round(2e6 * random() - 1e6) / 1e6));
  const b = Array.from({ length: n }, () => 2 * random() - 1);
  const problem = {
    objective: [
      { type: 'least-squares', A: { format: 'csr', rows: n, cols: n, indptr, indices, values }, b },
    ],
    constraints: [{ type: 'nonnegative' }],
    stop: { timeLimitSeconds: 600 },
  };
  return { body: JSON.stringify(problem), arraysMb: (4 * (n + 1) + 12 * values.length + 8 * n) / MB };
}

async function largeSolve(redis) {
  const env = { REDIS_URL: redis.url, NEARPOINT_CONCURRENCY: String(CONCURRENCY) };
  const [api, worker] = await Promise.all([startProcess('api', env), startProcess('worker', env)]);
  try {
    const { body, arraysMb } = largeProblem(1e6);
    let solve = await call('POST', `${api.url}/v1/solves`, body);
    for (let waits = 0; waits < 15 && !solve.finishedAt; waits++)
      solve = await call('GET', `${api.url}/v1/solves/${solve.id}?wait=60`);
    await send('DELETE', `${api.url}/v1/solves/${solve.id}`);
    const [peak, allowed] = [memoryMb(worker.pid, 'VmHWM'), 3 * arraysMb + 300];
    const { outcome = solve.status, seconds = NaN } = solve.result ?? {};
    return [
      {
        measure: "A million variables and ten million nonzeros: the worker's peak memory",
        target: `at most ${allowed.toFixed(0)} MB (3 × ${arraysMb.toFixed(0)} MB of arrays + 300 MB)`,
        measured: `${peak.toFixed(0)} MB; ${outcome} in ${seconds.toFixed(1)} s`,
        met: outcome === 'optimal' && peak <= allowed,
      },
    ];
  } finally {
    await Promise.all([api.stop(), worker.stop()]);
  }
}

const PARTS = { small: smallSolves, polls: pollsUnderLoad, large: largeSolve };

/** Resolves with rows of { measure, target, measured, met }. It needs a build, and starts its own Redis. */
export async function measureService(parts = Object.keys(PARTS)) {
  const rows = [];
  for (const part of parts) {
    const redis = await startRedis();
    rows.push(...(await PARTS[part](redis).finally(() => redis.stop())));
  }
  return rows;
}

if (!isMainThread && workerData?.submitTo) {
  await submitLargeBodies(workerData.submitTo);
} else if (process.argv[1] && import.meta.url === pathToFileURL(process.argv[1]).href) {
  const rows = await measureService(process.argv.length > 2 ? process.argv.slice(2) : undefined);
  for (const { measure, target, measured, met } of rows)
    console.log(`${met ? 'met   ' : 'MISSED'} ${measure}: ${measured} (${target})`);
}
