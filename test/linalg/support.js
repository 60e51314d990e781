import { expect, vi } from 'vitest';

/** A fresh copy of the linear algebra modules on the named kernel; '' leaves the choice to them. */
export async function loadLinalg(name) {
  vi.resetModules();
  vi.stubEnv('NEARPOINT_KERNEL', name);
  try {
    return {
      ...(await import('../../src/linalg/kernels/index.js')),
      ...(await import('../../src/linalg/workspace.js')),
      ...(await import('../../src/linalg/vector.js')),
      ...(await import('../../src/linalg/matrix.js')),
      ...(await import('../../src/linalg/dense.js')),
      square: await import('../../src/linalg/square.js'),
      ...(await import('../../src/linalg/loss.js')),
      ...(await import('../../src/linalg/rough.js')),
      ...(await import('../../src/linalg/separable.js')),
      ...(await import('../../src/linalg/interrupt.js')),
    };
  } finally {
    vi.unstubAllEnvs();
  }
}

const preferred = await loadLinalg('');

/** [name, modules] for each kernel that this machine has. */
export const KERNELS = [[preferred.kernels.name, preferred]];
if (preferred.kernels.name !== 'wasm') KERNELS.push(['wasm', await loadLinalg('wasm')]);

/** Seeded numbers in (−1, 1). */
export function randomSource(seed) {
  const next = () => (seed = (seed * 48271) % 2147483647) / 2 ** 30 - 1;
  next();
  /** About `density` of the entries are nonzero. */
  const values = (n, density = 1) => new Float64Array(n).map(() => (Math.abs(next()) < density ? next() : 0));
  const dense = (rows, cols, density) => ({
    format: 'dense',
    rows,
    cols,
    values: values(rows * cols, density),
  });
  const distinct = (count, n) => {
    const keys = values(n);
    return Int32Array.from(keys.keys())
      .sort((i, j) => keys[i] - keys[j])
      .slice(0, count);
  };
  return { values, dense, distinct };
}

export function tabulate(rows, cols, entry) {
  const values = new Float64Array(rows * cols).map((_, p) => entry(Math.floor(p / cols), p % cols));
  return { format: 'dense', rows, cols, values };
}

export const entryOf = (data) => (i, j) => data.values[i * data.cols + j];

export function compress({ rows, cols, values }) {
  const [indptr, indices, kept] = [[0], [], []];
  for (let i = 0; i < rows; i++) {
    for (let j = cols - 1; j >= 0; j--) {
      if (values[i * cols + j] === 0) continue;
      indices.push(j);
      kept.push(values[i * cols + j]);
    }
    indptr.push(kept.length);
  }
  const arrays = {
    indptr: new Int32Array(indptr),
    indices: new Int32Array(indices),
    values: new Float64Array(kept),
  };
  return { format: 'csr', rows, cols, ...arrays };
}

export function total(n, term) {
  let sum = 0;
  for (let i = 0; i < n; i++) sum += term(i);
  return sum;
}

export function expectClose(actual, expected, tolerance = 1e-11) {
  if (typeof expected === 'number') return expectClose([actual], [expected], tolerance);
  expect(actual.length).toBe(expected.length);
  const wrong = expected.findIndex(
    (value, i) => !(Math.abs(actual[i] - value) <= tolerance * (1 + Math.abs(value))),
  );
  expect(wrong, `got ${actual[wrong]}, expected ${expected[wrong]}`).toBe(-1);
}
