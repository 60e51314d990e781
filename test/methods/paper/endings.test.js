import { describe, expect, test } from 'vitest';
import { maxAbs, minus } from '../../support/generator/arrays.js';
import { follow, METHODS, solveJson } from './support.js';

const distanceTo = (expected, { x }) => maxAbs(minus(Array.from(x), expected));
const valley = {
  type: 'least-squares',
  A: [
    [1, 0],
    [0, 30],
  ],
  b: [1, 30],
};

describe.each(METHODS)('%s', (name) => {
  const method = { name };

  test('solves a problem on mixed sets', () => {
    // The ball and the plane meet in a circle, and the polyhedron cuts it at the answer.
    const result = solveJson({
      objective: [{ type: 'least-squares', b: [3, 3, 1] }],
      constraints: [
        { type: 'ball', radius: 1 },
        {
          type: 'affine',
          A: [
            [0, 0, 1],
            [0, 0, 2],
          ],
          b: [0, 0],
        },
        {
          type: 'polyhedron',
          A: [
            [1, 0, 1],
            [0, 1, 0],
          ],
          upper: [0.6, 5],
        },
      ],
      method,
    });
    expect(result.outcome).toBe('optimal');
    expect(distanceTo([0.6, 0.8, 0], result)).toBeLessThan(1e-4);
  });

  test('stops at once on a minimiser with a zero gradient', () => {
    const result = solveJson({ objective: [valley], start: [1, 1], method });
    expect(result).toMatchObject({ outcome: 'optimal', iterations: 0, residual: 0 });
  });

  test('recognises an unbounded problem', () => {
    const objective = [{ type: 'linear', c: [-1, 1] }];
    expect(solveJson({ objective, constraints: [{ type: 'nonnegative' }], method }).outcome).toBe(
      'unbounded',
    );
  });

  test('keeps its answer so far when cancelled', () => {
    const trace = [];
    const hooks = {
      onIteration: (entry) => trace.push(entry.objective),
      isCancelled: () => trace.length > 2,
    };
    const result = solveJson({ objective: [valley], start: [-4, 1.01], method }, hooks);
    expect(result).toMatchObject({ outcome: 'cancelled', iterations: 2 });
    expect(result.objective).toBeCloseTo(name === 'armijo-nearest' ? trace[2] : Math.min(...trace), 10);
  });
});

test('a constant step that diverges says so, and returns the best point', () => {
  const result = solveJson({
    objective: [valley],
    start: [0, 1.5],
    method: { name: 'constant-step', beta: 1 },
  });
  expect(result.outcome).toBe('stalled');
  expect(result.message).toMatch(/diverged.*too large/);
  expect(Array.from(result.x)).toEqual([0, 1.5]);
});

test('a tiny step is not mistaken for arrival', () => {
  const method = { name: 'constant-step', beta: 1e-12 };
  expect(solveJson({ objective: [valley], method, stop: { maxIterations: 500 } }).outcome).toBe(
    'iteration-limit',
  );
});

test('diminishing steps return the best iterate of a nonsmooth objective', () => {
  const method = { name: 'diminishing-step', scale: 2, exponent: 1 };
  const { result, trace } = follow({ objective: [{ type: 'l1', b: [0.3] }], method }, 4);
  // 0, 2, 1, 1/3, −1/6
  expect(trace.map(({ objective }) => objective.toFixed(4))).toEqual([
    '0.3000',
    '1.7000',
    '0.7000',
    '0.0333',
    '0.4667',
  ]);
  expect(result.x[0]).toBeCloseTo(1 / 3, 12);
});

describe.each(['armijo', 'armijo-boundary'])('the search of %s', (name) => {
  test('goes on when changes in f are lost to rounding', () => {
    const withOutlier = {
      type: 'least-squares',
      A: [
        [1, 0],
        [1, 2],
        [0, 0],
      ],
      b: [1, 3, 1e9],
    };
    const result = solveJson({ objective: [withOutlier], method: { name, beta: 3 } });
    expect(result.outcome).toBe('optimal');
    expect(distanceTo([1, 1], result)).toBeLessThan(1e-4);
  });

  test('backs away from an infinite objective', () => {
    const problem = {
      objective: [{ type: 'kl-divergence', b: [1, 2] }],
      start: [9, 9],
      method: { name, beta: 100 },
    };
    const result = solveJson(problem);
    expect(result.outcome).toBe('optimal');
    expect(distanceTo([1, 2], result)).toBeLessThan(1e-4);
  });
});
