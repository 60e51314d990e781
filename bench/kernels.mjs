// The kernels against NumPy and SciPy on one thread. After a build: node bench/kernels.mjs [part of a name]
import { execFileSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { addGram, cholesky } from '../dist/src/linalg/dense.js';
import { kernels } from '../dist/src/linalg/kernels/index.js';
import { matrixFrom } from '../dist/src/linalg/matrix.js';
import { eigen, multiply, svd } from '../dist/src/linalg/square.js';
import { copyOf, vector, withSpareCore, withWorkspace } from '../dist/src/linalg/workspace.js';

// prettier-ignore
const CASES = [
  { name: 'Dense loss and gradient, 2000×1000', kind: 'dense', rows: 2000, cols: 1000, loss: 'squared' },
  { name: 'Dense loss and gradient, 10000×2000', kind: 'dense', rows: 10_000, cols: 2000, loss: 'squared' },
  { name: 'Dense logistic loss and gradient, 20000×50', kind: 'dense', rows: 20_000, cols: 50, loss: 'logistic' },
  { name: 'Sparse loss and gradient, 50000×10000, 20 per row', kind: 'sparse', rows: 5e4, cols: 1e4, perRow: 20, loss: 'squared' },
  { name: 'Sparse loss and gradient, 10⁶×10⁶, 10 per row', kind: 'sparse', rows: 1e6, cols: 1e6, perRow: 10, loss: 'squared' },
  { name: 'Gram matrix, 2000×1000', kind: 'gram', rows: 2000, cols: 1000 },
  { name: 'Cholesky, 300×300', kind: 'cholesky', rows: 300, cols: 300 },
  { name: 'Cholesky, 2000×2000', kind: 'cholesky', rows: 2000, cols: 2000 },
  { name: 'Matrix product, 500×500', kind: 'product', rows: 500, cols: 500 },
  { name: 'Eigendecomposition, 200×200', kind: 'eigen', rows: 200, cols: 200 },
  { name: 'Eigendecomposition, 1200×1200', kind: 'eigen', rows: 1200, cols: 1200 },
  { name: 'Singular value decomposition, 200×200', kind: 'svd', rows: 200, cols: 200 },
];

const SQUARE = {
  product: (n, a, _, out) => multiply('AB', n, n, n, a, a, out),
  eigen,
  svd: (n, ...arrays) => svd(n, n, ...arrays),
};

let seed = 1;
const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;

/** An ordinary array, as a decoded problem has. */
function randomValues(n) {
  const values = new Float64Array(n);
  for (let i = 0; i < n; i++) values[i] = 2 * uniform() - 1;
  return values;
}

function randomMatrix({ rows, cols, perRow }) {
  if (!perRow) return { format: 'dense', rows, cols, values: randomValues(rows * cols) };
  const band = Math.floor(cols / perRow);
  const indices = new Int32Array(rows * perRow).map((_, p) => ((p % perRow) + uniform()) * band);
  const indptr = new Int32Array(rows + 1).map((_, i) => i * perRow);
  return { format: 'csr', rows, cols, indptr, indices, values: randomValues(indices.length) };
}

function prepare(spec) {
  const { kind, rows, cols } = spec;
  const data = randomMatrix(spec);
  if (kind === 'cholesky') {
    for (let j = 0; j < cols; j++) data.values[j * cols + j] += cols;
    const factor = vector(cols * cols);
    return () => (factor.set(data.values), cholesky(factor, cols));
  }
  if (kind in SQUARE) {
    const [a, values, left, right] = [
      copyOf(data.values),
      vector(cols),
      vector(cols ** 2),
      vector(cols ** 2),
    ];
    return () => SQUARE[kind](cols, a, values, left, right);
  }
  const A = matrixFrom(data);
  const out = vector(kind === 'gram' ? cols * cols : cols);
  if (kind === 'gram') return () => addGram(A.dense.data, null, null, out.fill(0));
  const signs = copyOf(randomValues(rows).map(Math.sign));
  const loss = { kernel: { kind: spec.loss, b: signs, signs, weights: null } };
  const [x, z, slope] = [copyOf(randomValues(cols)), vector(rows), vector(rows)];
  return () => A.addLossGradient(loss, x, z, slope, out.fill(0));
}

function leastTime(run, seconds) {
  let least = Infinity;
  for (let runs = 0, spent = 0; runs < 3 || spent < seconds; runs++) {
    const start = performance.now();
    run();
    const time = (performance.now() - start) / 1000;
    least = Math.min(least, time);
    spent += time;
  }
  return least;
}

function peerTime(spec, seconds, python) {
  const script = fileURLToPath(new URL('kernels.py', import.meta.url));
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1' };
  // These would hold OpenBLAS to the kernels of an older processor.
  delete env.OPENBLAS_CORETYPE;
  delete env.OPENBLAS_L2_SIZE;
  const { status, stdout } = spawnSync(python, [script, JSON.stringify({ ...spec, seconds })], { env });
  return status === 0 ? Number(stdout) : null;
}

/**
 * A row per case, each time being the least over `seconds` of repeats. For the squared loss the peer takes
 * only its two products. `peerSeconds` and `ratio` (ours over theirs) are null where the peer is absent, or `python` is null.
 */
export function measureKernels({ seconds = 0.5, only = '', python = 'python3' } = {}) {
  return CASES.filter(({ name }) => name.includes(only)).map((spec) => {
    const [oneThread, twoThreads] = withWorkspace(() => {
      const run = prepare(spec);
      return [false, true].map((spare) =>
        withSpareCore(
          () => spare,
          () => leastTime(run, seconds),
        ),
      );
    });
    const peerSeconds = python && peerTime(spec, seconds, python);
    const ratio = peerSeconds && oneThread / peerSeconds;
    return {
      name: spec.name,
      kernel: kernels.name,
      seconds: oneThread,
      twoThreadSeconds: twoThreads,
      peerSeconds,
      ratio,
    };
  });
}

/** `measureKernels` on the WebAssembly kernel, in a process of its own and with no peer. */
export function measureWasmKernels(options) {
  const script = `import { measureKernels } from ${JSON.stringify(import.meta.url)};
    console.log(JSON.stringify(measureKernels(${JSON.stringify({ ...options, python: null })})));`;
  const env = { ...process.env, NEARPOINT_KERNEL: 'wasm' };
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script], { env }));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const round = (_, value) => (typeof value === 'number' ? Number(value.toPrecision(3)) : value);
  console.table(JSON.parse(JSON.stringify(measureKernels({ only: process.argv[2] }), round)));
}
