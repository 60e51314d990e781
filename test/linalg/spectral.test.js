import { describe, expect, it } from 'vitest';
import { KERNELS, randomSource, tabulate } from './support.js';

const table = (rows, cols, entry) => tabulate(rows, cols, entry).values;
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const distance = (a, b) => largest(a.map((value, p) => value - b[p]));

/** Σ weightsₖ·leftₖ·rightₖᵀ, by plain loops. */
function outerSum(rows, cols, weights, left, right) {
  const out = new Float64Array(rows * cols);
  for (let k = 0; k < weights.length; k++) {
    for (let i = 0; i < rows; i++) {
      const factor = weights[k] * left[k * rows + i];
      for (let j = 0; j < cols; j++) out[i * cols + j] += factor * right[k * cols + j];
    }
  }
  return out;
}

function expectOrthonormal(count, width, rows, tolerance) {
  const columns = table(width, count, (j, k) => rows[k * width + j]);
  const gram = outerSum(count, count, new Float64Array(width).fill(1), columns, columns);
  const identity = table(count, count, (i, j) => Number(i === j));
  expect(distance(gram, identity)).toBeLessThan(tolerance);
}

/** Full, sparse, graded, clustered and degenerate matrices, and some at the ends of the range. */
function* samples(rows, cols) {
  const random = randomSource(rows + 3 * cols);
  const noise = () => random.values(1)[0];
  const ofRank = (weights) =>
    outerSum(rows, cols, weights, random.values(weights.length * rows), random.values(weights.length * cols));
  yield table(rows, cols, () => 0);
  yield table(rows, cols, () => 1);
  yield table(rows, cols, (i, j) => Number(j === i + 1));
  yield table(rows, cols, (i, j) => noise() * 10 ** (-(i + j) / 2));
  for (const density of [0.02, 0.3, 1]) yield random.values(rows * cols, density);
  for (const scale of [1e-200, 1e200]) yield table(rows, cols, () => scale * noise());
  for (const blur of [0, 1e-14, 1e-9])
    yield table(rows, cols, (i, j) => (i === j ? i % 3 : 0) + blur * noise());
  // Wilkinson's matrices, joined by weak links, have many tight clusters.
  yield table(
    rows,
    cols,
    (i, j) => [Math.abs((i % 21) - 10), Math.max(i, j) % 21 ? 1 : 1e-10][Math.abs(i - j)] ?? 0,
  );
  yield ofRank([1, 1]);
  yield ofRank(Array.from({ length: 20 }, (_, k) => 10 ** -k));
}

describe.each(KERNELS)('spectral decompositions on the %s kernel', (_, linalg) => {
  const { square } = linalg;
  const room = (...lengths) => lengths.map((length) => new Float64Array(length).fill(NaN));

  it.each([20, 301])('finds the eigenvalues of the second difference of size %i', (n) => {
    const shuffled = randomSource(n).distinct(n, n);
    const a = table(n, n, (i, j) => [2, -1][Math.abs(shuffled[i] - shuffled[j])] ?? 0);
    const expected = table(1, n, (_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (n + 1)));
    const [values, vectors] = room(n, n * n);
    square.eigen(n, a, values, vectors);
    expect(distance(values, expected)).toBeLessThan(5e-14);
    expect(distance(outerSum(n, n, values, vectors, vectors), a)).toBeLessThan(5e-14);
  });

  it.each([1, 2, 3, 4, 7, 16, 17, 35, 84])('decomposes the symmetric part at size %i', (n) => {
    for (const a of samples(n, n)) {
      const symmetric = table(n, n, (i, j) => (a[i * n + j] + a[j * n + i]) / 2);
      const [values, vectors, alone, some] = room(n, n * n, n, n * n);
      square.eigen(n, a, values, vectors);
      const tolerance = 3e-14 * largest(values);
      expect(distance(outerSum(n, n, values, vectors, vectors), symmetric)).toBeLessThanOrEqual(tolerance);
      expectOrthonormal(n, n, vectors, 2e-14);
      expect(values.every((value, k) => k === 0 || value >= values[k - 1])).toBe(true);
      square.eigenvalues(n, a, alone);
      expect(distance(alone, values)).toBeLessThanOrEqual(tolerance);
      expect(Math.abs(square.smallestEigenvalue(n, a) - values[0])).toBeLessThanOrEqual(tolerance);

      const count = square.eigenAbove(n, a, 0, alone, some);
      const [projection] = room(n * n);
      square.sumOuterProducts(n, n, count, alone, some, some, projection);
      const positive = values.map((value) => Math.max(value, 0));
      expect(distance(projection, outerSum(n, n, positive, vectors, vectors))).toBeLessThanOrEqual(tolerance);
    }
  });

  const shapes = [1, 2, 5, 70].flatMap((rows) => [1, 3, 5, 17, 70].map((cols) => [rows, cols]));
  it.each(shapes)('finds the singular values and vectors of %i×%i matrices', (rows, cols) => {
    const n = Math.min(rows, cols);
    for (const a of samples(rows, cols)) {
      const [values, left, right] = room(n, n * rows, n * cols);
      square.svd(rows, cols, a, values, left, right);
      expect(distance(outerSum(rows, cols, values, left, right), a)).toBeLessThanOrEqual(1e-13 * values[0]);
      expectOrthonormal(n, rows, left, 3e-13);
      expectOrthonormal(n, cols, right, 3e-13);
      expect(values).toEqual(values.map(Math.abs).sort().reverse());

      for (const floor of [0, 1e-6, 1e-2, 0.4, 2].map((share) => share * values[0])) {
        const shrunk = (values, left, right) =>
          outerSum(
            rows,
            cols,
            values.map((value) => Math.max(0, value - floor)),
            left,
            right,
          );
        const [some, ...bases] = room(n, n * rows, n * cols);
        const count = square.svdAbove(rows, cols, a, floor, some, ...bases);
        const error = distance(shrunk(some.subarray(0, count), ...bases), shrunk(values, left, right));
        expect(error).toBeLessThanOrEqual(1e-12 * values[0]);
      }
    }
  });

  it.each([NaN, Infinity])('gives NaN for an entry of %f', (entry) => {
    for (const n of [3, 40]) {
      const a = randomSource(1)
        .values(n * n)
        .fill(entry, 4, 5);
      const [values, left, right] = [n, n * n, n * n].map((length) => new Float64Array(length));
      expect(square.smallestEigenvalue(n, a)).toBeNaN();
      for (const name of ['eigen', 'eigenvalues']) {
        square[name](n, a, values.fill(0), left);
        expect(values.every(Number.isNaN)).toBe(true);
      }
      square.svd(n, n, a, values.fill(0), left, right);
      expect(values.every(Number.isNaN)).toBe(true);
    }
  });

  it('gives the same bits with a second thread, and can be interrupted', () => {
    const n = 330;
    const a = randomSource(5).values(n * n);
    const [alone, helped] = [false, true].map((spare) => {
      const [values, vectors] = room(n, n * n);
      linalg.withSpareCore(
        () => spare,
        () => square.eigen(n, a, values, vectors),
      );
      return vectors;
    });
    expect(distance(alone, helped)).toBe(0);
    const stop = () => {
      throw new linalg.Interrupted('cancelled');
    };
    expect(() => linalg.withInterrupt(stop, () => square.smallestEigenvalue(n, a))).toThrow('cancelled');
  });
});
