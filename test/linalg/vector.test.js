import { describe, expect, test } from 'vitest';
import { expectClose, KERNELS, randomSource, total } from './support.js';

const SIZES = [0, 1, 7, 160, 161, 162, 163, 164, 1013, 70_001];

describe.each(KERNELS)('%s vectors', (_, la) => {
  const random = randomSource(1);

  describe.each([
    ['workspace', la.copyOf],
    ['ordinary', (values) => values.slice()],
  ])('in %s arrays', (_, place) => {
    test.each(SIZES)('sums of length %i match plain loops', (n) =>
      la.withWorkspace(() => {
        const [a, b, w] = [random.values(n), random.values(n), random.values(n).map(Math.abs)].map((v) =>
          place(v),
        );
        expectClose(
          la.dot(a, b),
          total(n, (i) => a[i] * b[i]),
        );
        expectClose(
          la.weightedDot(a, b, w),
          total(n, (i) => w[i] * a[i] * b[i]),
        );
        expectClose(
          la.norm(a, w) ** 2,
          total(n, (i) => w[i] * a[i] ** 2),
        );
        expectClose(
          la.distance(a, b) ** 2,
          total(n, (i) => (a[i] - b[i]) ** 2),
        );
        expectClose(
          la.distance(a, b, w) ** 2,
          total(n, (i) => w[i] * (a[i] - b[i]) ** 2),
        );
        expectClose(
          la.sum(a),
          total(n, (i) => a[i]),
        );
        expect(la.maxAbs(a)).toBe(a.reduce((most, value) => Math.max(most, Math.abs(value)), 0));
      }),
    );

    test.each(SIZES)('updates of length %i are exact and stay within their output', (n) =>
      la.withWorkspace(() => {
        const [a, b] = [place(random.values(n)), place(random.values(n))];
        const upper = place(b.map((value, i) => (i % 3 ? value + 0.5 : Infinity)));
        const padded = place(new Float64Array(n + 4).fill(9));
        const out = padded.subarray(0, n);
        const check = (update, expected) => {
          out.set(b);
          update();
          expectClose(padded, [...a.map((_, i) => expected(i)), 9, 9, 9, 9], 0);
        };
        const divisors = place(b.map((value, i) => (i % 3 ? value : 0)));
        check(
          () => la.divide(a, divisors, out),
          (i) => (i % 3 ? a[i] / b[i] : 0),
        );
        check(
          () => la.limit(a, -0.2, 0.5, out),
          (i) => Math.min(0.5, Math.max(-0.2, a[i])),
        );
        check(
          () => la.addProduct(0.3, a, b, out, out),
          (i) => 0.3 * a[i] * b[i] + b[i],
        );
        check(
          () => la.addAbs(a, 0.3, out, out),
          (i) => Math.abs(a[i]) + 0.3 * b[i],
        );
        check(
          () => la.abs(a, out),
          (i) => Math.abs(a[i]),
        );
        check(
          () => la.axpy(0.3, a, out),
          (i) => 0.3 * a[i] + b[i],
        );
        check(
          () => la.combine(0.3, out, -1.7, a, out),
          (i) => 0.3 * b[i] - 1.7 * a[i],
        );
        check(
          () => la.combine(2, a, 0, out.fill(NaN), out),
          (i) => 2 * a[i],
        );
        check(
          () => la.scale(-3, out),
          (i) => -3 * b[i],
        );
        check(
          () => la.multiply(a, out, out),
          (i) => a[i] * b[i],
        );
        check(
          () => la.clamp(a, b, upper, out),
          (i) => Math.min(Math.max(a[i], b[i]), upper[i]),
        );
      }),
    );

    test.each([
      [5, 3],
      [201, 0],
      [201, 70],
      [9001, 11],
    ])('one vector of length %i sweeps %i others', (n, count) =>
      la.withWorkspace(() => {
        const vectors = Array.from({ length: count }, () => place(random.values(n)));
        const [x, dots] = [place(random.values(n)), place(new Float64Array(count))];
        la.multiDot(vectors, x, dots);
        expectClose(
          dots,
          vectors.map((v) => total(n, (i) => v[i] * x[i])),
        );
        const expected = x.map((value, i) => value + total(count, (k) => dots[k] * vectors[k][i]));
        la.multiAxpy(dots, vectors, x);
        expectClose(x, expected);
      }),
    );
  });

  test.each([5, 203, 70_001])('NaN is never lost from a vector of length %i', (n) => {
    for (const at of [0, 2, n - 1]) {
      const x = random.values(n);
      x[at] = NaN;
      expect([la.maxAbs(x), la.norm(x), la.sum(x)]).toEqual([NaN, NaN, NaN]);
      la.clamp(x, la.filled(n, -1), la.filled(n, 1), x);
      expect(x[at]).toBeNaN();
    }
  });

  test.each([1e-200, 1e200])('norms neither overflow nor underflow at %d', (size) => {
    expectClose(la.norm(la.filled(400, size)) / size, 20);
    expectClose(la.distance(la.filled(4, size), la.filled(4, -size)) / size, 4);
  });

  test('gather and scatter move the indexed entries', () => {
    const [x, out] = [Float64Array.of(5, 6, 7), new Float64Array(2)];
    la.gather(x, Int32Array.of(2, 0), out);
    la.scatter(out, Int32Array.of(0, 1), x);
    expect([...x]).toEqual([7, 5, 7]);
  });

  test('a vector that is too short is refused', () => {
    expect(() => la.axpy(1, la.vector(200), la.vector(199))).toThrow(
      'Expected an array of 200 entries, got 199',
    );
  });
});
