// Runs in a worker thread: one synchronous solve at a time.
import { workerData } from 'node:worker_threads';
import type { Checkpoint, SolveHooks, SolveResult } from '../../src/methods/types.js';
import { InvalidProblem } from '../../src/problem/errors.js';
import { parseProblem } from '../../src/problem/parse.js';
import type { Problem } from '../../src/problem/types.js';
import { solve } from '../../src/solve.js';
import type { Accepted } from '../intake/prepare.js';
import { engineRoom, planWithin } from '../memory.js';
import { loadRegistry } from '../plugins.js';
import { invalidProblem } from '../refusal.js';
import { type ResultSummary, splitResult } from '../result-json.js';
import type { Progress } from '../store/attempts.js';
import { pack, type Packed, unpack } from '../store/pack.js';
import { type Parent, serveTasks } from '../threads/inside.js';
import { RecentSolutions } from './recent-solutions.js';
import { TraceRecorder } from './trace-recorder.js';
import { warmUp } from './warm-up.js';

export interface SolveThreadData {
  plugins: string[];
  maxMemoryBytes: number;
  checkpointSeconds: number;
  /** The cores that this worker may fill, and (shared by its threads) how many solves it runs. */
  cores: number;
  running: Int32Array;
}

export interface SolveTask {
  problem: Packed;
  checkpoint: Packed | null;
  batch: string | null;
  tracedTo: number;
}

export interface Solved {
  progress: Progress;
  summary: ResultSummary;
  vectors: Packed;
}

const REPORT_MS = 100;

const data = workerData as SolveThreadData & { cancelled: Int32Array };
const registry = await loadRegistry(data.plugins);
const recent = new RecentSolutions();

function hooksFor(task: SolveTask, trace: TraceRecorder, parent: Parent): SolveHooks {
  let reportedAt = performance.now();
  const reportIfDue = () => {
    if (!trace.hasNews || performance.now() - reportedAt < REPORT_MS) return;
    reportedAt = performance.now();
    parent.tell(trace.take());
  };
  return {
    onIteration: (entry) => trace.add(entry),
    isCancelled() {
      reportIfDue();
      return Atomics.load(data.cancelled, 0) === 1;
    },
    onCheckpoint(checkpoint) {
      const saved = { iteration: checkpoint.iteration, data: pack(checkpoint) };
      parent.tell({ ...trace.take(), checkpoint: saved } satisfies Progress);
    },
    checkpointSeconds: data.checkpointSeconds,
    resume: task.checkpoint ? unpack<Checkpoint>(task.checkpoint) : undefined,
    // Every running solve gets the same answer, so there must be a second core for each.
    mayUseSpareCore: () => 2 * Atomics.load(data.running, 0) <= data.cores,
  };
}

function solveWithinMemory(problem: Problem, hooks: SolveHooks): SolveResult {
  const memoryLimitBytes = engineRoom(problem, registry, data.maxMemoryBytes);
  const result = solve(problem, { ...hooks, memoryLimitBytes }, registry);
  // If no engine ran for want of memory, this refuses the problem as /v1/validate does.
  if (result.outcome === 'stalled' && result.plan.steps.length === 0)
    planWithin(problem, registry, data.maxMemoryBytes);
  return result;
}

// The first solve of a thread compiles the kernels, which no user's `seconds` should include.
const first = {
  objective: [{ type: 'least-squares', A: [[1, 2]], b: [1] }],
  constraints: [{ type: 'nonnegative' }],
};
solve(parseProblem(first).problem);

let idleSince = performance.now();
void warmUp(() => idleSince);

serveTasks((task: SolveTask, parent): Solved => {
  const { problem, warnings, isInSeries } = unpack<Accepted>(task.problem);
  const series = isInSeries && task.batch;
  const trace = new TraceRecorder(task.tracedTo);
  try {
    const started = series && !task.checkpoint ? recent.warmed(series, problem) : problem;
    const result = solveWithinMemory(started, hooksFor(task, trace, parent));
    if (series) recent.remember(series, result);
    const { summary, vectors } = splitResult(result);
    summary.warnings = [...new Set([...warnings, ...summary.warnings])];
    return { progress: trace.finish(), summary, vectors: pack(vectors) };
  } catch (error) {
    parent.tell(trace.finish());
    throw error instanceof InvalidProblem ? invalidProblem(error.errors) : error;
  } finally {
    idleSince = performance.now();
  }
});
