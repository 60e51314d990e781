import { describe, expect, test } from 'vitest';
import { entryOf, expectClose, KERNELS, randomSource, tabulate, total } from './support.js';

const random = randomSource(3);

/** A random block inside a larger array, stored by rows or by columns. */
function block(rows, cols, transposed) {
  const [rowStride, colStride] = transposed ? [1, rows + 2] : [cols + 3, 1];
  const values = random.values((rows + 2) * (cols + 3) + 5);
  const at = (i, j) => 5 + i * rowStride + j * colStride;
  return { values, offset: 5, rowStride, colStride, at };
}

describe.each(KERNELS)('%s dense algebra', (_, la) => {
  test.each([
    [0, 2, 2],
    [2, 2, 0],
    [1, 1, 1],
    [5, 3, 7],
    [9, 14, 300],
    [101, 107, 19],
    [199, 10, 33],
    [3, 1601, 5],
  ])('gemm %i×%i×%i, in every layout', (m, n, k) => {
    for (let layout = 0; layout < 8; layout++) {
      const [A, B, C] = [block(m, k, layout & 1), block(k, n, layout & 2), block(m, n, false)];
      const lower = layout >= 4;
      const expected = C.values.slice();
      for (let i = 0; i < m; i++) {
        for (let j = 0; j < (lower ? Math.min(n, i + 1) : n); j++) {
          expected[C.at(i, j)] -= 0.5 * total(k, (p) => A.values[A.at(i, p)] * B.values[B.at(p, j)]);
        }
      }
      la.gemm(m, n, k, -0.5, A, B, C, lower);
      expectClose(C.values, expected);
    }
  });

  test.each([
    [0, 3],
    [3, 0],
    [1, 1],
    [7, 5],
    [530, 13],
    [30, 205],
  ])('Gram matrices of %i×%i', (rows, cols) => {
    const data = random.dense(rows, cols);
    const a = entryOf(data);
    const transposed = tabulate(cols, rows, (i, j) => a(j, i));
    for (const weights of [null, random.values(rows, 0.6)]) {
      for (const columns of [null, random.distinct(Math.floor(cols * 0.7), cols)]) {
        const n = columns?.length ?? cols;
        const gram = (i, j) =>
          total(rows, (p) => (weights?.[p] ?? 1) * a(p, columns?.[i] ?? i) * a(p, columns?.[j] ?? j));
        const expected = tabulate(n, n, (i, j) => 1 + (j <= i ? gram(i, j) : 0)).values;
        const [byColumns, byRows] = [la.filled(n * n, 1), la.filled(n * n, 1)];
        la.addGram(data, weights, columns, byColumns);
        la.addRowGram(transposed, weights, columns, byRows);
        expectClose(byColumns, expected);
        expectClose(byRows, expected);
      }
    }
  });

  test.each([
    [5, 3, 9],
    [100, 10, 300],
    [61, 107, 40],
  ])('a %i×%i product of depth %i has the same bits with and without AVX-512', (m, n, k) => {
    const [a, b] = [random.values(m * k), random.values(k * n)];
    const products = [false, true].map((allowed) => {
      la.kernels.allowAvx512?.(allowed);
      const C = { values: new Float64Array(m * n), offset: 0, rowStride: n };
      const B = { values: b, offset: 0, rowStride: n, colStride: 1 };
      la.gemm(m, n, k, 0.3, { values: a, offset: 0, rowStride: k, colStride: 1 }, B, C);
      la.gemm(m, n, k, -1, { values: a, offset: 0, rowStride: 1, colStride: m }, B, C, true);
      return C.values;
    });
    expectClose(...products, 0);
  });

  test('a Gram matrix of several tiles', () => {
    const n = 1601;
    const data = random.dense(1, n);
    for (const columns of [null, random.distinct(n, n)]) {
      const v = data.values.map((_, j) => data.values[columns?.[j] ?? j]);
      const out = la.vector(n * n);
      la.addGram(data, null, columns, out);
      expectClose(out, tabulate(n, n, (i, j) => (j <= i ? v[i] * v[j] : 0)).values);
    }
  });

  test.each([0, 1, 2, 15, 16, 17, 49, 131, 547])(
    'Cholesky of order %i recovers a known factor, and solves',
    (n) => {
      const noise = entryOf(random.dense(n, n));
      const l = entryOf(tabulate(n, n, (i, j) => (j < i ? noise(i, j) / Math.sqrt(n) : j === i ? 2 : 0)));
      const a = tabulate(n, n, (i, j) => (j > i ? 7 : total(j + 1, (p) => l(i, p) * l(j, p))));
      const x = random.values(n);
      const b = x.map((_, i) => total(n, (j) => entryOf(a)(Math.max(i, j), Math.min(i, j)) * x[j]));
      expect(la.cholesky(a.values, n)).toBe(0);
      expectClose(a.values, tabulate(n, n, (i, j) => (j > i ? 7 : l(i, j))).values);
      la.choleskySolve(a.values, n, b);
      expectClose(b, x);
    },
  );

  test('lost pivots are counted whatever the units, and a consistent system is still solved', () => {
    const n = 40;
    const unit = (i) => 2 ** (3 * i - 60);
    const entry = (i, j) => unit(i) * unit(j) * (1 + Number(i % 25 === j % 25));
    const factor = tabulate(n, n, entry).values;
    expect(la.cholesky(factor, n)).toBe(15);
    const x = new Float64Array(n).map((_, i) => entry(i, 30) / unit(30));
    la.choleskySolve(factor, n, x);
    for (let i = 0; i < n; i++)
      expectClose(total(n, (j) => entry(i, j) * x[j]) / unit(i), 1 + Number(i % 25 === 5));
    expect(la.cholesky(Float64Array.of(0, 0, 0, -1), 2)).toBe(2);
  });

  test('long factorisations and Gram matrices can be interrupted', () => {
    const stop = () => {
      throw new la.Interrupted('cancelled');
    };
    const data = tabulate(300, 300, (i, j) => Number(i === j));
    expect(() => la.withInterrupt(stop, () => la.addGram(data, null, null, la.vector(90_000)))).toThrow(
      'cancelled',
    );
    expect(() => la.withInterrupt(stop, () => la.cholesky(data.values, 300))).toThrow('cancelled');
  });
});
