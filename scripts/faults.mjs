// Two APIs, two workers and a Redis with a replica under Sentinel, killed while solves stream in.
// Every accepted solve must end exactly once, with the right answer and a consistent trace.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { call, inParallel, send } from './support/http.mjs';
import { crawlingObjective, crawlingProblem, seededRandom, smallProblem } from './support/problems.mjs';
import { removeFolder, startProcess, temporaryFolder } from './support/processes.mjs';
import { startSentinelGroup } from './support/redis-servers.mjs';

const { values } = parseArgs({
  options: { short: { type: 'boolean' }, seed: { type: 'string', default: '1' } },
});
// The short form shortens the lease too; the full form runs on the defaults.
const [SOLVES, KILLS, LONG_SECONDS, LEASE] = values.short ? [150, 12, 1.5, 3] : [2400, 204, 5, 10];
const LONG_EVERY = values.short ? 15 : 40;
const DEADLINE = Date.now() + (values.short ? 10 : 120) * 60_000;
const random = seededRandom(Number(values.seed));

const isLong = (k) => k % LONG_EVERY === 0;
/** Its problem and its result go through the blob store. */
const isWide = (k) => k % 10 === 5;
const answerOf = (k) => (isWide(k) ? Array(1000).fill(k) : [k, 0, 2]);

function problemOf(k) {
  if (isLong(k)) return crawlingProblem({ timeLimitSeconds: LONG_SECONDS });
  return isWide(k) ? { objective: [{ type: 'least-squares', b: answerOf(k) }] } : smallProblem(k);
}

const redis = await startSentinelGroup(3);
const blobFolder = temporaryFolder();
const env = {
  REDIS_URL: redis.url,
  NEARPOINT_REDIS_REPLICAS: '1',
  NEARPOINT_BLOB_URL: pathToFileURL(blobFolder).href,
  NEARPOINT_CONCURRENCY: '2',
  NEARPOINT_LEASE_SECONDS: String(LEASE),
  NEARPOINT_CHECKPOINT_SECONDS: String(LEASE / 10),
};
const ROLES = ['api', 'api', 'worker', 'worker'];
const processes = await Promise.all(ROLES.map((role) => startProcess(role, env)));
let [kills, failovers] = [0, 0];
// SIGUSR2 makes this round the last, and goes on to the checks.
let isLastRound = false;
process.on('SIGUSR2', () => (isLastRound = true));

/** Tries either API until one answers, as a client behind a load balancer would. */
async function insist(method, path, body, headers) {
  for (let tries = 0; Date.now() < DEADLINE; tries++) {
    const reply = await send(method, processes[tries % 2].url + path, body, headers).catch(() => null);
    if (reply && reply.status !== 503) {
      assert.ok(reply.status < 300, `${method} ${path} gave ${reply.status}: ${reply.text}`);
      return JSON.parse(reply.text);
    }
    await sleep(100);
  }
  throw new Error('The run took too long.');
}

/** Spreads the submissions over the kills. */
async function submitAll() {
  const ids = [];
  await inParallel(SOLVES, 4, async (k) => {
    while (k >= (SOLVES * (kills + 1)) / (KILLS + 1) && !isLastRound) await sleep(20);
    if (isLastRound) return;
    const problem = { ...problemOf(k), label: String(k) };
    ids[k] = (await insist('POST', '/v1/solves', problem, { 'idempotency-key': `solve-${k}` })).id;
    await sleep(150 * random());
  });
  return ids;
}

/** The primary is killed or, every other time, left silent with its connections open. */
async function failOver() {
  const rejoin = await redis.failOver(failovers++ % 2 === 0 ? 'SIGKILL' : 'SIGSTOP');
  await rejoin();
}

/** `victims` are indices into `processes`, or what befalls Redis. */
async function kill(victims) {
  await sleep(500 + 1800 * random());
  kills++;
  const restarts = victims.map(async (victim) => {
    if (typeof victim === 'function') return victim();
    await processes[victim].stop('SIGKILL');
    processes[victim] = await startProcess(ROLES[victim], env);
  });
  await Promise.all(restarts);
  await insist('GET', '/readyz');
}

