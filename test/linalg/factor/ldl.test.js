import { describe, expect, it } from 'vitest';
import { compress, expectClose, KERNELS, loadLinalg, randomSource, tabulate, total } from '../support.js';

const modules = [];
for (const [name] of KERNELS) {
  const linalg = await loadLinalg(name);
  const { SparseLdl } = await import('../../../src/linalg/factor/sparse/ldl.js');
  const { analyse } = await import('../../../src/linalg/factor/sparse/symbolic.js');
  modules.push([name, { ...linalg, SparseLdl, analyse }]);
}

describe.each(modules)('sparse L·D·Lᵀ on the %s kernel', (_, { SparseLdl, analyse, ...linalg }) => {
  function factorOf(dense, positiveCount) {
    const parts = [{ data: compress(dense), offset: 0, weight: 1 }];
    return new SparseLdl(analyse(dense.rows, parts), parts, positiveCount);
  }

  it.each([
    [1, 1],
    [7, 0.5],
    [53, 1],
    [16, 1],
    [19, 1],
    [150, 0.01],
    [400, 0.008],
    [300, 0.02],
    [201, 0.2],
  ])('recovers a known solution on %i nodes at density %f, with some dropped', (n, density) => {
    const random = randomSource(n);
    const { values } = random.dense(n, n, density);
    const entry = (i, j) => (i === j ? 0 : values[Math.max(i, j) * n + Math.min(i, j)]);
    const positiveCount = Math.ceil(0.6 * n);
    const x = random.values(n).map((value, i) => (i % 11 === 5 ? 0 : value));
    const diagonal = x.map(
      (_, i) => (i < positiveCount ? 1 : -1) * (1 + total(n, (j) => Math.abs(entry(i, j)))),
    );
    const b = x.map((value, i) => diagonal[i] * value + total(n, (j) => entry(i, j) * x[j]));
    linalg.withWorkspace(() => {
      const ldl = factorOf(tabulate(n, n, entry), positiveCount);
      expect(ldl.factor(diagonal.map((value, i) => (i % 11 === 5 ? Infinity : value)))).toBe(0);
      ldl.solve(b);
    });
    expectClose(b, x);
  });

  it('gives the same bits with and without AVX-512', () => {
    const matrix = randomSource(2).dense(300, 300, 0.03);
    const solutions = [false, true].map((allowed) => {
      linalg.kernels.allowAvx512?.(allowed);
      const [ldl, x] = [factorOf(matrix, 300), new Float64Array(300).fill(1)];
      ldl.factor(new Float64Array(300).fill(20));
      ldl.solve(x);
      return x;
    });
    expectClose(...solutions, 0);
  });

  it('replaces every pivot but the first of a matrix of rank one', () => {
    const ones = tabulate(20, 20, () => 1);
    expect(factorOf(ones, 20).factor(new Float64Array(20).fill(1))).toBe(19);
  });

  it('can be interrupted', () => {
    const ldl = factorOf(randomSource(1).dense(500, 500), 500);
    const stop = () => {
      throw new Error('stopped');
    };
    expect(() => linalg.withInterrupt(stop, () => ldl.factor(new Float64Array(500).fill(500)))).toThrow(
      'stopped',
    );
  });
});
