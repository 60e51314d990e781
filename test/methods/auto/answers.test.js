import { describe, expect, it } from 'vitest';
import { expectClose, expectOptimal, run, scrambled, times } from './helpers.js';

const toward = (b) => ({ type: 'least-squares', b });

describe('auto on raw data', () => {
  it.each([1e-12, 1, 1e12])('gives the same fit with the data multiplied by %s', (factor) => {
    const x = [2, 0, 1, 3];
    const A = scrambled(9, 4).map((row) => row.map((a) => a * factor));
    const objective = [{ type: 'least-squares', A, b: times(A, x) }];
    expectOptimal(run({ objective, constraints: [{ type: 'nonnegative' }] }), x);
  });

  it('recovers a polynomial from its ill-conditioned powers', () => {
    const A = Array.from({ length: 30 }, (_, t) => Array.from({ length: 7 }, (_, k) => t ** k));
    const ones = Array(7).fill(1);
    expectOptimal(run({ objective: [{ type: 'least-squares', A, b: times(A, ones) }] }), ones, 1e-5);
  });

  it('follows a direction that two nearly equal columns hide from the gradient', () => {
    const A = [
      [1, 1],
      [0, 1e-9],
      [0, 0],
    ];
    const result = run({ objective: [{ type: 'least-squares', A, b: [0, 1, 1] }] });
    expectOptimal(result, [-1e9, 1e9], 1e-4);
    expect(result.objective).toBeCloseTo(0.5, 6);
  });

  it('soft-thresholds an l1 term to exact zeros', () => {
    const result = run({ objective: [toward([3, -0.5, -2]), { type: 'l1' }] });
    expectOptimal(result, [2, 0, -1]);
    expect(result.x[1]).toBe(0);
  });

  it('leaves exact zeros on an l1 ball', () => {
    const result = run({ objective: [toward([3, 0.2, -2])], constraints: [{ type: 'l1-ball', radius: 2 }] });
    expectOptimal(result, [1.5, 0, -0.5]);
    expect(result.x[1]).toBe(0);
  });

  it('finds the Gibbs distribution, with entries down to e⁻⁴⁰', () => {
    const c = [0, 1, 40];
    const total = c.reduce((sum, cost) => sum + Math.exp(-cost), 0);
    const objective = [{ type: 'entropy' }, { type: 'linear', c }];
    expectOptimal(
      run({ objective, constraints: [{ type: 'simplex' }] }),
      c.map((cost) => Math.exp(-cost) / total),
    );
  });

  it('is not misled by a start whose objective overflows', () => {
    const result = run({ objective: [{ type: 'poisson', A: [[1]], counts: [3] }], start: [1e4] });
    expectOptimal(result, [Math.log(3)]);
  });

  it('says what it chose', () => {
    const steps = (constraints) =>
      run({ objective: [{ type: 'linear', c: [1, 1] }], constraints }).plan.steps;
    expect(steps([{ type: 'nonnegative' }])).toEqual(['descent']);
    expect(steps([{ type: 'ball', radius: 1 }])).toEqual(['multipliers', 'descent']);
    expect(steps([{ type: 'simplex' }])).toEqual(['interior-point']);
  });
});

describe('auto on larger problems', () => {
  /** The optimality conditions of least squares plus λ‖x‖₁ over x >= lower, by plain loops. */
  function expectStationary({ outcome, x }, A, b, lambda, lower) {
    expect(outcome).toBe('optimal');
    const r = times(A, x).map((z, i) => z - b[i]);
    const size = Math.hypot(...b) * Math.sqrt(A.length);
    x.forEach((value, j) => {
      const slope = A.reduce((sum, row, i) => sum + row[j] * r[i], 0);
      const atZero = Math.max(0, -slope - lambda, lower < 0 ? slope - lambda : 0);
      expect(value === 0 ? atZero : Math.abs(slope + lambda * Math.sign(value))).toBeLessThan(1e-7 * size);
    });
  }

  it('fits uncentred columns in as few steps as centred ones', () => {
    const centred = scrambled(900, 400);
    const [few, many] = [0, 5].map((mean) => {
      const A = centred.map((row) => row.map((a) => a + mean));
      const b = times(
        A,
        centred[0].map((a) => Math.max(a, 0)),
      ).map((z, i) => z + centred[i][1]);
      const result = run({
        objective: [{ type: 'least-squares', A, b }],
        constraints: [{ type: 'nonnegative' }],
      });
      expectStationary(result, A, b, 0, 0);
      return result.iterations;
    });
    expect(many).toBeLessThan(2 * few);
  });

  it('solves a wide lasso through a working set', () => {
    const A = scrambled(60, 500);
    const b = A.map((row) => 3 * row[7] - 2 * row[300] + row[499] ** 2);
    const result = run({
      objective: [
        { type: 'least-squares', A, b },
        { type: 'l1', weight: 0.5 },
      ],
    });
    expect(result.plan.steps).toContain('working-set');
    expectStationary(result, A, b, 0.5, -Infinity);
  });

  it('weights uncorrelated assets by their inverse variances, though that fills the working set', () => {
    const variances = Array.from({ length: 150 }, (_, j) => 1 + j);
    const Q = variances.map((variance, i) => variances.map((_, j) => (i === j ? variance : 0)));
    const total = variances.reduce((sum, variance) => sum + 1 / variance, 0);
    const result = run({ objective: [{ type: 'quadratic', Q }], constraints: [{ type: 'simplex' }] });
    expectOptimal(
      result,
      variances.map((variance) => 1 / variance / total),
    );
  });

  it('pools a falling sequence under a robust loss and a thousand order constraints', () => {
    // The data are symmetric about 0, and the middle points are inside Huber's threshold.
    const b = Array.from({ length: 1001 }, (_, i) => (500 - i) / 100);
    const result = run({
      objective: [{ type: 'huber', b: b.map((v) => v + 7), threshold: 0.05 }],
      constraints: [{ type: 'monotone' }],
    });
    expectOptimal(
      result,
      b.map(() => 7),
    );
  });
});

