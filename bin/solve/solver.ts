import type { ResultJson } from '../../jobs/result-json.js';
import type { DatasetOptions } from '../../src/formats/dataset.js';
import type { TraceEntry } from '../../sdk/index.js';

export type JsonObject = Record<string, unknown>;
export type Progress = Pick<TraceEntry, 'iteration' | 'objective' | 'residual' | 'phase'>;

export interface SolveControls {
  onProgress(progress: Progress): void;
  /** Once aborted, the solve ends with its best point. */
  cancel: AbortSignal;
}

/** Where a problem is solved: in this process, or on a server. Faults of the input are `BadInput`. */
export interface Solver {
  addDataset(
    bytes: Uint8Array,
    name: string,
    options: DatasetOptions,
  ): Promise<{ id: string; warnings: string[] }>;
  solve(problem: JsonObject, controls: SolveControls): Promise<ResultJson>;
  /** Lets go of the datasets. */
  release(): Promise<void>;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
