// The child's side of the protocol in host.mjs, for npm's solvers of quadratic programs.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { denseMatrix, transposeTimes } from '../../examples/common/arrays.mjs';
import { generate } from '../problems/families.mjs';
import { flatten } from '../problems/flat.mjs';
import { denseProgram, minimumVariance } from '../problems/quadratic-programs.mjs';
import { answerLines, readProblem } from './exchange.mjs';

/** Beyond this many multiplications, forming AᵀA in JavaScript takes longer than any cap. */
const LARGEST_GRAM = 3e8;

const isProgram = ({ type, A, l1 }) =>
  type === 'quadratic' ||
  (type === 'least-squares' && !l1 && A.format === 'dense' && (A.rows * A.cols ** 2) / 2 <= LARGEST_GRAM);

function gram({ rows, cols, values }) {
  const columns = denseMatrix(cols, rows, (j, i) => values[i * cols + j]).values;
  const out = new Float64Array(cols * cols);
  for (let j = 0; j < cols; j++) {
    for (let k = 0; k <= j; k++) {
      let total = 0;
      for (let i = 0; i < rows; i++) total += columns[j * rows + i] * columns[k * rows + i];
      out[j * cols + k] = out[k * cols + j] = total;
    }
  }
  return { format: 'dense', rows: cols, cols, values: out };
}

const asProgram = (flat) =>
  flat.Q ? flat : { ...flat, Q: gram(flat.A), c: transposeTimes(flat.A, flat.b).map((value) => -value) };

function timed(work) {
  const started = performance.now();
  return { value: work(), seconds: (performance.now() - started) / 1000 };
}

/** Cold JavaScript and WebAssembly can be a hundred times slower, and would overrun the cap. */
function warmUp(build) {
  for (const family of [denseProgram, minimumVariance]) {
    const program = flatten(generate({ generate: family }, '30'));
    for (let count = 0; count < 3; count++) build(program, 60)();
  }
}

/** `build(program, cap)` makes the model, untimed, and returns a function that solves it. Forming AᵀA is timed. */
export async function serve({ name, accepts = () => true, build }) {
  const manifest = new URL(`../../node_modules/${name}/package.json`, import.meta.url);
  let pending;
  warmUp(build);
  const handlers = {
    version: () => ({ version: JSON.parse(readFileSync(manifest, 'utf8')).version }),
    list({ folder }) {
      const flat = readProblem(folder);
      return { solvers: isProgram(flat) && accepts(flat) ? [{ name, settings: [null] }] : [] };
    },
    prepare({ folder, cap }) {
      const flat = readProblem(folder);
      const { value, seconds } = timed(() => asProgram(flat));
      pending = { folder, seconds, solve: build(value, Math.max(0, cap - seconds)) };
      return {};
    },
    run() {
      const { value, seconds } = timed(pending.solve);
      writeFileSync(join(pending.folder, 'x.bin'), Float64Array.from(value));
      return { seconds: pending.seconds + seconds };
    },
  };
  await answerLines(handlers);
}
