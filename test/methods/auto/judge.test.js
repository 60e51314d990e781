import { describe, expect, it } from 'vitest';
import { withWorkspace } from '../../../src/linalg/workspace.js';
import { Judge } from '../../../src/methods/auto/judge/index.js';
import { inBasis } from '../../../src/methods/auto/presolve/basis/index.js';
import { silentObserver } from '../../../src/methods/auto/types.js';
import { Setting } from '../../../src/methods/setting.js';
import { compileProblem } from '../../../src/problem/compile.js';
import { parseProblem } from '../../../src/problem/parse.js';
import { expectOptimal, run, times } from './helpers.js';

/** What the judge makes of one proposal, with no engine. */
function verdictOn(request, { kind, x, y = [], ray }) {
  return withWorkspace(() => {
    const { model } = new Setting(compileProblem(parseProblem(request).problem));
    const form = inBasis(model);
    const judge = new Judge(model, form, { tolerance: 1e-6, observer: silentObserver() });
    const multipliers = y.map((part) => Float64Array.from(part));
    const [u, d] = [x, ray].map((v) => v && form.enter(Float64Array.from(v)));
    judge.hear({ kind, x: u, ray: d, multipliers, duals: y.length ? { multipliers, contacts: [] } : null });
    return judge.conclude()?.outcome ?? 'refused';
  });
}

const linear = (c) => [{ type: 'linear', c }];
const rows = (A, upper) => ({ type: 'polyhedron', A, upper });

describe('the judge', () => {
  // min −x₀ − x₁ with x₀ + 2x₁ <= 4 and 3x₀ + x₁ <= 7 is at (2, 1), with multipliers (0.4, 0.2).
  const program = {
    objective: linear([-1, -1]),
    constraints: [
      rows(
        [
          [1, 2],
          [3, 1],
        ],
        [4, 7],
      ),
    ],
  };

  it.each([
    ['the minimiser', [2, 1], [0.4, 0.2], 'optimal'],
    ['a feasible point just short of it', [2, 0.9999], [0.4, 0.2], 'refused'],
    ['a lower point just outside', [2, 1.0001], [0.4, 0.2], 'refused'],
    ['multipliers that do not balance', [2, 1], [0.4, 0.2001], 'refused'],
    ['a point that is not a number', [NaN, 1], [0.4, 0.2], 'refused'],
  ])('given %s', (_, x, y, expected) => {
    expect(verdictOn(program, { kind: 'point', x, y: [y] })).toBe(expected);
  });

  it.each([
    [[1 / Math.E, 1 / Math.E], 'optimal'],
    [[0, 1 / Math.E], 'refused'],
  ])('does not trust the curvature of entropy at 0: %j is %s', (x, expected) => {
    const objective = [{ type: 'entropy' }, ...linear([1, 1])];
    expect(verdictOn({ objective }, { kind: 'point', x })).toBe(expected);
  });

  it('refuses multipliers of the wrong sign', () => {
    const maximum = { ...program, objective: linear([1, 1]) };
    expect(verdictOn(maximum, { kind: 'point', x: [2, 1], y: [[-0.4, -0.2]] })).toBe('refused');
  });

  it('takes a noisy Farkas vector, but none that only excludes small points', () => {
    const between = (slope) => ({
      objective: [],
      constraints: [
        rows(
          [
            [1, -1],
            [-1, slope],
          ],
          [0, -1],
        ),
      ],
    });
    expect(verdictOn(between(1), { kind: 'farkas', y: [[1, 1 + 1e-7]] })).toBe('infeasible');
    expect(verdictOn(between(1 - 1e-9), { kind: 'farkas', y: [[1, 1]] })).toBe('refused');
  });

  it('takes a noisy ray, but none that a row stops far out', () => {
    const wedge = (slope) => ({
      objective: linear([-1, 0]),
      constraints: [
        rows(
          [
            [1, -1],
            [-1, slope],
          ],
          [1, 1],
        ),
      ],
    });
    expect(verdictOn(wedge(1), { kind: 'ray', ray: [1, 1 + 1e-7] })).toBe('ray');
    expect(verdictOn(wedge(1 + 1e-9), { kind: 'ray', ray: [1, 1] })).toBe('refused');
  });
});

