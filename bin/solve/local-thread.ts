import { parentPort, workerData } from 'node:worker_threads';
import { engineRoom } from '../../jobs/memory.js';
import { loadRegistry, pluginSpecifiers } from '../../jobs/plugins.js';
import { type ResultJson, resultToJson } from '../../jobs/result-json.js';
import type { Dataset } from '../../src/formats/types.js';
import { InvalidProblem } from '../../src/problem/errors.js';
import { DEFAULT_LIMITS } from '../../src/problem/limits.js';
import { parseProblem } from '../../src/problem/parse.js';
import { solve } from '../../src/solve.js';
import type { JsonObject, Progress } from './solver.js';

export interface ThreadInput {
  problem: JsonObject;
  datasets: Map<string, Dataset>;
  /** Shared; set to 1 to cancel. */
  cancelled: Int32Array;
}

export type ThreadMessage =
  { progress: Progress } | { result: ResultJson } | { errors: InvalidProblem['errors'] };

const PROGRESS_SECONDS = 0.1;

const send = (message: ThreadMessage) => parentPort?.postMessage(message);

async function solveInput({ problem: json, datasets, cancelled }: ThreadInput): Promise<ResultJson> {
  const registry = await loadRegistry(pluginSpecifiers(process.env.NEARPOINT_PLUGINS));
  const { problem, warnings } = parseProblem(json, { registry, datasets });
  datasets.clear();
  let reportedAt = -Infinity;
  const result = solve(
    problem,
    {
      memoryLimitBytes: engineRoom(problem, registry, DEFAULT_LIMITS.maxMemoryBytes),
      isCancelled: () => Atomics.load(cancelled, 0) === 1,
      mayUseSpareCore: () => true,
      onIteration(progress) {
        if (progress.seconds < reportedAt + PROGRESS_SECONDS) return;
        reportedAt = progress.seconds;
        send({ progress });
      },
    },
    registry,
  );
  return resultToJson({ ...result, warnings: [...warnings, ...result.warnings] });
}

try {
  send({ result: await solveInput(workerData) });
} catch (error) {
  if (!(error instanceof InvalidProblem)) throw error;
  send({ errors: error.errors });
}