/** In a round the APIs, the workers and Redis are killed side by side, and then all at once. */
async function killAll() {
  const sequences = [
    [[0], [1], [0, 1], [0], [1]],
    [[2], [3], [2, 3], [2]],
    [[failOver], [redis.restartPrimary]],
  ];
  while (kills < KILLS && !isLastRound) {
    await Promise.all(sequences.map((sequence) => inParallel(sequence.length, 1, (i) => kill(sequence[i]))));
    await kill([0, 1, 2, 3, redis.restartPrimary]);
    console.error(`${kills} of ${KILLS} kills`);
  }
}

/** The longest time for which a started solve made no progress, as a client sees it. */
async function watchRecovery(isFinished) {
  const seen = new Map();
  let longest = 0;
  while (!isFinished()) {
    const now = Date.now();
    for (const status of ['running', 'queued'])
      for (const { id, attempts, progress } of (await insist('GET', `/v1/solves?status=${status}&limit=1000`))
        .items) {
        const state = `${progress?.iteration}`;
        if (attempts === 0) continue;
        if (seen.get(id)?.state !== state) seen.set(id, { state, since: now });
        longest = Math.max(longest, now - seen.get(id).since);
      }
    await sleep(500);
  }
  return longest / 1000;
}

async function checkSolve(id, k) {
  let solve;
  do solve = await insist('GET', `/v1/solves/${id}?wait=30`);
  while (!solve.finishedAt);
  assert.equal(solve.status, 'completed', JSON.stringify(solve));
  assert.equal(solve.label, String(k));
  const { entries, done } = await insist('GET', `/v1/solves/${id}/trace`);
  const iterations = entries.map((entry) => entry.iteration);
  assert.ok(
    done && iterations.every((n, i) => (i <= 1000 ? n === i : n > iterations[i - 1])),
    `trace of ${id}`,
  );
  assert.equal(iterations.at(-1), solve.result.iterations);
  if (isLong(k))
    for (const entry of entries)
      assert.ok(Math.abs(entry.objective - crawlingObjective(entry.iteration)) < 1e-9);
  else
    assert.ok(
      answerOf(k).every((value, i) => Math.abs(solve.result.x[i] - value) <= 1e-4 * k),
      `x of ${id}`,
    );
  return solve.attempts;
}

async function listAll() {
  const ids = [];
  for (let cursor = ''; cursor !== null;) {
    const page = await insist('GET', `/v1/solves?limit=1000${cursor && `&cursor=${cursor}`}`);
    ids.push(...page.items.map((solve) => solve.id));
    cursor = page.next;
  }
  return ids;
}

/** Redis counts an ending in the same step that records it. */
async function countEndings() {
  const { text } = await send('GET', `${processes[0].url}/metrics`);
  return [...text.matchAll(/^nearpoint_solves_total\S* (\d+)$/gm)].reduce(
    (sum, match) => sum + Number(match[1]),
    0,
  );
}

try {
  let isFinished = false;
  const watching = watchRecovery(() => isFinished);
  const [ids] = await Promise.all([submitAll(), killAll()]);
  let interrupted = 0;
  await inParallel(ids.length, 4, async (k) => {
    if ((await checkSolve(ids[k], k)) > 1) interrupted++;
  });
  isFinished = true;
  const longestPause = await watching;
  assert.deepEqual(
    (await listAll()).sort(),
    ids.toSorted(),
    'the stored solves are those that were accepted',
  );
  assert.equal(await countEndings(), ids.length, 'each solve ended once');
  assert.ok(interrupted > 0, 'no kill hit a running solve');
  assert.equal((await call('GET', `${processes[0].url}/readyz`)).status, 'ready');
  console.log(
    `${ids.length} solves and ${kills} kills, ${failovers} with a failover: none lost, none duplicated. ${interrupted} were interrupted; ` +
      `the longest pause of one was ${longestPause.toFixed(1)} s.`,
  );
} finally {
  await Promise.all(processes.map((running) => running.stop()));
  await redis.stop();
  removeFolder(blobFolder);
}
