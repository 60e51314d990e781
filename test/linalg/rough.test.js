import { describe, expect, it } from 'vitest';
import { compress, KERNELS, randomSource } from './support.js';

describe.each(KERNELS.filter(([name]) => name === 'native'))('roughGram on the %s kernel', (_, linalg) => {
  const { matrixFrom, roughGram, withSpareCore } = linalg;
  const random = randomSource(5);

  it.each([
    [3, 30_001, 1],
    [1301, 67, 1e-200],
    [258, 512, 1e100],
  ])('gives six digits in every column of a badly scaled %i×%i matrix', (rows, cols, size) => {
    const units = random.values(cols).map((power) => 1e9 ** power);
    const data = random.dense(rows, cols);
    data.values = data.values.map((value, p) => value * units[p % cols]);
    const A = matrixFrom(data);
    const v = random.values(cols).map((value, j) => (size * value) / units[j]);
    const rough = roughGram(A);
    for (const weights of [null, random.values(rows).map((value) => 1e60 * Math.abs(value))]) {
      const [z, Av, shared] = [0, 1, 2].map(() => new Float64Array(rows));
      const [expected, out, sharedOut] = [0, 1, 2].map(() => units.map((unit) => unit * size));
      A.times(v, z);
      A.addTransposeTimes(
        z.map((value, i) => value * (weights?.[i] ?? 1)),
        expected,
        -2,
      );
      rough(weights, v, Av, out, -2);
      expect(linalg.distance(Av, z)).toBeLessThan(5e-6 * linalg.norm(z));
      const unscaled = (gradient) => gradient.map((value, j) => value / units[j]);
      expect(linalg.distance(unscaled(out), unscaled(expected))).toBeLessThan(
        5e-6 * linalg.norm(unscaled(expected)),
      );
      withSpareCore(
        () => true,
        () => rough(weights, v, shared, sharedOut, -2),
      );
      expect([shared, sharedOut]).toEqual([Av, out]);
    }
  });

  it('declines small and sparse matrices, and columns outside its range', () => {
    expect(roughGram(matrixFrom(random.dense(50, 50)))).toBeNull();
    const data = random.dense(300, 300);
    expect(roughGram(matrixFrom(compress(data)))).toBeNull();
    for (const unit of [1e-60, 1e20]) {
      const values = data.values.map((value, p) => (p % 300 === 299 ? unit * value : value));
      expect(roughGram(matrixFrom({ ...data, values }))).toBeNull();
    }
  });
});

it('leaves products to double precision on the wasm kernel', () => {
  const { matrixFrom, roughGram } = new Map(KERNELS).get('wasm');
  expect(roughGram(matrixFrom(randomSource(1).dense(300, 300)))).toBeNull();
});
