import { describe, expect, it } from 'vitest';
import { expectClose, KERNELS, randomSource, tabulate, total } from './support.js';

const SIZES = [1, 2, 3, 5, 8, 11, 17, 33, 70, 101];
const table = (rows, cols, entry) => tabulate(rows, cols, entry).values;
const identity = (n) => table(n, n, (i, j) => Number(i === j));
const times = (m, n, k, a, b) => table(m, n, (i, j) => total(k, (p) => a[i * k + p] * b[p * n + j]));
const flipped = (rows, cols, a) => table(cols, rows, (j, i) => a[i * cols + j]);
const dirty = (length) => new Float64Array(length).fill(NaN);

describe.each(KERNELS)('dense products and triangles on the %s kernel', (_, { square, withSpareCore }) => {
  const random = randomSource(7);
  const definite = (n) => {
    const root = random.values(n * n);
    return times(n, n, n, root, flipped(n, n, root)).map((value, p) => value + (p % (n + 1) ? 0 : 1));
  };

  it.each(SIZES)('multiplies in every form at size %i', (m) => {
    const [n, k] = [m + 2, m + 1];
    const [a, b, start] = [random.values(m * k), random.values(k * n), random.values(m * n)];
    const expected = times(m, n, k, a, b);
    for (const form of ['AB', 'AtB', 'ABt', 'AtBt']) {
      const A = form.startsWith('At') ? flipped(m, k, a) : a;
      const B = form.endsWith('t') ? flipped(k, n, b) : b;
      const [fresh, added] = [dirty(m * n), start.slice()];
      square.multiply(form, m, n, k, A, B, fresh);
      square.multiply(form, m, n, k, A, B, added, -2, 3);
      expectClose(fresh, expected);
      expectClose(
        added,
        expected.map((value, p) => 3 * start[p] - 2 * value),
      );
    }
    const gram = dirty(m * m);
    square.multiplySymmetric('ABt', m, k, a, a, gram);
    expectClose(gram, times(m, m, k, a, flipped(m, k, a)));
  });

  it.each([5, 41, 70])('multiplies a matrix that is mostly zeros, or is not, at size %i', (n) => {
    for (const spacing of [1, 13, 97]) {
      const a = random.values(n * n).map((value, p) => (p % spacing ? 0 : value));
      const [b, c] = [random.values(n * n), dirty(n * n)];
      square.multiplySparse(n, a, b, c);
      expectClose(c, times(n, n, n, a, b));
    }
  });

  it.each(SIZES)('factorises, substitutes and inverts at size %i', (n) => {
    const [a, l, inverse] = [definite(n), dirty(n * n), dirty(n * n)];
    expect(square.factorCholesky(n, a, l)).toBe(true);
    expectClose(times(n, n, n, l, flipped(n, n, l)), a);
    for (const cols of [1, 3, n + 9]) {
      const x = random.values(n * cols);
      const b = times(n, cols, n, a, x);
      square.solveLower(n, cols, l, b);
      square.solveLowerTransposed(n, cols, l, b);
      expectClose(b, x);
    }
    square.invertLower(n, l, inverse);
    expectClose(times(n, n, n, l, inverse), identity(n));
    square.inverseFromCholesky(n, l, l);
    expectClose(times(n, n, n, a, l), identity(n));
  });

  it.each(SIZES)('takes the symmetric part at size %i', (n) => {
    const a = random.values(n * n);
    const expected = table(n, n, (i, j) => (a[i * n + j] + a[j * n + i]) / 2);
    square.symmetrise(n, a);
    expectClose(a, expected, 0);
  });

  it.each([
    [1, 2],
    [6, 9],
    [13, 160],
  ])('adds the traces of sparse products at size %i, for %i matrices', (n, count) => {
    const starts = Int32Array.of(
      0,
      ...Array.from({ length: count }, (_, p) => total(p + 1, (q) => 1 + (q % 7))),
    );
    const [is, js] = [0, 1].map(() => Int32Array.from(random.values(starts[count]), (u) => n * Math.abs(u)));
    const F = { n, starts, is, js, values: random.values(starts[count]), mostLines: n };
    const dense = Array.from({ length: count }, (_, p) => {
      const f = new Float64Array(n * n);
      for (let e = starts[p]; e < starts[p + 1]; e++) {
        f[is[e] * n + js[e]] += F.values[e];
        f[js[e] * n + is[e]] += F.values[e];
      }
      return f;
    });
    const [Z, W] = [definite(n), definite(n)];
    const list = Int32Array.from(dense.keys()).filter((p) => p % 5 !== 2);
    const addresses = Int32Array.from(
      [...dense.keys()].flatMap((p) => Array.from({ length: p + 1 }, (_, q) => q * count + p)),
    );
    const out = new Float64Array(count * count).fill(1);
    withSpareCore(
      () => true,
      () => square.tracesInto(F, list, addresses, out)(Z, W),
    );
    expect(() => square.tracesInto(F, list, addresses, out.subarray(1))).toThrow(RangeError);
    expect(() => square.tracesInto({ ...F, mostLines: 0 }, list, addresses, out)).toThrow(RangeError);
    const sandwiches = dense.map((f) => times(n, n, n, W, times(n, n, n, f, Z)));
    const trace = (q, p) => total(n * n, (at) => sandwiches[p][at] * dense[q][at]);
    expectClose(
      out,
      table(count, count, (q, p) => 1 + (q <= p && list.includes(p) ? trace(q, p) : 0)),
    );
  });

  it.each(SIZES)('reports a matrix of size %i that is not positive definite', (n) => {
    for (const last of [-1, 0, NaN]) {
      const a = definite(n);
      a[n * n - 1] = last;
      expect(square.factorCholesky(n, a, a)).toBe(false);
    }
  });
});
