import { describe, expect, it } from 'vitest';
import { expectOptimal, run, times } from './helpers.js';

const linear = (c) => ({ type: 'linear', c });

function expectNearest(problem, x, tolerance = 1e-7) {
  const result = run(problem);
  expectOptimal(result, x, tolerance);
  const anchor = (j) => problem.nearestTo[j] ?? problem.nearestTo;
  const distance = Math.hypot(...x.map((value, j) => value - anchor(j)));
  expect(result.distanceLowerBound).toBeLessThanOrEqual(distance);
  expect(result.distanceLowerBound).toBeGreaterThan(0.999 * distance);
  return result;
}

describe('the nearest minimiser on a curved face', () => {
  // ‖r‖₃ has the gradient (9, 16, 25, 0)/36 all along the ray through (3, 4, 5, 0), and is flat across the last entry.
  const gradient = [9, 16, 25, 0];

  it('has its digits where a p-norm is flat', () => {
    const objective = [{ type: 'norm', p: 3, weight: 36 }, linear(gradient.map((slope) => -slope))];
    expectNearest({ objective, nearestTo: [10, 5, 10, 7] }, [6, 8, 10, 0], 1e-10);
  });

  it.each([3, 4, 10])('has its digits where a loss of power %d is flat, beside a cone', (p) => {
    // The linear term and the cone leave the ray (t, t, 0, ·, ·), and the loss x₃ = x₄ + x₀.
    const objective = [{ type: 'power-loss', A: [[1, 0, 0, -1, 1]], b: [0], p }, linear([1, -1, 0, 0, 0])];
    const constraints = [{ type: 'second-order-cone', indices: [0, 1, 2] }];
    expectNearest({ objective, constraints, nearestTo: [3, 2, 5, 1, 0] }, [2.2, 2.2, 0, 1.6, -0.6]);
  });

  it('keeps a ray that only an exact normal leaves open', () => {
    // The third row is the sum of the others, so a ray that is slightly off leaves the range of A.
    const A = [
      [1, 0, 1],
      [0, 1, 0],
      [1, 1, 1],
    ];
    const objective = [{ type: 'norm', A }, linear([-13, -11, -13].map((c) => c / Math.sqrt(98)))];
    const x = [2.5, 3, 2.5];
    expect(times(A, x)).toEqual([5, 3, 8]);
    expectNearest({ objective, nearestTo: [5.5, -2, 5.5] }, x);
  });

  it('stays where a cone only touches the minimisers', () => {
    // x₀ = 0 leaves only x₁ = 0 of 2·x₀ >= x₁², with a multiplier of 0.
    const A = [
      [1, 0, 0],
      [0, 0, 0],
      [0, 1, 0],
    ];
    const problem = {
      objective: [{ type: 'least-squares', A: [[1, 0, 0]], b: [0] }],
      constraints: [{ type: 'rotated-cone', A, b: [0, -1, 0] }],
      nearestTo: [1, 2, 3],
    };
    expectNearest(problem, [0, 0, 3], 1e-6);
  });

  it('stays where the minimisers only touch a face of the semidefinite cone', () => {
    // The multiplier clears the last row and column, and X₀₀ = 0 then clears the first.
    const objective = [linear([0, 0, 0, 0, 0, 0, 0, 0, 1]), { type: 'least-squares', indices: [0] }];
    const problem = { objective, constraints: [{ type: 'psd', size: 3 }], nearestTo: 2 };
    expectNearest(problem, [0, 0, 0, 0, 2, 0, 0, 0, 0], 1e-6);
  });

  it.each([1, 4096])('is found on a second-order cone that is stretched by %d', (factor) => {
    // This is u·v >= w², which u + v − 2w = 0 cuts in the ray through (1, 1, 1).
    const A = [
      [factor, 1 / factor, 0],
      [factor, -1 / factor, 0],
      [0, 0, 2],
    ];
    const problem = { objective: [linear([1, 1, -2])], constraints: [{ type: 'second-order-cone', A }] };
    expectNearest({ ...problem, nearestTo: [5, 0, 1] }, [2, 2, 2]);
  });

  it.each([1e-9, 1, 1e10])('moves a variable that nothing uses, at a scale of %d', (size) => {
    const objective = [
      { type: 'negative-log-det', size: 2, indices: [0, 1, 2, 3] },
      linear([1 / size, 0, 0, 0.5 / size, 0]),
    ];
    const sized = (v) => v.map((value) => value * size);
    expectNearest({ objective, nearestTo: sized([3, 1, 0, 0, -4]) }, sized([1, 0, 0, 2, -4]));
  });

  it('comes with the multipliers of the cone as it was posed', () => {
    const A = [
      [256, 0, 0],
      [0, 1 / 256, 0],
      [0, 0, 1],
    ];
    const problem = { objective: [linear([2, 1, -2])], constraints: [{ type: 'rotated-cone', A }] };
    const { multipliers } = expectNearest({ ...problem, nearestTo: [9, 0, 0] }, [1, 2, 2]);
    [-2 / 256, -256, 2].forEach((y, i) => expect(multipliers[0].rows[i] / y).toBeCloseTo(1, 9));
  });
});