describe('columns that are nearly dependent', () => {
  const steps = Array.from({ length: 41 }, (_, i) => i - 20);
  // The line 5 + 2·step, with every fifth point moved by ±3 in a pattern that no line lessens.
  const misses = steps.map((step) =>
    Math.abs(step) % 10 === 5 ? 3 : step !== 0 && step % 10 === 0 ? -3 : 0,
  );
  const b = steps.map((step, i) => 5 + 2 * step + misses[i]);
  const A = steps.map((step) => [1, 1.7e12 + 1000 * step]);
  const deviation = (x) => times(A, x).reduce((sum, z, i) => sum + Math.abs(z - b[i]), 0);

  it.each([{}, { nearestTo: 0 }])(
    'give the least-absolute-deviation line through timestamps, with %o',
    (extra) => {
      const result = run({ objective: [{ type: 'l1', A, b }], ...extra });
      expect(result.outcome).toBe('optimal');
      expect(result.x[1]).toBeCloseTo(0.002, 9);
      expect(deviation(result.x)).toBeCloseTo(24, 3);
    },
  );

  it('do not let the best constant pass for the best line', () => {
    const fit = { objective: [{ type: 'least-squares', A, b }] };
    const level = b.reduce((sum, value) => sum + value) / b.length;
    expect(verdictOn(fit, { kind: 'point', x: [level, 0] })).toBe('refused');
    const boxed = { ...fit, constraints: [{ type: 'box', lower: -1e15, upper: 1e15 }] };
    expect(verdictOn(boxed, { kind: 'point', x: [level, 0] })).toBe('refused');
  });

  it('give a cubic in calendar years', () => {
    const years = steps.map((step) => [0, 1, 2, 3].map((power) => (2000 + step) ** power));
    const result = run({
      objective: [{ type: 'l1', A: years, b: steps.map((step, i) => step ** 3 + misses[i]) }],
    });
    expect(result.outcome).toBe('optimal');
    expect(result.objective).toBeCloseTo(24, 3);
  });
});

describe('a solution that is far larger than the data', () => {
  it.each([
    [2.25e8, 'optimal'],
    [1e8, 'refused'],
  ])('has to lie in a thin cone: %d is %s', (corner, expected) => {
    const A = [[1], [0], [0], [0]];
    const constraints = [{ type: 'psd', size: 2, A, b: [0, -15000, -15000, -1] }];
    expect(verdictOn({ objective: [], constraints }, { kind: 'point', x: [corner] })).toBe(expected);
  });

  it('is found on a second-order cone', () => {
    const constraints = [
      { type: 'second-order-cone' },
      {
        type: 'affine',
        A: [
          [1, -1, 0],
          [0, 0, 1],
        ],
        b: [1, 1e4],
      },
    ];
    expectOptimal(run({ objective: linear([1, 1, 0]), constraints }), [5e7, 5e7, 1e4], 1e-6);
  });
});

describe('an infimum that is not attained', () => {
  const A = [
    [1, 0],
    [1, 0],
    [1, 0],
    [1, 1],
    [1, 1],
  ];

  it.each([
    [{ type: 'logistic', A, labels: [1, 1, -1, 1, 1] }, Math.log(27 / 4)],
    [{ type: 'poisson', A, counts: [1, 1, 1, 0, 0] }, 3],
  ])('is met with a warning that names what runs away', (term, infimum) => {
    const result = run({ objective: [term] });
    expect(result.objective).toBeCloseTo(infimum, 5);
    expect(result.warnings).toEqual([expect.stringMatching(/not attained.* as x\[1\] runs away/)]);
    expect(run({ objective: [term], nearestTo: 0 }).outcome).toBe('stalled');
  });

  it('is not suspected where a far point is merely classified well', () => {
    const term = { type: 'logistic', A: [[1], [1], [1], [60]], labels: [1, 1, -1, 1] };
    const result = run({ objective: [term] });
    expectOptimal(result, [Math.log(2)], 1e-6);
    expect(result.warnings).toEqual([]);
  });
});

describe('at a limit', () => {
  it('x has left the start, and a warning says which row it misses and by how much', () => {
    const A = [
      [1, 2, 0],
      [0, 1, 3],
      [4, 0, 1],
    ];
    const constraints = [
      { type: 'nonnegative' },
      { type: 'affine', A, b: [30, 40, 50], names: ['a', 'b', 'c'] },
    ];
    const result = run({ objective: [{ type: 'log-sum-exp' }], constraints, stop: { maxIterations: 1 } });
    const misses = times(A, result.x).map((z, i) => Math.abs(z - [30, 40, 50][i]));
    const [, name, amount] = result.warnings[0].match(
      /misses row (\w) of \/constraints\/1 \(affine\) by (.*)\.$/,
    );
    expect(result.outcome).toBe('iteration-limit');
    expect(Math.max(...misses)).toBeLessThan(50);
    expect(Number(amount) / misses['abc'.indexOf(name)]).toBeCloseTo(1, 2);
  });
});
