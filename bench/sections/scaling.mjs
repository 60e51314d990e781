import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { atMost, duration, figure, table, timeOf } from '../markdown.mjs';

const CHILD = fileURLToPath(new URL('../scaling-child.mjs', import.meta.url));
const ROUNDS = 7;

function measure(rows, perRow) {
  const size = `${rows}×${rows / 2}`;
  const run = JSON.parse(execFileSync(process.execPath, [CHILD, `${size}×${perRow}`], { encoding: 'utf8' }));
  return { ...run, size, perIteration: run.fault ? NaN : run.seconds / run.iterations };
}

const tableRow = (run) => ({
  Size: run.size,
  Nonzeros: figure(run.nonzeros),
  Time: timeOf(run),
  Iterations: run.iterations,
  'Per iteration': duration(run.perIteration),
  Memory: `${figure(run.bytes / 1e6)} MB`,
});

export default function scalingSection({ quick }) {
  const rows = quick ? 4000 : 40_000;
  // A shared machine's speed drifts, so the sizes take turns.
  const rounds = Array.from({ length: quick ? 1 : ROUNDS }, () => [
    measure(rows, 10),
    measure(10 * rows, 10),
    measure(rows, 100),
  ]);
  const median = (k) =>
    rounds.map((round) => round[k]).sort((a, b) => a.perIteration - b.perIteration)[rounds.length >> 1];
  const [base, larger, denser] = [0, 1, 2].map(median);
  const growth = (how, run) => [
    atMost(`Growth of the time per iteration, ${how}`, 12, run.perIteration / base.perIteration),
    atMost(`Growth of memory, ${how}`, 12, run.bytes / base.bytes),
  ];
  return [
    '## Ten times the nonzeros',
    table([...growth('ten times the rows and columns', larger), ...growth('rows ten times as full', denser)]),
    table([base, larger, denser].map(tableRow)),
    `The problem is sparse-lsq, each size in a process of its own, and the median of ${ROUNDS} such processes. Memory is the peak resident size during the first
solve, the problem's arrays included, less the size of the process before the problem was made.`,
  ];
}
