import { parseProblem } from '../../dist/src/problem/parse.js';
import { denseMatrix, times, vectorOf } from '../../examples/common/arrays.mjs';
import { seededRandom } from '../../examples/common/random.mjs';
import { covariance } from '../../examples/portfolio/market.mjs';
import { call } from '../../scripts/support/http.mjs';
import { startProcess, startRedis } from '../../scripts/support/processes.mjs';
import { atMost, duration, figure, table } from '../markdown.mjs';
import { bestRun, median } from '../timing.mjs';

const ROUNDS = { warmUp: 5, counted: 15 };
const LOWERED_VARIABLES = 100_000;

function regression(rows, cols) {
  const random = seededRandom(3);
  const A = denseMatrix(rows, cols, () => random.normal());
  const signal = times(
    A,
    vectorOf(cols, (j) => (j % 10 === 0 ? random.normal() : 0)),
  );
  return { A, b: signal.map((value) => value + random.normal()), lam: Math.sqrt(rows) };
}

/** Each gives the same problem as a model and in the catalog's terms. */
const PAIRS = {
  lasso(rows, cols) {
    const { A, b, lam } = regression(rows, cols);
    return [
      {
        model: {
          variables: { x: [cols] },
          data: { A, b, lam },
          minimize: 'sum_squares(A @ x - b) / 2 + lam * norm(x, 1)',
        },
      },
      {
        objective: [
          { type: 'least-squares', A, b },
          { type: 'l1', weight: lam },
        ],
      },
    ];
  },
  logistic(rows, cols) {
    const { A, b } = regression(rows, cols);
    const y = b.map(Math.sign);
    return [
      {
        model: {
          variables: { x: [cols] },
          data: { A, y },
          minimize: 'sum(logistic(-y * (A @ x))) + sum_squares(x) / 2',
        },
      },
      { objective: [{ type: 'logistic', A, labels: y }, { type: 'least-squares' }] },
    ];
  },
  portfolio(stocks) {
    const random = seededRandom(3);
    const [S, mu, cap] = [
      covariance(stocks, random),
      vectorOf(stocks, () => 0.02 * random.normal()),
      10 / stocks,
    ];
    const subjectTo = ['sum(w) == 1', '0 <= w <= cap'];
    return [
      {
        model: {
          variables: { w: [stocks] },
          data: { S, mu, cap },
          minimize: 'quad_form(w, S) / 2 - mu @ w',
          subjectTo,
        },
      },
      {
        objective: [{ type: 'quadratic', Q: S, c: mu.map((value) => -value) }],
        constraints: [
          { type: 'hyperplane', a: vectorOf(stocks, () => 1), b: 1 },
          { type: 'box', lower: 0, upper: cap },
        ],
      },
    ];
  },
};

const SIZES = [
  ['lasso', 500, 200],
  ['logistic', 1000, 100],
  ['portfolio', 300],
  ['lasso', 2000, 1000],
  ['logistic', 10_000, 200],
  ['portfolio', 1000],
];

/** Matrices go as base64, so that reading JSON numbers does not hide the cost of lowering. */
function encoded(problem) {
  const replace = (_, value) => {
    if (value instanceof Float64Array) return Array.from(value);
    if (value?.format !== 'dense' || !value.values) return value;
    return { ...value, values: undefined, base64: Buffer.from(value.values.buffer).toString('base64') };
  };
  return Buffer.from(JSON.stringify(problem, replace));
}

async function compare(url, [name, ...size]) {
  const forms = PAIRS[name](...size).map((problem) => ({ body: encoded(problem), times: [] }));
  for (let round = 0; round < ROUNDS.warmUp + ROUNDS.counted; round++) {
    for (const form of round % 2 ? forms.toReversed() : forms) {
      const started = performance.now();
      const { id, result } = await call('POST', `${url}/v1/solves?wait=60`, form.body);
      if (round >= ROUNDS.warmUp) form.times.push((performance.now() - started) / 1000);
      form.result = result;
      await call('DELETE', `${url}/v1/solves/${id}`);
    }
  }
  const [formula, catalog] = forms.map(({ times, result }) => ({
    ...result,
    seconds: median(times),
    engine: result.plan.steps.join(', '),
  }));
  const agree =
    [formula, catalog].every(({ outcome }) => outcome === 'optimal') &&
    Math.abs(formula.objective / catalog.objective - 1) <= 2e-6;
  const ratio = agree ? formula.seconds / catalog.seconds : NaN;
  const row = {
    Problem: name,
    Size: size.join('×'),
    Formula: duration(formula.seconds),
    'Catalog form': duration(catalog.seconds),
    Ratio: figure(ratio),
    Engine:
      formula.engine === catalog.engine ? formula.engine : `${formula.engine}, against ${catalog.engine}`,
  };
  console.error(Object.values(row).join('  '));
  return { row, ratio };
}

function timeLowering(n) {
  const model = {
    variables: { x: [n] },
    data: { y: vectorOf(n, Math.sin) },
    minimize: 'sum_squares(x - y) + 5 * norm(diff(x, 2), 1) + tv(x[::2])',
    subjectTo: { slope: 'abs(x[1:] - x[:-1]) <= 0.5', range: '-1 <= x <= 1' },
  };
  return bestRun(() => {
    const started = performance.now();
    parseProblem({ model });
    return { seconds: (performance.now() - started) / 1000 };
  });
}

export default async function formulasSection({ quick }) {
  const { seconds } = await timeLowering(LOWERED_VARIABLES);
  const redis = await startRedis();
  const results = [];
  let service;
  try {
    service = await startProcess('serve', { REDIS_URL: redis.url });
    for (const size of quick ? SIZES.slice(0, 3) : SIZES) results.push(await compare(service.url, size));
  } finally {
    await service?.stop();
    await redis.stop();
  }
  return [
    '## Formulas',
    table([
      atMost(
        "A formula's time over its catalog form's, at worst",
        1.2,
        Math.max(...results.map(({ ratio }) => ratio)),
      ),
      atMost('Seconds to check and lower 100,000 variables with slices and `diff`', 1, seconds),
    ]),
    table(results.map(({ row }) => row)),
    `Here a time is end to end, from the request to the parsed result over loopback, with matrices in base64. It is the median of
${ROUNDS.counted} rounds after ${ROUNDS.warmUp}, in which the two forms take turns. Both must be optimal, with objectives within 2e-6 of each other.`,
  ];
}
