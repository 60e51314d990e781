import { describe, expect, it } from 'vitest';
import { checkSemidefinite } from '../../../src/linalg/factor/semidefinite.js';
import { denseData, gramOf, gridLaplacian, randomRows, seeded, sparseData, tabulate } from './support.js';

describe.each([
  ['dense', denseData],
  ['sparse', sparseData],
])('checkSemidefinite on %s storage', (_, store) => {
  const check = (rows, budget = Infinity) => checkSemidefinite(store(rows), budget);
  const pair = (a, b, c) => tabulate(2, 2, (i, j) => [a, b, c][i + j]);

  it('settles plain cases with no budget', () => {
    expect(check(pair(0, 0, 0), 0)).toBe('yes');
    expect(check(pair(1, -1, 1), 0)).toBe('yes');
    expect(check(pair(1, 0, -1e-20), 0)).toBe('no');
    expect(check(pair(0, 1e-20, 1), 0)).toBe('no');
    expect(check(pair(1, 1.000001, 1), 0)).toBe('no');
  });

  it('accepts a rounded covariance of low rank in any units, but not one lowered by a millionth', () => {
    const random = seeded(1);
    const n = 120;
    const covariance = gramOf(randomRows(random, n, 4));
    const units = Array.from({ length: n }, (_, i) => (i === 7 ? 0 : 10 ** (24 * random() - 12)));
    const scaled = (lowering) =>
      tabulate(
        n,
        n,
        (i, j) => +(units[i] * units[j] * covariance[i][j] * (i === j ? lowering : 1)).toPrecision(10),
      );
    expect(check(scaled(1))).toBe('yes');
    expect(check(scaled(1 - 1e-6))).toBe('no');
  });

  it('beyond the budget, finds a negative direction or admits that it does not know', () => {
    expect(
      check(
        tabulate(200, 200, (i, j) => (i === j ? 1 : -0.01)),
        1000,
      ),
    ).toBe('no');
    expect(
      check(
        tabulate(200, 200, (i, j) => (i === j ? 1 : 0.5)),
        1000,
      ),
    ).toBe('unknown');
  });
});

it('places the least eigenvalue of a large sparse matrix', () => {
  const side = 100;
  const least = 4 - 4 * Math.cos(Math.PI / (side + 1));
  expect(checkSemidefinite(gridLaplacian(side, -least), 1e10)).toBe('yes');
  expect(checkSemidefinite(gridLaplacian(side, -least - 1e-6), 1e10)).toBe('no');
});
