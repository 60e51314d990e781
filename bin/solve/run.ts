import { dirname } from 'node:path';
import type { ResultJson } from '../../jobs/result-json.js';
import { resolveDataFiles } from './data-files.js';
import { Display, formatResult } from './display.js';
import { CommandError, EXIT_BY_OUTCOME, EXIT_FAILURE } from './exit.js';
import { readInput } from './input.js';
import { LocalSolver } from './local.js';
import { RemoteSolver } from './remote.js';
import { isObject, type JsonObject, type Solver } from './solver.js';

export interface SolveFlags {
  url?: string;
  apiKey?: string;
  timeLimit?: number;
  tolerance?: number;
  maxIterations?: number;
  quiet?: boolean;
}

/** Runs `nearpoint solve`, and returns its exit code. */
export async function runSolve(file: string, flags: SolveFlags): Promise<number> {
  const display = new Display(flags.quiet ?? false);
  const solver = flags.url ? new RemoteSolver(flags.url, flags.apiKey, display) : new LocalSolver();
  try {
    const { problem, warnings } = await readInput(file);
    warnings.push(...(await resolveDataFiles(problem, dirname(file), solver)));
    const solved = await solveUntilInterrupted(solver, withOverrides(problem, flags), display);
    const result = { ...solved, warnings: [...warnings, ...solved.warnings] };
    display.clear();
    await print(formatResult(result));
    display.summary(result);
    return EXIT_BY_OUTCOME[result.outcome];
  } catch (error) {
    display.error(error instanceof Error ? error.message : String(error));
    return error instanceof CommandError ? error.exitCode : EXIT_FAILURE;
  } finally {
    await solver.release();
  }
}

function withOverrides(problem: JsonObject, { timeLimit, tolerance, maxIterations }: SolveFlags): JsonObject {
  const given = Object.entries({ timeLimitSeconds: timeLimit, tolerance, maxIterations }).filter(
    ([, value]) => value,
  );
  const stop = problem.stop ?? {};
  return given.length > 0 && isObject(stop)
    ? { ...problem, stop: { ...stop, ...Object.fromEntries(given) } }
    : problem;
}

/** npm and npx pass on a signal that the terminal has already delivered, so a repeat this soon is an echo. */
const ECHO_MS = 500;

/** A first SIGINT or SIGTERM cancels the solve, and a later one ends the process. */
async function solveUntilInterrupted(
  solver: Solver,
  problem: JsonObject,
  display: Display,
): Promise<ResultJson> {
  const controller = new AbortController();
  let interruptedAt = 0;
  const interrupt = () => {
    if (interruptedAt === 0) {
      interruptedAt = Date.now();
      display.note('Stopping at the best point so far. Press Ctrl-C again to quit without it.');
      controller.abort();
    } else if (Date.now() > interruptedAt + ECHO_MS) process.exit(EXIT_BY_OUTCOME.cancelled);
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  return solver.solve(problem, {
    cancel: controller.signal,
    onProgress: (progress) => display.progress(progress),
  });
}

/** A reader that has seen enough, such as `head`, is no failure. */
function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.on('error', (error: NodeJS.ErrnoException) =>
      error.code === 'EPIPE' ? resolve() : reject(error),
    );
    process.stdout.write(text, (error) => error || resolve());
  });
}
