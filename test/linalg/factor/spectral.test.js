import { describe, expect, it } from 'vitest';
import { symmetricEigen } from '../../../src/linalg/factor/eigen.js';
import { singularValues } from '../../../src/linalg/factor/svd.js';
import { gramOf, inner, largestDifference, randomRows, seeded, tabulate } from './support.js';

const rowsOf = (flat, width) => tabulate(flat.length / width, width, (i, j) => flat[i * width + j]);

function expectFactors(a, values, left, right) {
  const unit = Math.max(...a.flat().map(Math.abs)) || 1;
  const rebuilt = tabulate(a.length, a[0].length, (i, j) =>
    values.reduce((sum, value, k) => sum + value * left[k][i] * right[k][j], 0),
  );
  expect(largestDifference(rebuilt.flat(), a.flat()) / unit).toBeLessThan(1e-13);
  const identity = tabulate(values.length, values.length, (i, j) => +(i === j)).flat();
  for (const basis of [left, right])
    expect(largestDifference(gramOf(basis).flat(), identity)).toBeLessThan(1e-13);
}

function* samples(random, rows, cols) {
  yield tabulate(rows, cols, () => 0);
  yield tabulate(rows, cols, () => 1);
  yield tabulate(rows, cols, (i, j) => +(j === i + 1));
  yield tabulate(rows, cols, (i, j) => random() * 10 ** (-2 * (i + j)));
  for (const density of [0.1, 0.3, 1]) yield randomRows(random, rows, cols, density);
  for (const scale of [1e-200, 1e200]) yield tabulate(rows, cols, () => scale * (random() - 0.5));
  const [U, V] = [randomRows(random, rows, 2), randomRows(random, cols, 2)];
  yield tabulate(rows, cols, (i, j) => inner(U[i], V[j]));
}

describe('symmetricEigen', () => {
  it('finds the eigenvalues of the second difference', () => {
    const n = 20;
    const eigen = symmetricEigen(n);
    eigen.decompose(Float64Array.from(tabulate(n, n, (i, j) => [2, -1][Math.abs(i - j)] ?? 0).flat()));
    const expected = Array.from({ length: n }, (_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (n + 1)));
    expect(largestDifference(expected, eigen.values)).toBeLessThan(1e-14);
  });

  it.each([1, 2, 3, 7, 30])('decomposes the symmetric part at size %i, call after call', (n) => {
    const eigen = symmetricEigen(n);
    for (const a of samples(seeded(n), n, n)) {
      eigen.decompose(Float64Array.from(a.flat()));
      const vectors = rowsOf(eigen.vectors, n);
      const symmetric = tabulate(n, n, (i, j) => (a[i][j] + a[j][i]) / 2);
      expectFactors(symmetric, eigen.values, vectors, vectors);
      expect(eigen.values).toEqual(eigen.values.toSorted());
    }
  });
});

describe('singularValues', () => {
  const shapes = [1, 2, 5, 24].flatMap((rows) => [1, 3, 5, 17].map((cols) => [rows, cols]));

  it.each(shapes)('decomposes %i×%i matrices, call after call', (rows, cols) => {
    const svd = singularValues(rows, cols);
    for (const a of samples(seeded(rows + cols), rows, cols)) {
      svd.decompose(Float64Array.from(a.flat()));
      expectFactors(a, svd.values, rowsOf(svd.left, rows), rowsOf(svd.right, cols));
      expect(svd.values).toEqual(svd.values.map(Math.abs).sort().reverse());
    }
  });
});
