import type { ResultJson } from '../../jobs/result-json.js';
import { ApiError, Nearpoint, type Problem, SolveError } from '../../sdk/index.js';
import type { DatasetOptions } from '../../src/formats/dataset.js';
import type { Display } from './display.js';
import { BadInput, CommandError, EXIT_BY_OUTCOME } from './exit.js';
import type { JsonObject, SolveControls, Solver } from './solver.js';

export class RemoteSolver implements Solver {
  private readonly client: Nearpoint;
  private readonly uploaded: string[] = [];

  constructor(
    url: string,
    apiKey: string | undefined,
    private readonly display: Display,
  ) {
    this.client = new Nearpoint({ url, apiKey });
  }

  async addDataset(bytes: Uint8Array, name: string, options: DatasetOptions) {
    this.display.status(`uploading ${name}`);
    const dataset = await this.client.uploadDataset(bytes, { ...options, name }).catch((error: unknown) => {
      const refused = error instanceof ApiError && INPUT_STATUSES.includes(error.status);
      throw refused
        ? new BadInput(`${name}: ${error.errors[0]?.message ?? error.message}`)
        : explained(error);
    });
    this.uploaded.push(dataset.id);
    return dataset;
  }

  async solve(problem: JsonObject, { onProgress, cancel }: SolveControls): Promise<ResultJson> {
    try {
      this.display.status('submitting');
      const { id } = await this.client.submit(problem as Problem);
      this.display.note(`submitted as solve ${id}`);
      this.display.status('queued');
      const { result } = await this.client.wait(id, { onProgress, cancelOn: cancel });
      return result as ResultJson;
    } catch (error) {
      throw explained(error);
    }
  }

  /** A dataset that cannot be deleted now expires by itself. */
  async release(): Promise<void> {
    const signal = AbortSignal.timeout(2000);
    await Promise.allSettled(this.uploaded.map((id) => this.client.deleteDataset(id, { signal })));
  }
}

const INPUT_STATUSES = [400, 413, 422];

function explained(error: unknown): unknown {
  if (!(error instanceof ApiError || error instanceof SolveError)) return error;
  if (error.errors.length > 0) return BadInput.fromFields(error.errors);
  if (error instanceof SolveError) {
    return error.solve.status === 'cancelled'
      ? new CommandError(error.message, EXIT_BY_OUTCOME.cancelled)
      : error;
  }
  if (error.status === 401)
    return new Error(`${error.message} Give a key with --api-key or NEARPOINT_API_KEY.`);
  return INPUT_STATUSES.includes(error.status) ? new BadInput(error.message) : error;
}
