// The same model with new data, through the service: batches that pass solutions on, and `startFrom`.
import { maxAbs, sparseMatrix, transposeTimes, vectorOf } from '../../examples/common/arrays.mjs';
import { seededRandom } from '../../examples/common/random.mjs';
import { covariance } from '../../examples/portfolio/market.mjs';
import { call } from '../../scripts/support/http.mjs';
import { startProcess, startRedis } from '../../scripts/support/processes.mjs';
import { duration, figure, table } from '../markdown.mjs';
import { lasso } from '../problems/regressions.mjs';
import { median } from '../timing.mjs';

const POINTS = 50;
const ROUNDS = 3;
const TARGET = 1 / 3;
const AGREEMENT = 1e-5;

const asJson = (value) => JSON.stringify(value, (_, item) => (ArrayBuffer.isView(item) ? [...item] : item));
const along = (entry) => Array.from({ length: POINTS }, (_, k) => entry(k / (POINTS - 1)));

const asBatch = (problem, overrides) => async (url, warmStart) => {
  let batch = await call('POST', `${url}/v1/batches`, asJson({ problem, overrides, warmStart }));
  while (!batch.done) batch = await call('GET', `${url}/v1/batches/${batch.id}?wait=60`);
  return batch.solves.map(({ result }) => result);
};

/** From the least penalty that gives x = 0 down to a hundredth of it. */
function lassoPath(size) {
  const problem = lasso(size, seededRandom(1));
  const [{ A, b }] = problem.objective;
  const most = maxAbs(transposeTimes(A, b));
  return asBatch(
    problem,
    along((t) => ({ '/objective/1/weight': most * 0.01 ** t })),
  );
}

/** The least variance of a long-only portfolio, for a rising expected return. */
function frontier([stocks]) {
  const random = seededRandom(2);
  const Q = covariance(stocks, random);
  const losses = vectorOf(stocks, () => -0.06 - 0.03 * random.normal());
  const constraints = [{ type: 'simplex' }, { type: 'halfspace', a: losses, b: 0 }];
  return asBatch(
    { objective: [{ type: 'quadratic', Q }], constraints },
    along((t) => ({ '/constraints/1/b': -0.07 - 0.05 * t })),
  );
}

/** A chain of masses and springs, each pushed by a bounded force. A stage of x is positions, speeds and forces. */
function controlLoop([masses, horizon]) {
  const [STEP, states, stage] = [0.1, 2 * masses, 3 * masses];
  /** Calls add(j, ∂sᵢ⁺/∂sⱼ) for row i of the dynamics, in the order of j. */
  function dynamics(i, add) {
    if (i < masses) return [add(i, 1), add(masses + i, STEP)];
    const m = i - masses;
    for (const j of [m - 1, m, m + 1]) if (j >= 0 && j < masses) add(j, j === m ? -2 * STEP : STEP);
    add(i, 1 - 0.3 * STEP);
  }
  const A = sparseMatrix(horizon * states, horizon * stage, (row, add) => {
    const [k, i] = [Math.floor(row / states), row % states];
    if (k > 0) dynamics(i, (j, value) => add((k - 1) * stage + j, -value));
    add(k * stage + i, 1);
    if (i >= masses) add(k * stage + masses + i, -STEP);
  });
  const upper = vectorOf(horizon * stage, (j) => (j % stage < states ? 10 : 0.5));
  const box = { type: 'box', lower: upper.map((limit) => -limit), upper };
  const objective = [{ type: 'least-squares', b: upper.map(() => 0) }];

  return async (url, isWarm) => {
    const random = seededRandom(3);
    let state = vectorOf(states, random.normal);
    let startFrom;
    const results = [];
    while (results.length < POINTS) {
      const b = new Float64Array(horizon * states);
      for (let i = 0; i < states; i++) dynamics(i, (j, value) => (b[i] += value * state[j]));
      const problem = { objective, constraints: [box, { type: 'affine', A, b }], startFrom };
      const { id, result } = await call('POST', `${url}/v1/solves?wait=60`, asJson(problem));
      results.push(result);
      state = result.x.slice(0, states).map((value) => value + 0.02 * random.normal());
      if (isWarm) startFrom = id;
    }
    return results;
  };
}

const SERIES = [
  { name: 'Lasso path', build: lassoPath, size: [2000, 500], quickSize: [200, 50] },
  { name: 'Frontier', build: frontier, size: [500], quickSize: [50] },
  { name: 'Predictive control', build: controlLoop, size: [10, 40], quickSize: [3, 10] },
];

async function measure(url, { name, build, ...sizes }, quick) {
  const size = quick ? sizes.quickSize : sizes.size;
  const run = build(size);
  const rounds = [];
  // The first round warms the code up.
  for (let round = 0; round <= (quick ? 1 : ROUNDS); round++)
    rounds.push({ cold: await run(url, false), warm: await run(url, true) });
  const total = (side, field) =>
    median(rounds.slice(1).map((round) => round[side].reduce((sum, result) => sum + result[field], 0)));
  const agree = (a, b) =>
    a.outcome === 'optimal' &&
    b.outcome === 'optimal' &&
    Math.abs(a.objective - b.objective) <= AGREEMENT * Math.abs(a.objective);
  const isRight = rounds.every(({ cold, warm }) => cold.every((result, k) => agree(result, warm[k])));
  const ratio = total('warm', 'seconds') / total('cold', 'seconds');
  return {
    Series: `${name}, ${size.join(' × ')}`,
    Cold: `${duration(total('cold', 'seconds'))}, ${total('cold', 'iterations')} iterations`,
    Warm: `${duration(total('warm', 'seconds'))}, ${total('warm', 'iterations')} iterations`,
    Ratio: isRight ? figure(ratio) : 'the answers differ',
    Verdict: isRight && ratio <= TARGET ? 'met' : '**missed**',
  };
}

export default async function resolvesSection({ quick }) {
  const redis = await startRedis();
  const service = await startProcess('serve', { REDIS_URL: redis.url, NEARPOINT_CONCURRENCY: '1' });
  const rows = [];
  try {
    for (const series of SERIES) rows.push(await measure(service.url, series, quick));
  } finally {
    await service.stop();
    await redis.stop();
  }
  return [
    '## Re-solves',
    table(rows),
    `Each series is ${POINTS} solves on one thread of the service, and the target is a third of the cold time. The path
and the frontier are batches, without and with \`warmStart\`. The control loop (masses × horizon) sends each step
with \`startFrom\`. Times are sums of \`result.seconds\`, the median of ${ROUNDS} rounds; the objectives must agree.`,
  ];
}
