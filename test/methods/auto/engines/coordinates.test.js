import { describe, expect, it } from 'vitest';
import { expectOptimal, run, scrambled, times } from '../helpers.js';
import { list } from './support.js';

const [ROWS, COLS] = [90, 240];
const transposeTimes = (A, u) => A[0].map((_, j) => A.reduce((sum, row, i) => sum + row[j] * u[i], 0));
const phases = ({ trace }) => [...new Set(trace.map(({ phase }) => phase))];

/** A linear term makes x meet the optimality conditions of the smooth terms plus ‖x‖₁, strictly at its zeros. */
function planted(terms, gradientAt) {
  const x = list(COLS, (j) => (j % 9 ? 0 : 2 + Math.cos(j)) * (j % 2 ? -1 : 1) + 0);
  const c = gradientAt(x).map((slope, j) => -slope - (Math.sign(x[j]) || 0.9 * Math.sin(j)));
  return { x, objective: [...terms, { type: 'linear', c }, { type: 'l1' }] };
}

function fit(A, rowWeights = list(ROWS, () => 1)) {
  const b = list(ROWS, (i) => Math.cos(i));
  const terms = [
    { type: 'least-squares', A, b, rowWeights },
    { type: 'least-squares', weight: 0.01 },
  ];
  return planted(terms, (x) => {
    const pull = times(A, x).map((z, i) => rowWeights[i] * (z - b[i]));
    return transposeTimes(A, pull).map((slope, j) => slope + 0.01 * x[j]);
  });
}

describe('coordinate sweeps on a working set', () => {
  const A = scrambled(ROWS, COLS);

  it('find the minimiser of a weighted fit with a ridge, with exact zeros', () => {
    const { x, objective } = fit(
      A,
      list(ROWS, (i) => i % 4),
    );
    const result = run({ objective });
    expectOptimal(result, x, 1e-8);
    expect(result.x.map(Math.sign)).toEqual(x.map(Math.sign));
    expect(phases(result)).toContain('coordinates');
  });

  it('take a quadratic, and one round from a start with the right zeros', () => {
    const Q = list(COLS, (i) => list(COLS, (j) => 0.95 ** Math.abs(i - j)));
    const { x, objective } = planted([{ type: 'quadratic', Q }], (point) => times(Q, point));
    expectOptimal(run({ objective }), x, 1e-8);
    const warm = run({ objective, start: x.map((value) => 1.001 * value) });
    expectOptimal(warm, x, 1e-8);
    expect(warm.trace.map(({ phase }) => phase)).toEqual(['start', 'coordinates']);
  });

  it('are not slowed by uncentred columns', () => {
    const { x, objective } = fit(A.map((row) => row.map((entry) => entry + 30)));
    const result = run({ objective });
    expectOptimal(result, x, 1e-6);
    expect(result.iterations).toBeLessThan(60);
  });

  it('leave an objective with no lower bound to the search for a ray', () => {
    const c = list(COLS, (j) => (j === 3 ? 2 : 0));
    const flat = A.map((row) => row.with(3, 0));
    const objective = [{ type: 'least-squares', A: flat }, { type: 'linear', c }, { type: 'l1' }];
    expect(run({ objective }).outcome).toBe('unbounded');
  });
});
