import { Worker } from 'node:worker_threads';
import type { ResultJson } from '../../jobs/result-json.js';
import { type DatasetOptions, loadDataset } from '../../src/formats/dataset.js';
import { type Dataset, FormatError } from '../../src/formats/types.js';
import { BadInput } from './exit.js';
import { MAX_FILE_BYTES } from './input.js';
import type { ThreadInput, ThreadMessage } from './local-thread.js';
import type { JsonObject, SolveControls, Solver } from './solver.js';

/** Solves in a thread, since a solve is synchronous and this one has to stay free to hear Ctrl-C. */
export class LocalSolver implements Solver {
  private readonly datasets = new Map<string, Dataset>();

  async addDataset(bytes: Uint8Array, name: string, options: DatasetOptions) {
    try {
      const dataset = await loadDataset(bytes, { ...options, maxBytes: MAX_FILE_BYTES });
      const id = this.datasets.has(name) ? `${name} (${this.datasets.size})` : name;
      this.datasets.set(id, dataset);
      return { id, warnings: dataset.warnings };
    } catch (error) {
      throw error instanceof FormatError ? new BadInput(`${name}: ${error.message}`) : error;
    }
  }

  solve(problem: JsonObject, { onProgress, cancel }: SolveControls): Promise<ResultJson> {
    const cancelled = new Int32Array(new SharedArrayBuffer(4));
    cancel.addEventListener('abort', () => Atomics.store(cancelled, 0, 1));
    const workerData: ThreadInput = { problem, datasets: this.datasets, cancelled };
    const transferList = [...this.datasets.values()].map(({ matrix }) => matrix.values.buffer as ArrayBuffer);
    const thread = new Worker(new URL('./local-thread.js', import.meta.url), {
      workerData,
      transferList,
      stdout: true,
    });
    // Whatever a plugin prints must not mix with the result.
    thread.stdout.pipe(process.stderr, { end: false });
    return new Promise<ResultJson>((resolve, reject) => {
      thread.on('error', reject);
      thread.on('exit', () => reject(new Error('the solver stopped without a result')));
      thread.on('message', (message: ThreadMessage) => {
        if ('progress' in message) onProgress(message.progress);
        else if ('result' in message) resolve(message.result);
        else reject(BadInput.fromFields(message.errors));
      });
    }).finally(() => thread.terminate());
  }

  async release(): Promise<void> {
    this.datasets.clear();
  }
}
