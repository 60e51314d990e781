import { describe, expect, test } from 'vitest';
import { builtInRegistry } from '../../src/catalog/registry.js';
import {
  along,
  compile,
  expectNear,
  inner,
  length,
  minus,
  output,
  seeded,
  sum,
  times,
  valueOf,
} from './helpers.js';
import { N, TERMS } from './term-table.js';

const TRIALS = 20;
const STEP = 1e-6;
const registry = builtInRegistry();

const cases = Object.entries(TERMS).flatMap(([type, row]) =>
  row.instances(seeded(1)).map((fields, k) => ({ ...row, name: `${type} ${k}`, term: { type, ...fields } })),
);

test('the table covers the registry', () => {
  expect(Object.keys(TERMS).sort()).toEqual([...registry.terms.keys()].sort());
});

describe.each(cases)('$name', ({ term, value, isPositive }) => {
  const random = seeded(2);
  const point = (size) => (isPositive ? Float64Array.from(random.positive(size)) : random.vector(size));
  const { objective } = compile({ objective: [term], dimension: N });
  const loss = objective.losses[0]?.loss;

  test('has the value of its formula, also under weight and indices', () => {
    const indices = [7, 0, 3, 2, 5, 8];
    const placed = compile({ objective: [{ ...term, weight: 2.5, indices }], dimension: 9 }).objective;
    for (let trial = 0; trial < TRIALS; trial++) {
      const x = point(9);
      const own = Float64Array.from(indices, (j) => x[j]);
      const expected = value(term, own);
      expectNear(
        [valueOf(objective, own), valueOf(placed, x) / 2.5],
        [expected, expected],
        1e-12 * (1 + Math.abs(expected)),
      );
    }
  });

  test('declares the smoothness that it builds', () => {
    const smooth = !loss || loss.lipschitz !== undefined ? 'lipschitz' : 'differentiable';
    const declared = registry.terms.get(term.type).smoothness?.(term) ?? 'differentiable';
    const { absolutes, priced, penalties } = objective;
    expect(declared).toBe(absolutes.length + priced.length + penalties.length > 0 ? 'nonsmooth' : smooth);
    if (priced.length + penalties.length > 0)
      expect(registry.terms.get(term.type).needsAuto(term)).toBe(true);
  });

  test.runIf(objective.penalties.length > 0)('steps to the minimiser of its proximal problem', () => {
    const { A, penalty } = objective.penalties[0];
    for (let trial = 0; trial < TRIALS; trial++) {
      const [z, step] = [random.vector(A.rows, 3), random.pick([0.1, 1, 10])];
      const prox = (from) => output((input, out) => penalty.prox(input, step, out), from);
      const cost = (u) => step * penalty.value(u) + length(minus(u, z)) ** 2 / 2;
      const u = prox(z);
      expect(cost(u)).toBeLessThan(Infinity);
      for (const spread of [1e-4, 0.01, 1]) {
        const move = random.vector(A.rows);
        // A log-determinant forgives a slight asymmetry, which would pass for a better point.
        if (term.type === 'negative-log-det') move[1] = move[2];
        for (const other of [along(u, spread, move), prox(along(z, spread, move))])
          expect(cost(other)).toBeGreaterThanOrEqual(cost(u) - 1e-11);
      }
    }
  });

  if (!loss) return;
  const { rows } = objective.losses[0].A;
  const g = (z) => loss.evaluate(z, new Float64Array(rows));
  const slope = (z) => output(loss.evaluate, z);
  const forPoints = (check) => () => {
    for (let trial = 0; trial < TRIALS; trial++) check(point(rows), random.vector(rows), point(rows));
  };

  test(
    'has the slope of its values',
    forPoints((z, v) => {
      const difference = (g(along(z, STEP, v)) - g(along(z, -STEP, v))) / (2 * STEP);
      expectNear([inner(slope(z), v)], [difference], 1e-6 * (1 + length(slope(z))));
    }),
  );

  test(
    'lies above its tangents and its infimum, and within its Lipschitz constant',
    forPoints((z, _, other) => {
      const move = minus(other, z);
      expect(g(other)).toBeGreaterThanOrEqual(g(z) + inner(slope(z), move) - 1e-10);
      expect(g(z)).toBeGreaterThanOrEqual(loss.infimum ?? -Infinity);
      expect(length(minus(slope(other), slope(z)))).toBeLessThanOrEqual(
        (loss.lipschitz ?? Infinity) * length(move) + 1e-12,
      );
    }),
  );

  test(
    'has the Hessian of its slopes',
    forPoints((z, v, other) => {
      const diagonal = output(loss.curvature, z);
      g(other);
      const product = loss.hessianTimes
        ? output(loss.hessianTimes, v)
        : v.map((entry, i) => entry * diagonal[i]);
      const difference = minus(slope(along(z, STEP, v)), slope(along(z, -STEP, v))).map(
        (entry) => entry / (2 * STEP),
      );
      expectNear(product, difference, 1e-5 * (1 + length(difference)));
      expect(diagonal.every((entry) => entry >= 0 && entry < Infinity)).toBe(true);
      if (loss.isQuadratic) expect(output(loss.curvature, other)).toEqual(diagonal);
    }),
  );

  test.runIf(loss.rowwise)(
    'can be evaluated in pieces',
    forPoints((z) => {
      const pieces = new Float64Array(rows);
      const total =
        loss.rowwise.evaluateRows(z, pieces, 2, rows) + loss.rowwise.evaluateRows(z, pieces, 0, 2);
      expectNear([total, ...pieces], [g(z), ...slope(z)], 1e-12 * (1 + Math.abs(total)));
    }),
  );

  test('agrees with the fused product', () => {
    const { A } = objective.losses[0];
    const x = point(N);
    const [z, fused] = [new Float64Array(rows), new Float64Array(rows)];
    const rowwise = loss.rowwise && A.addLossGradient(loss.rowwise, x, z, fused, new Float64Array(N));
    const expected = [value(term, x), ...slope(times(A, x))];
    const actual = loss.rowwise ? [rowwise, ...fused] : [g(times(A, x)), ...expected.slice(1)];
    expectNear(actual, expected, 1e-12 * (1 + length(expected)));
  });

  test(
    'grows along a ray at the rate of its recession',
    forPoints((z, v) => {
      for (const direction of [v, v.map(Math.abs), v.map((entry) => -Math.abs(entry))]) {
        const rate = (t) => (g(along(z, t, direction)) - g(z)) / t;
        const limit = loss.recession(direction);
        if (limit < Infinity) expectNear([rate(1e10)], [limit], 1e-6 * (1 + Math.abs(limit)));
        else expect(rate(1e40)).toBeGreaterThanOrEqual(2 * Math.abs(rate(1e10)));
      }
      expect(loss.recession(new Float64Array(rows))).toBe(0);
    }),
  );

  test(
    'keeps its slope on its solution set, and nowhere else',
    forPoints((z) => {
      const { lower, upper, map } = loss.solutionSet(z, new Float64Array(rows));
      const holds = (u) =>
        (map ? times(map, u) : u).every((entry, i) => entry >= lower[i] - 1e-12 && entry <= upper[i] + 1e-12);
      expect(holds(z)).toBe(true);
      const axes = Array.from(z, (_, i) => z.map((_, j) => Number(i === j)));
      for (const direction of [...axes, z.map(() => 1)]) {
        for (const step of [-2, -0.01, 0.01, 2]) {
          const u = along(z, step, direction);
          if (loss.domain && u.some((entry) => entry < 0)) continue;
          expect(holds(u)).toBe(length(minus(slope(u), slope(z))) < 1e-14);
        }
      }
    }),
  );

  test('gives no NaN, and finite slopes and curvatures, at any scale', () => {
    for (const scale of [0, 1e-300, 1e-160, 1e3, 1e160, 1e300]) {
      const z = point(rows).map((entry) => entry * scale);
      expect(g(z)).not.toBeNaN();
      expect([...slope(z), ...output(loss.curvature, z)].every(Number.isFinite)).toBe(true);
    }
  });
});

