import { describe, expect, it } from 'vitest';
import plugin from '../../../examples/plugin/plugin.mjs';
import { applyPlugin, builtInRegistry } from '../../../src/index.js';
import { expectOptimal, run, scrambled, times } from './helpers.js';

const row = { type: 'least-squares', A: [[1, 2]], b: [5] };
const column = (rows) => Array(rows).fill([1]);

describe('the nearest minimiser', () => {
  it.each([
    ['a line', { objective: [row], nearestTo: 0 }, [1, 2]],
    [
      'a line, in a weighted space',
      { objective: [row], nearestTo: 0, space: { weights: [1, 4] } },
      [2.5, 1.25],
    ],
    [
      'a segment, from outside the set',
      { objective: [row], constraints: [{ type: 'nonnegative' }], nearestTo: [-9, 0] },
      [0, 2.5],
    ],
    [
      'inconsistent data',
      {
        objective: [
          {
            type: 'least-squares',
            A: [
              [1, 1],
              [1, 1],
            ],
            b: [0, 4],
          },
        ],
        nearestTo: [3, 1],
      },
      [2, 0],
    ],
    ['the medians', { objective: [{ type: 'l1', A: column(4), b: [1, 3, 7, 8] }], nearestTo: -4 }, [3]],
    [
      "Huber's flat stretch",
      { objective: [{ type: 'huber', A: column(2), b: [-6, 6], threshold: 2 }], nearestTo: 9 },
      [4],
    ],
    [
      'the lasso with twin columns',
      { objective: [{ type: 'least-squares', A: [[1, 1]], b: [3] }, { type: 'l1' }], nearestTo: [5, 0] },
      [2, 0],
    ],
    [
      'a facet of an l1 ball',
      {
        objective: [{ type: 'linear', c: [-1, 1, 0] }],
        constraints: [{ type: 'l1-ball', radius: 1 }],
        nearestTo: [0.2, 0, 5],
      },
      [0.6, -0.4, 0],
    ],
    [
      'a ray of a cone',
      {
        objective: [{ type: 'linear', c: [1, -1, 0] }],
        constraints: [{ type: 'second-order-cone' }],
        nearestTo: [4, 0, 7],
      },
      [2, 2, 0],
    ],
    [
      'a face of the semidefinite cone',
      {
        objective: [{ type: 'linear', c: [0, 0, 0, 1] }],
        constraints: [{ type: 'psd', size: 2 }],
        nearestTo: [3, 1, 1, 2],
      },
      [3, 0, 0, 0],
    ],
  ])('of %s', (_, problem, x) => {
    const result = run(problem);
    expectOptimal(result, x);
    expect(result.distanceLowerBound / result.distance).toBeCloseTo(1 - 1e-6, 7);
  });

  describe.each(['power-loss', 'norm-power'])('of a %s, which is flat at a residual of 0,', (type) => {
    // On the plane Σx = 1 the residual vanishes where x₀ = x₂, a line whose shortest point is (1, 1, 1)/3.
    const flat = (p) => ({
      type,
      A: [
        [1, 2, 3],
        [1, 0, -1],
      ],
      b: [2, 0],
      p,
    });
    const third = [1 / 3, 1 / 3, 1 / 3];

    it.each([3, 4, 10, 20])('has all its digits beside a linear term, for p = %d', (p) => {
      const objective = [flat(p), { type: 'linear', c: [1, 1, 1] }];
      expectOptimal(run({ objective, constraints: [{ type: 'simplex' }], nearestTo: 0 }), third, 1e-9);
    });

    it.each([4, 10, 20])('has all its digits alone, for p = %d', (p) => {
      expectOptimal(run({ objective: [flat(p)], nearestTo: 0 }), third, 1e-9);
    });

    it.each([4, 10, 20])('is not mistaken for 0 when it is merely small, for p = %d', (p) => {
      const misfit = 2 ** -14;
      const objective = [{ type, A: column(2), b: [1 - misfit, 1 + misfit], p }];
      const result = run({ objective, start: [1.3], nearestTo: 5 });
      const minimum = type === 'power-loss' ? (2 * misfit ** p) / p : (Math.SQRT2 * misfit) ** p / p;
      expectOptimal(result, [1], 1e-9);
      expect(result.objective / minimum).toBeCloseTo(1, 6);
    });
  });

  it('has its digits where presolve centres a row whose entries differ widely', () => {
    const a = [1024, 1 / 512, -3, 1 / 64, 200];
    const anchor = [3, 2000, -1, 50, 0.25];
    const step = (7 - times([a], anchor)[0]) / times([a], a)[0];
    const result = run({ objective: [{ type: 'least-squares', A: [a], b: [7] }], nearestTo: anchor });
    expectOptimal(
      result,
      anchor.map((value, j) => value + step * a[j]),
      1e-8,
    );
  });

  it('is unchanged where the minimiser is unique', () => {
    const A = scrambled(12, 5);
    const x = [1, -2, 3, 0, 4];
    expectOptimal(
      run({ objective: [{ type: 'least-squares', A, b: times(A, x) }], nearestTo: 1e3 }),
      x,
      1e-10,
    );
  });

  it('returns a minimiser, and says so, when a limit falls between the phases', () => {
    const A = scrambled(6, 30);
    const objective = [{ type: 'least-squares', A, b: times(A, Array(30).fill(0.2)) }];
    const problem = { objective, constraints: [{ type: 'nonnegative' }], nearestTo: scrambled(1, 30)[0] };
    const whole = run(problem);
    const maxIterations = whole.trace.findIndex(({ phase }) => phase === 'nearest');
    const cut = run({ ...problem, stop: { maxIterations } });
    expect(cut.outcome).toBe('iteration-limit');
    expect(cut.message).toMatch(/x is a minimiser, but it was not shown to be the nearest/);
    expect(cut.objective).toBeLessThan(1e-20);
    expect(cut.distanceLowerBound).toBeLessThanOrEqual(whole.distance);
    expect(cut.distance).toBeGreaterThan(whole.distance);
  });

  it('falls back to the paper for a term that does not describe its minimisers', () => {
    const registry = builtInRegistry();
    applyPlugin(registry, { default: plugin });
    const problem = {
      objective: [{ ...row, type: 'log-cosh' }],
      nearestTo: 0,
      stop: { maxIterations: 2000 },
    };
    const result = run(problem, { registry });
    expect(result.plan.steps).toContain('armijo-nearest');
    expect(result.warnings.join()).toMatch(/fell back to armijo-nearest/);
    expect(result.trace.at(-1).phase).toBe('armijo-nearest');
    expectOptimal(result, [1, 2], 1e-6);
  });
});