describe('evidence', () => {
  it('gives multipliers that are positive at an upper limit', () => {
    // At x = (1, 0) the gradient is (−2, 1): the row takes 2, and the lower bound on x₁ takes −3.
    const { multipliers } = run({
      objective: [toward([3, -1])],
      constraints: [
        { type: 'halfspace', a: [1, 1], b: 1 },
        { type: 'nonnegative' },
        { type: 'ball', radius: 9 },
      ],
    });
    expectClose(Array.from(multipliers[0].rows), [2]);
    expectClose(Array.from(multipliers[1].bounds), [0, -3]);
    expect(multipliers[2]).toEqual({ price: 0 });
  });

  it('proves a gap on a bounded set, even far from the minimum', () => {
    const problem = {
      objective: [{ type: 'linear', c: [3, 4] }],
      constraints: [{ type: 'ball', radius: 1 }],
    };
    const early = run({ ...problem, stop: { maxIterations: 1 } });
    expect(early.outcome).toBe('iteration-limit');
    expect(early.gap).toBeGreaterThanOrEqual(early.objective + 5);
    expect(run(problem).gap).toBeLessThan(1e-7);
  });

  it('names the constraints in conflict, and no others', () => {
    const { outcome, message, x } = run({
      objective: [toward([0, 0, 0])],
      constraints: [
        { type: 'ball', radius: 1, indices: [0, 1] },
        { type: 'box', lower: -5, upper: 5, indices: [2] },
        { type: 'halfspace', a: [-1, 0, 0], b: -2 },
      ],
    });
    expect([outcome, x]).toEqual(['infeasible', null]);
    expect(message.match(/\/constraints\/\d/g)).toEqual(['/constraints/0', '/constraints/2']);
  });

  it.each(['auto', 'armijo'])('%s names an unbounded direction', (name) => {
    const objective = [
      {
        type: 'quadratic',
        Q: [
          [1, -1],
          [-1, 1],
        ],
        c: [-1, 0],
      },
    ];
    const { outcome, message } = run({ objective, constraints: [{ type: 'nonnegative' }], method: { name } });
    expect(outcome).toBe('unbounded');
    expect(message).toMatch(/d\[[01]\] = 1, d\[[01]\] = 1/);
  });

  it('calls an empty set infeasible although the objective has a ray', () => {
    const constraints = [1, 2].map((b) => ({ type: 'hyperplane', a: [0, 1], b }));
    expect(run({ objective: [{ type: 'linear', c: [1, 0] }], constraints }).outcome).toBe('infeasible');
  });

  it('says when separable classes leave no minimiser', () => {
    const objective = [{ type: 'logistic', A: [[1], [-2]], labels: [1, 0] }];
    expect(run({ objective }).warnings.join()).toMatch(/there is no minimiser/);
    expect(run({ objective, nearestTo: 0 }).outcome).toBe('stalled');
  });

  it('does not let a small residual pass for an answer', () => {
    const objective = [
      {
        type: 'least-squares',
        A: [
          [1, 0],
          [0, 1e-7],
          [0, 0],
        ],
        b: [1, 1, 1],
      },
    ];
    const result = run({ objective, method: { name: 'armijo', beta: 1 }, stop: { maxIterations: 500 } });
    expect(result.residual).toBeLessThan(1e-6);
    expect(result.outcome).not.toBe('optimal');
  });
});

describe('limits', () => {
  const A = scrambled(40, 12);
  const labels = A.map((_, i) => i % 2);
  const problem = { objective: [{ type: 'logistic', A, labels }], constraints: [{ type: 'simplex' }] };

  it('returns a feasible point, no worse than the start, when cancelled', () => {
    let polls = 0;
    const { outcome, x, objective, trace } = run(problem, { isCancelled: () => ++polls > 8 });
    expect(outcome).toBe('cancelled');
    expect(x.reduce((sum, value) => sum + value)).toBeCloseTo(1, 12);
    expect(objective).toBeLessThanOrEqual(trace[0].objective);
  });

  it('numbers the trace from 0 and resumes it from a checkpoint', () => {
    const checkpoints = [];
    const whole = run(problem, { checkpointSeconds: 0, onCheckpoint: (saved) => checkpoints.push(saved) });
    expect(whole.trace.map(({ iteration }) => iteration)).toEqual([...Array(whole.iterations + 1).keys()]);
    const resumed = run(problem, { resume: checkpoints[2] });
    expect(resumed.trace[0].iteration).toBe(2);
    expectOptimal(resumed, whole.x, 1e-6);
  });
});
