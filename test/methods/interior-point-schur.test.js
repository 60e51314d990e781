import { it } from 'vitest';
import { withWorkspace } from '../../src/linalg/workspace.js';
import { SchurComplement } from '../../src/methods/auto/engines/interior-point/cones/schur.js';
import { compress, expectClose, randomSource, tabulate, total } from '../linalg/support.js';

const random = randomSource(3);

function symmetric(n, density, lines = n) {
  const { values } = random.dense(n, n, density);
  const entry = (i, j) => (i < n - lines ? 0 : values[j * n + i] + Number(i === j));
  return tabulate(n, n, (i, j) => entry(Math.min(i, j), Math.max(i, j))).values;
}

const times = (n, a, b) => tabulate(n, n, (i, j) => total(n, (k) => a[i * n + k] * b[k * n + j])).values;

it.each([
  ['few lines each', 12, Array(9).fill([1, 2])],
  ['a few full ones among them', 30, [...Array(6).fill([1, 2]), [1, 30], [1, 25], [0.5, 30]]],
  ['more full ones than one batch takes', 24, Array(55).fill([0.7, 24])],
])('the Schur complement is trace(Fp·Z·Fq·S⁻¹), for matrices with %s', (_, n, shapes) => {
  const F = shapes.map(([density, lines]) => symmetric(n, density, lines));
  const [Z, inverse, size] = [symmetric(n, 1), symmetric(n, 1), F.length];
  const wholes = F.map((own) => times(n, times(n, Z, own), inverse));
  const trace = (p, q) => (q > p ? 0 : total(n * n, (k) => F[q][k] * wholes[p][k]));
  withWorkspace(() => {
    const rows = compress(tabulate(n * n, size, (k, p) => F[p][k]));
    const schur = new SchurComplement([{ n, start: 0, Z, inverse }], rows, size);
    schur.update();
    expectClose(schur.Q.dense.data.values, tabulate(size, size, trace).values);
  });
});
