import { describe, expect, test } from 'vitest';
import { expectClose, KERNELS, randomSource, tabulate, total } from './support.js';

const SIZES = [1, 2, 7, 64, 2051];

describe.each(KERNELS)('%s loops over bounds and kinks', (_, la) => {
  const random = randomSource(5);

  /** A third of the sides are open, and a third of x lies on a bound. */
  function limits(n) {
    const lower = random.values(n).map((v) => (v < -0.3 ? -Infinity : -Math.abs(v)));
    const upper = random.values(n).map((v) => (v > 0.3 ? Infinity : Math.abs(v)));
    const x = random.values(n).map((v, j) => Math.min(upper[j], Math.max(lower[j], v)));
    const [below, above] = [-1, 1].map((sign) => random.values(n, 0.8).map((v) => sign * Math.abs(v)));
    return { bounds: { lower, upper }, kinks: { at: random.values(n, 0.5), below, above }, x };
  }

  /** The subgradient nearest 0, in xⱼ, of a smooth function with this slope plus the kinks and bounds. */
  function leastSlope({ bounds, kinks }, j, x, slope) {
    const left = x <= bounds.lower[j] ? -Infinity : (x > kinks.at[j] ? kinks.above : kinks.below)[j];
    const right = x >= bounds.upper[j] ? Infinity : (x < kinks.at[j] ? kinks.below : kinks.above)[j];
    return Math.max(slope + left, Math.min(0, slope + right));
  }

  test.each(SIZES)('finds an entry outside its limits, at length %i', (n) => {
    const { bounds, x } = limits(n);
    expect(la.isWithin(x, bounds.lower, bounds.upper)).toBe(true);
    expect(la.isWithin(x, -1, 1)).toBe(true);
    expect(la.isConstant(new Float64Array(n).fill(3))).toBe(true);
    for (const j of [0, n - 1]) {
      expect(la.isWithin(x.with(j, 2), bounds.lower, 1)).toBe(false);
      expect(la.isWithin(x.with(j, NaN), -Infinity, Infinity)).toBe(false);
    }
  });

  test.each(SIZES)('holds slopes and sums what they can gain, at length %i', (n) => {
    const { bounds, x } = limits(n);
    const slopes = random.values(n, 0.7);
    const room = (j) => (slopes[j] > 0 ? x[j] - bounds.lower[j] : bounds.upper[j] - x[j]);
    const held = new Float64Array(n);
    la.holdSlopes(x, slopes, bounds, held);
    expect(held.map((v) => v + 0)).toEqual(slopes.map((s, j) => (room(j) > 0 ? s : 0)));

    const mu = x.map((_, j) => (slopes[j] && room(j) === Infinity ? 2 : j % 2));
    const fall = (j) => {
      const t = Math.min(room(j), Math.abs(slopes[j]) / mu[j]);
      return slopes[j] && t * Math.abs(slopes[j]) - (mu[j] * t * t) / 2;
    };
    expectClose(la.greatestFall(x, slopes, bounds, mu), total(n, fall));
    const box = { lower: x.map(() => -0.5), upper: x.map(() => 0.5) };
    expectClose(
      la.slackOf(x, slopes, box),
      total(n, (j) => slopes[j] * (Math.sign(slopes[j]) / 2 - x[j])),
    );
    const open = { ...box, lower: box.lower.with(n - 1, -Infinity) };
    expect(la.greatestFall(x, slopes.with(n - 1, 1), open, null)).toBe(Infinity);
    expect(la.greatestFall(x, slopes.with(n - 1, NaN), box, null)).toBeNaN();
  });

  test.each(SIZES)('follows the free variables along a step, at length %i', (n) =>
    la.withWorkspace(() => {
      const { bounds, x } = limits(n);
      const [slopes, d] = [random.values(n), random.values(n)];
      const [next, out] = [new Float64Array(n), new Float64Array(n)];
      la.stepWithin(x, 0.7, d, bounds, next);
      expect(next).toEqual(
        x.map((v, j) => Math.min(bounds.upper[j], Math.max(bounds.lower[j], v + 0.7 * d[j]))),
      );
      const freeAt = (u) =>
        Array.from(u, (v, j) => +(v !== (slopes[j] > 0 ? bounds.lower : bounds.upper)[j]));
      const [before, after] = [freeAt(x), freeAt(next)];
      const set = new la.FreeSet(n);
      for (const u of [x, next]) set.update(u, slopes, bounds, out);
      expect([[...set.flags], set.count]).toEqual([after, total(n, (j) => after[j])]);
      expect([...set.newlyHeld]).toEqual([...x.keys()].filter((j) => before[j] > after[j]));
      set.restrict(d, out);
      expect(out).toEqual(d.map((v, j) => v * after[j]));
    }),
  );

  test.each(SIZES)('sums the kinks and takes a side of each, at length %i', (n) => {
    const own = limits(n);
    const { bounds, kinks } = own;
    const x = own.x.map((v, j) =>
      j % 3 ? v : Math.min(bounds.upper[j], Math.max(bounds.lower[j], kinks.at[j])),
    );
    const rise = (j) =>
      Math.max(...[kinks.below, kinks.above].map((slopes) => slopes[j] * (x[j] - kinks.at[j])));
    expectClose(la.sumKinks(x, kinks), total(n, rise));
    const gradient = random.values(n);
    const cell = { lower: x.slice(), upper: x.slice(), slope: x.slice() };
    la.chooseSides(x, gradient, bounds, kinks, cell);
    expect(la.isWithin(x, cell.lower, cell.upper)).toBe(true);
    expect(kinks.at.some((at, j) => kinks.above[j] > 0 && cell.lower[j] < at && at < cell.upper[j])).toBe(
      false,
    );
    la.holdSlopes(x, cell.slope, cell, cell.slope);
    cell.slope.forEach((slope, j) => expect(slope).toBeCloseTo(leastSlope(own, j, x[j], gradient[j]), 14));
  });

  test.each(SIZES)('a proximal step leaves no slope, at length %i', (n) => {
    const own = limits(n);
    const [from, stiffness] = [random.values(n), random.values(n).map((v) => 2 + v)];
    const x = from.slice();
    la.shrinkToKinks(x, stiffness, own.bounds, own.kinks);
    x.forEach((u, j) => expect(leastSlope(own, j, u, stiffness[j] * (u - from[j]))).toBeCloseTo(0, 12));
  });

  test.each([1, 2, 7, 66])('coordinate sweeps leave no slope, in %i variables', (n) => {
    const own = limits(n);
    const H = tabulate(n, n, (i, j) => 0.5 ** Math.abs(i - j)).values;
    const c = random.values(n).map((v) => 3 * v);
    const gradientAt = (x) => c.map((entry, i) => entry + total(n, (j) => H[i * n + j] * x[j]));
    const { x, bounds, kinks } = own;
    const gradient = gradientAt(x);
    expect(la.sweepCoordinates(x, gradient, H, bounds, kinks, { sweeps: 500, goal: 1e-24 })).toBeLessThan(
      1e-24,
    );
    gradientAt(x).forEach((slope, j) => {
      expect(gradient[j]).toBeCloseTo(slope, 10);
      expect(leastSlope(own, j, x[j], slope)).toBeCloseTo(0, 10);
    });
  });

  test.each(SIZES)('pooling meets the conditions of a projection, at length %i', (n) => {
    for (const sign of [1, -1]) {
      const point = random.values(n).map((v, i) => v + (4 * sign * i) / n);
      const weights = random.values(n).map((v) => 1.5 + v);
      const x = point.slice();
      la.poolViolators(x, sign, weights, x);
      let pull = 0;
      const faults = x.filter((value, i) => {
        pull += sign * weights[i] * (point[i] - value);
        const rise = i + 1 < n ? sign * (x[i + 1] - value) : 1;
        return rise < 0 || pull < -1e-10 || (rise > 0 && pull > 1e-10);
      });
      expect(faults).toHaveLength(0);
    }
  });

  test.each([1, -1])('differences of neighbours with slope %i act as their entries do', (slope) => {
    const A = la.neighbourDifferences(301, slope);
    const stored = la.matrixFrom(A.toSparse());
    const [x, u] = [random.values(301), random.values(300)];
    const results = (M) => {
      const outs = [300, 300, 300, 301, 301, 301].map((n) => new Float64Array(n).fill(1));
      ['times', 'absTimes', 'rowSquares'].forEach((name, k) => M[name](x, outs[k]));
      ['addTransposeTimes', 'addAbsTransposeTimes', 'addColumnSquares'].forEach((name, k) =>
        M[name](u, outs[3 + k], 2),
      );
      return [...outs, la.selectRows(M, Int32Array.of(7, 0)).toSparse().values].flatMap((v) => [...v]);
    };
    const expected = results(stored);
    results(A).forEach((value, k) => expect(value).toBeCloseTo(expected[k], 12));
    expect(expected[0]).toBeCloseTo(slope * (x[0] - x[1]), 12);
  });
});
