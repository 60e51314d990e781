import { describe, expect, it } from 'vitest';
import { direct } from '../../../../src/methods/auto/engines/direct/index.js';
import { expectClose, expectOptimal, run } from '../helpers.js';
import { diagonalIndices, dot, list, noise, proposals, withModel } from './support.js';

const first = (request) => proposals(direct, request)[0];
const fit = (b, rowWeights) => ({ type: 'least-squares', b, rowWeights });
const positive = (seed, length) => noise(seed, length).map((value) => 10 ** value);

/** The isotonic fit at i is the largest, over starts <= i, of the least mean over ends >= i. */
function isotonicByMeans(b, weights) {
  const mean = (from, to) => {
    const own = weights.slice(from, to + 1);
    return dot(own, b.slice(from)) / own.reduce((sum, weight) => sum + weight);
  };
  const leastMean = (from, i) => Math.min(...list(b.length - i, (k) => mean(from, i + k)));
  return b.map((_, i) => Math.max(...list(i + 1, (from) => leastMean(from, i))));
}

describe('the direct engine', () => {
  it('shrinks and clamps each variable of a separable quadratic', () => {
    const { x } = first({
      objective: [fit([3, -0.5, -4, 9]), { type: 'l1' }],
      constraints: [{ type: 'box', lower: -2, upper: 5 }],
    });
    expect(x).toEqual([2, 0, -2, 5]);
  });

  it('projects onto a box that a few equations cut', () => {
    const x = list(60, (j) => Math.min(1, Math.max(0, 2 * Math.sin(j))));
    const A = [list(60, () => 1), list(60, (j) => j / 10), noise(4, 60)];
    const weights = positive(5, 60);
    // At x, the gradient is −Aᵀ(1, −2, 3) plus what presses against the bounds.
    const press = (j) => (x[j] === 0 ? 1 : x[j] === 1 ? -1 : 0);
    const b = x.map((value, j) => value + (A[0][j] - 2 * A[1][j] + 3 * A[2][j] - press(j)) / weights[j]);
    const result = run({
      objective: [fit(b, weights)],
      constraints: [
        { type: 'box', lower: 0, upper: 1 },
        { type: 'affine', A, b: A.map((row) => dot(row, x)) },
      ],
    });
    expectOptimal(result, x, 1e-9);
    expectClose(result.multipliers[1].rows, [1, -2, 3], 1e-8);
    expect(result.plan.steps).toEqual(['direct']);
  });

  it.each([1, 2, 3])('gives a weighted isotonic fit and its multipliers (seed %i)', (seed) => {
    const b = noise(seed, 25).map((value, i) => value + i / 20);
    const weights = positive(seed + 10, 25);
    const { x, duals } = first({ objective: [fit(b, weights)], constraints: [{ type: 'monotone' }] });
    expectClose(x, isotonicByMeans(b, weights), 1e-13);
    const [y] = duals.multipliers;
    expect(Math.min(...y)).toBeGreaterThanOrEqual(0);
    x.forEach((value, i) =>
      expect(weights[i] * (value - b[i]) + (y[i] ?? 0) - (y[i - 1] ?? 0)).toBeCloseTo(0, 12),
    );
  });

  it('fits a falling sequence on scattered indices within common bounds', () => {
    const request = {
      objective: [fit([7, 1, 5, 9, -3])],
      constraints: [
        { type: 'monotone', decreasing: true, indices: [3, 1, 2, 4] },
        { type: 'box', lower: 0, upper: 8 },
      ],
    };
    expect(first(request).x).toEqual([7, 3, 3, 8, 0]);
    expectOptimal(run(request), [7, 3, 3, 8, 0]);
  });

  it.each([0.01, 0.3, 3, 1000])('meets the conditions of 1-D total variation with weight %d', (weight) => {
    const n = 200;
    const b = noise(4, n).map((value, i) => value + ((i >> 5) % 3));
    const weights = positive(5, n);
    const A = list(n - 1, (i) => list(n, (j) => (j === i + 1) - (j === i)));
    const sparse = { format: 'csr', rows: n - 1, cols: n, indptr: list(n, (i) => 2 * i) };
    sparse.indices = A.flatMap((_, i) => [i, i + 1]);
    sparse.values = A.flatMap(() => [-1, 1]);
    const { x } = first({ objective: [fit(b, weights), { type: 'l1', A: sparse, weight }] });
    let pull = 0;
    for (let i = 0; i < n; i++) {
      pull += weights[i] * (x[i] - b[i]);
      if (i === n - 1) expect(pull).toBeCloseTo(0, 9);
      else if (x[i + 1] === x[i]) expect(Math.abs(pull)).toBeLessThanOrEqual(weight + 1e-9);
      else expect(pull).toBeCloseTo(weight * Math.sign(x[i + 1] - x[i]), 9);
    }
  });

  it('projects onto a simplex, with the threshold as the multiplier', () => {
    const { x, duals } = first({ objective: [fit([0.9, 0.5, -0.2])], constraints: [{ type: 'simplex' }] });
    expectClose(x, [0.7, 0.3, 0], 1e-14);
    expectClose(duals.multipliers[0], [0.2], 1e-14);
  });

  it('takes the proximal steps of a penalty and a body on their own variables', () => {
    const { x, duals } = first({
      objective: [fit([3, 4, 0.3, 0.4, 6, 8]), { type: 'norm', sizes: 2, indices: [0, 1, 2, 3] }],
      constraints: [{ type: 'ball', radius: 5, indices: [4, 5] }],
    });
    expectClose(x, [2.4, 3.2, 0, 0, 3, 4], 1e-14);
    expectClose(duals.multipliers.flat(), [3, 4, 0.6, 0.8, 0.3, 0.4], 1e-14);
  });

  it('finds the nearest correlation matrix of Higham (2002)', () => {
    const { x } = first({
      objective: [fit([1, 1, 0, 1, 1, 1, 0, 1, 1])],
      constraints: [
        { type: 'psd', size: 3 },
        { type: 'box', lower: 1, upper: 1, indices: diagonalIndices(3) },
      ],
    });
    expectClose(x, [1, 0.7607, 0.1573, 0.7607, 1, 0.7607, 0.1573, 0.7607, 1], 1e-4);
  });

  it('projects onto a ball cut by two equations', () => {
    const rows = [list(4, (j) => +(j === 0)), list(4, (j) => 2 * (j === 1))];
    const { x } = first({
      objective: [fit([9, 9, 30, 40])],
      constraints: [
        { type: 'ball', radius: 3 },
        { type: 'affine', A: rows, b: [2, 4] },
      ],
    });
    expectClose(x, [2, 2, 0.6, 0.8], 1e-8);
  });

  it('is what the default method runs for a large correlation matrix', () => {
    const size = 40;
    const entries = noise(6, size * size);
    const result = run({
      objective: [fit(entries)],
      constraints: [
        { type: 'psd', size },
        { type: 'box', lower: 1, upper: 1, indices: diagonalIndices(size) },
      ],
    });
    expect(result.outcome).toBe('optimal');
    expect(result.trace.at(-1).phase).toBe('direct');
  });

  it.each([
    ['a coupled fit', { objective: [{ type: 'least-squares', A: [[1, 2]], b: [1] }] }],
    ['a variable without curvature', { dimension: 2, objective: [{ ...fit([1]), indices: [0] }] }],
    [
      'a ball within a box',
      { objective: [fit([3, 4])], constraints: [{ type: 'ball', radius: 1 }, { type: 'nonnegative' }] },
    ],
  ])('declines %s', (_, request) => {
    expect(withModel(request, (model) => direct.estimate(model))).toBeNull();
  });
});
