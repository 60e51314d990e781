import { measureKernels, measureWasmKernels } from '../kernels.mjs';
import { atMost, duration, figure, table } from '../markdown.mjs';

const WITH_TARGET = 'Dense loss and gradient';

export default function kernelsSection({ quick }) {
  const seconds = quick ? 0.1 : 0.5;
  const options = { seconds, only: quick ? '2000×1000' : '' };
  const runs = measureKernels({ ...options, python: process.env.PYTHON });
  const wasm = measureWasmKernels(options);
  const targets = runs
    .filter(({ name }) => name.startsWith(WITH_TARGET))
    .map(({ name, ratio }) => atMost(`${name}: time over NumPy's`, 1, ratio ?? NaN));
  const rows = runs.map((run, k) => ({
    Operation: run.name,
    'One thread': duration(run.seconds),
    'Two threads': duration(run.twoThreadSeconds),
    'WebAssembly, one thread (two)': `${duration(wasm[k].seconds)} (${duration(wasm[k].twoThreadSeconds)})`,
    'NumPy or SciPy': run.peerSeconds === null ? 'absent' : duration(run.peerSeconds),
    Ratio: figure(run.ratio),
  }));
  return [
    '## Kernels',
    table(targets),
    table(rows),
    `The kernels in use were \`${runs[0].kernel}\`. Each time is the least over ${seconds} s of repeats, and the ratio is for
one thread. For the squared loss, NumPy and SciPy take only their two products.`,
  ];
}
