// JavaScript runs ten times slower until it has been compiled for its use, and no user's solve should pay for that.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseProblem } from '../../src/problem/parse.js';
import { solve } from '../../src/solve.js';

const ROUNDS = 12;
/** How long a thread must have been idle to go on. */
const IDLE_MS = 250;

/** Irregular numbers in [−1, 1]. */
const numbers = (length: number) => Float64Array.from({ length }, (_, k) => Math.sin(k * k + length));

const dense = (rows: number, cols: number) =>
  Array.from({ length: rows }, (_, i) =>
    Array.from({ length: cols }, (_, j) => Math.sin((i + 1) * (j + 2) ** 2)),
  );

function sparse(rows: number, cols: number) {
  const row = Array.from({ length: 3 * rows }, (_, k) => k % rows);
  const col = row.map((i, k) => (i + 7 * Math.floor(k / rows) ** 2) % cols);
  return { format: 'coo', rows, cols, row, col, values: numbers(row.length) };
}

/** Small problems that take the default method's main paths. */
function samples(): object[] {
  const fit = (A: object, rows: number) => ({ type: 'least-squares', A, b: numbers(rows) });
  const correlation = (n: number) =>
    Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => 0.8 ** Math.abs(i - j)));
  const risk = (n: number) => ({ type: 'quadratic', Q: correlation(n), c: numbers(n) });
  const uncentred = dense(300, 200).map((row) => row.map(Math.abs));
  const box = { type: 'box', lower: -1, upper: 1 };
  const nonnegative = { type: 'nonnegative' };
  return [
    { objective: [fit(dense(300, 200), 300)], constraints: [nonnegative] },
    { objective: [fit(uncentred, 300)], constraints: [box] },
    { objective: [fit(sparse(600, 1000), 600)], constraints: [box], nearestTo: 0 },
    { objective: [fit(dense(50, 150), 50), { type: 'l1' }] },
    {
      objective: [{ type: 'logistic', A: dense(200, 20), labels: numbers(200).map(Math.sign) }],
      constraints: [box],
    },
    { objective: [risk(120)], constraints: [{ type: 'simplex' }] },
    { objective: [risk(60)], constraints: [nonnegative, { type: 'polyhedron', A: dense(30, 60), upper: 1 }] },
    {
      objective: [{ type: 'least-squares', b: numbers(300) }],
      constraints: [box, { type: 'polyhedron', A: sparse(200, 300), lower: -0.1, upper: 0.1 }],
    },
  ];
}

/** Solves samples, one at a time, whenever the thread has had no task since `idleSince()` for a while. */
export async function warmUp(idleSince: () => number): Promise<void> {
  let requests: object[] | undefined;
  for (let k = 0; !requests || k < ROUNDS * requests.length; k++) {
    do await sleep(Math.max(1, idleSince() + IDLE_MS - performance.now()));
    while (performance.now() < idleSince() + IDLE_MS);
    requests ??= samples();
    solve(parseProblem(requests[k % requests.length]).problem);
  }
}
