import { expect, test } from 'vitest';
import { solveRequest } from '../../src/index.js';
import { inner, seeded } from './helpers.js';

const factors = seeded(1)
  .matrix(20, 3)
  .map((row) => row.with(0, 3 + row[0] / 4));
const covariance = (round) => factors.map((u, i) => factors.map((v, j) => round(inner(u, v), i === j)));
const leastRisk = (Q) =>
  solveRequest({ objective: [{ type: 'quadratic', Q }], constraints: [{ type: 'simplex' }] });

test.each([
  ['single precision', Math.fround, 1e-6],
  ['six digits', (value) => Number(value.toPrecision(6)), 2e-5],
])('a singular covariance in %s is solved, with a warning', (_, round, accuracy) => {
  const [exact, rounded] = [(value) => value, round].map((rule) => leastRisk(covariance(rule)));
  expect(exact.warnings).toEqual([]);
  expect(rounded).toMatchObject({
    outcome: 'optimal',
    warnings: [expect.stringMatching(/^\/objective\/0\/Q .*rounded/)],
  });
  expect(Math.abs(rounded.objective / exact.objective - 1)).toBeLessThan(accuracy);
});

test('negative curvature that rounding does not explain is refused, also in a cap', () => {
  const Q = covariance((value, isDiagonal) => (isDiagonal ? 0.9999 * value : value));
  expect(() => leastRisk(Q)).toThrow(/objective\/0\/Q is not positive semidefinite/);
  const cap = { type: 'at-most', terms: [{ type: 'quadratic', Q }], limit: 1 };
  expect(() => solveRequest({ objective: [], constraints: [cap] })).toThrow(
    /constraints\/0\/terms\/0\/Q is not/,
  );
});
