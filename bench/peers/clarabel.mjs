import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { forEachInRow } from '../../examples/common/arrays.mjs';
import { answerLines, readProblem } from './exchange.mjs';

// Straight to the optimising compiler, and before the first solve, which would otherwise overrun its cap.
setFlagsFromString('--no-liftoff');
setFlagsFromString('--no-wasm-lazy-compilation');
// cvxjs installs this package, and exports only a modelling layer above it.
const { default: clarabel } = await import('clarabel-wasm-nodejs');

/** −A by columns, since Clarabel's rows read b − A·x. */
function negatedColumns(A) {
  const columns = Array.from({ length: A.cols }, () => []);
  for (let i = 0; i < A.rows; i++) forEachInRow(A, i, (j, value) => columns[j].push([i, -value]));
  const starts = new Uint32Array(A.cols + 1);
  columns.forEach((column, j) => (starts[j + 1] = starts[j] + column.length));
  const entries = columns.flat();
  return [starts, Uint32Array.from(entries, ([i]) => i), Float64Array.from(entries, ([, value]) => value)];
}

function argumentsOf({ c, A, b, zero, nonnegative, secondOrder, exponential, power }) {
  const noQuadratic = [new Uint32Array(A.cols + 1), new Uint32Array(), new Float64Array()];
  const cones = JSON.stringify({ zero, nonneg: nonnegative, soc: secondOrder, exp: exponential, power });
  return [...noQuadratic, c, ...negatedColumns(A), b.map((value) => -value), A.cols, A.rows, cones];
}

let loaded = {};
let order;
await answerLines({
  version: () => ({ version: 'in cvxjs' }),
  list({ folder }) {
    const { kind, semidefinite } = readProblem(folder);
    if (kind !== 'conic' || semidefinite.length > 0) return { solvers: [] };
    const name = 'Clarabel';
    return {
      solvers: [{ name, settings: [1e-5, 1e-6, 1e-7, 1e-8, 1e-10] }],
      reference: { name, setting: 1e-11 },
    };
  },
  prepare(message) {
    const { folder } = (order = message);
    if (loaded.folder !== folder) loaded = { folder, args: argumentsOf(readProblem(folder)) };
    return {};
  },
  run() {
    const gap = { tol_gap_abs: order.setting / 100, tol_gap_rel: order.setting };
    const settings = JSON.stringify({ verbose: false, max_iter: 200, time_limit: 1e10, ...gap });
    const started = performance.now();
    const { x, status } = clarabel.solve(...loaded.args, settings);
    const seconds = (performance.now() - started) / 1000;
    if (!x) return { fault: status };
    writeFileSync(join(order.folder, 'x.bin'), Float64Array.from(x));
    return { seconds };
  },
});