describe('single points', () => {
  const lossOf = (term, dimension) => compile({ objective: [term], dimension }).objective.losses[0].loss;
  const at = (term, ...z) =>
    lossOf(term, z.length).evaluate(Float64Array.from(z), new Float64Array(z.length));
  const tiny = 2 ** -40;

  test.each([
    [{ type: 'entropy' }, [1 + tiny], tiny ** 2 / 2],
    [{ type: 'kl-divergence', b: [1] }, [1 + tiny], tiny ** 2 / 2],
    [{ type: 'logistic', A: [[1]], labels: [1] }, [100], Math.exp(-100)],
    [{ type: 'logistic', A: [[1]], labels: [1] }, [-1e6], 1e6],
    [{ type: 'softmax', A: [[1]], labels: [1], classes: 2 }, [900, 1000], Math.exp(-100)],
    [{ type: 'log-sum-exp' }, [0, -100], Math.exp(-100)],
    [{ type: 'log-sum-exp' }, [1e4, 1e4], 1e4 + Math.LN2],
    [{ type: 'norm-power', p: 1.25 }, [3e200, 4e200], 5e200 ** 1.25 / 1.25],
    [{ type: 'entropy', prior: 3 }, [0], 3],
  ])('%j keeps its relative accuracy at %j', (term, z, expected) => {
    expect(at(term, ...z) / expected).toBeCloseTo(1, 10);
  });

  test('total variation keeps its relative accuracy on a nearly flat image', () => {
    const { objective } = compile({ objective: [{ type: 'total-variation', shape: [1, 2], smoothing: 1 }] });
    expect(valueOf(objective, Float64Array.of(0, tiny)) / (tiny ** 2 / 2)).toBeCloseTo(1, 10);
  });

  test('a domain ends at 0 on steep rows only', () => {
    const term = { type: 'kl-divergence', b: [1, 0, 1], rowWeights: [1, 1, 0] };
    expect([...lossOf(term).domain.steep]).toEqual([1, 0, 0]);
    expect([at(term, 0, 1, 1), at(term, 1, -2, -5), at({ type: 'entropy' }, -1e-300)]).toEqual([
      Infinity,
      -2,
      Infinity,
    ]);
  });

  test('the Poisson infimum is reached, and a row of weight 0 cannot overflow', () => {
    const term = {
      type: 'poisson',
      A: [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
      counts: [5, 0, 2],
      rowWeights: [2, 1, 0],
    };
    expect(lossOf(term).infimum).toBeCloseTo(at(term, Math.log(5), -1000, 1e6), 12);
  });

  test.each(['power-loss', 'norm-power'])('the curvature of %s at r = 0 scales with the units', (type) => {
    const curvature = (unit) =>
      output(lossOf({ type, p: 1.5, b: [unit] }).curvature, Float64Array.of(unit))[0];
    expect(curvature(1e-8) / curvature(1)).toBeCloseTo(1e4, 6);
  });

  test('a row within its slack of a flat stretch counts as on it', () => {
    const flat = (term, ...z) => {
      const { lower, upper } = lossOf(term, 2).solutionSet(Float64Array.from(z), Float64Array.of(0.25, 0.01));
      return [...lower, ...upper];
    };
    expect(flat({ type: 'huber', threshold: 1 }, -0.9, 0.9)).toEqual([-Infinity, 0.9, -0.9, 0.9]);
    const hinge = {
      type: 'squared-hinge',
      A: [
        [1, 0],
        [0, 1],
      ],
      labels: [1, -1],
    };
    expect(flat(hinge, 0.9, -0.9)).toEqual([0.9, -0.9, Infinity, -0.9]);
  });

  test('terms add up, and those of weight 0 are left out', () => {
    const square = (index, weight) => ({ type: 'quadratic', Q: [[2]], c: [1], indices: [index], weight });
    const terms = [square(0, 1), square(1, 3), square(0, 2), { type: 'entropy', weight: 0 }];
    const { objective } = compile({ objective: terms });
    expect(valueOf(objective, Float64Array.of(2, -5))).toBe(sum([3 * (4 + 2), 3 * (25 - 5)]));
  });
});
