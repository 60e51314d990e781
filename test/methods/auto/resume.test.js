import { expect, test } from 'vitest';
import { parseProblem } from '../../../src/problem/parse.js';
import { solve } from '../../../src/solve.js';
import { expectClose, scrambled } from './helpers.js';

/** Solves `request` from scratch, and again from the solution of `earlier`. */
function coldAndWarm(earlier, request) {
  const { x: start, multipliers: startMultipliers } = solve(parseProblem(earlier).problem);
  const { problem } = parseProblem(request);
  const [cold, warm] = [solve(problem), solve({ ...problem, start, startMultipliers })];
  expect([cold.outcome, warm.outcome]).toEqual(['optimal', 'optimal']);
  return { cold, warm };
}

/** Its minimiser is min(b, cap), entry by entry; the rows are scaled so that they are not read as bounds. */
function capped(b, cap) {
  const A = b.map((_, i) => [...b.map((_, j) => (i === j ? 2 : 0)), 1]);
  return {
    objective: [
      {
        type: 'quadratic',
        Q: A.concat([[]]).map((_, i) => A[0].map((_, j) => Number(i === j))),
        c: [...b.map((value) => -value), 0],
      },
    ],
    constraints: [
      { type: 'polyhedron', A, upper: b.map(() => 2 * cap) },
      { type: 'box', lower: 0, upper: 0, indices: [b.length] },
    ],
  };
}

test('a quadratic program goes on from the limits that a similar one held', () => {
  const { cold, warm } = coldAndWarm(capped([3, 2, 0, -1], 1), capped([3, 0.5, 4, -1], 1.5));
  expectClose([...warm.x], [1.5, 0.5, 1.5, -1, 0]);
  expectClose([...warm.multipliers[0].rows], [0.75, 0, 1.25, 0]);
  expect([warm.plan.steps, warm.iterations]).toEqual([['interior-point'], 1]);
  expect(cold.iterations).toBeGreaterThan(1);
});

test('a linear program is solved whatever the earlier solution was', () => {
  const A = scrambled(12, 8);
  const programs = scrambled(6, 8).map((c) => ({
    objective: [{ type: 'linear', c }],
    constraints: [
      { type: 'polyhedron', A, upper: A.map(() => 1) },
      { type: 'box', lower: -2, upper: 2 },
    ],
  }));
  for (const program of programs) {
    const { cold, warm } = coldAndWarm(programs[0], program);
    expect(warm.objective).toBeCloseTo(cold.objective, 7);
  }
});

test('a portfolio goes on from the stocks that a similar one held', () => {
  const [returns, ...exposures] = scrambled(21, 200);
  const portfolio = (least) => ({
    objective: [{ type: 'least-squares', A: exposures, b: exposures.map(() => 0.5) }],
    constraints: [{ type: 'simplex' }, { type: 'halfspace', a: returns.map((value) => -value), b: -least }],
  });
  const { cold, warm } = coldAndWarm(portfolio(0.8), portfolio(0.801));
  expect(warm.objective / cold.objective).toBeCloseTo(1, 6);
  expect(warm.iterations).toBeLessThan(cold.iterations / 2);
});

test.each([
  ['a row comes to hold', 1, 0.2],
  ['a row lets go', 0.2, 1],
  ['other bounds hold', 0.2, 0.17],
])('a dense program on a simplex goes on from a like one where %s', (_, before, after) => {
  const n = 120;
  const Q = Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => 0.5 ** Math.abs(i - j)));
  const [c, a] = scrambled(2, n);
  const request = (b) => ({
    objective: [{ type: 'quadratic', Q, c: c.map((entry, j) => entry / 2 - a[j] / 4) }],
    constraints: [{ type: 'simplex' }, { type: 'halfspace', a, b }],
  });
  const { cold, warm } = coldAndWarm(request(before), request(after));
  expectClose([...warm.x], [...cold.x], 1e-5);
  expect(warm.multipliers[1].rows[0]).toBeCloseTo(cold.multipliers[1].rows[0], 5);
  expect(warm.multipliers[1].rows[0] > 0).toBe(after < 1);
  expect(warm.evaluations.projection).toBe(0);
});
