// From the JSON of a problem to what is stored.
import type { Registry } from '../../src/catalog/registry.js';
import type { Dataset } from '../../src/formats/types.js';
import { InvalidProblem } from '../../src/problem/errors.js';
import type { ProblemLimits } from '../../src/problem/limits.js';
import { parseProblem, referencedDatasets } from '../../src/problem/parse.js';
import type { Problem } from '../../src/problem/types.js';
import { newId } from '../ids.js';
import { type FieldError, invalidProblem } from '../refusal.js';
import type { ResultVectors } from '../result-json.js';
import { blobIdsOf, type BlobMap } from '../store/blobs.js';
import { pack, type Packed, unpack } from '../store/pack.js';
import type { NewSolve } from '../store/submissions.js';
import { isObject } from './body.js';
import { resultBytes } from './result-size.js';

/** What a solve's `problem` field holds. */
export interface Accepted {
  problem: Problem;
  warnings: string[];
  /** It may start from the solution of another member of its batch. */
  isInSeries?: boolean;
}

/** Something of the same tenant that a problem refers to. */
export interface Reference {
  kind: 'dataset' | 'solve';
  id: string;
}

/** A dataset, or the vectors of a solve; or else why there are none. */
export type Fetch = (reference: Reference) => Promise<Packed | string>;

const startFromError = (message: string) => invalidProblem([{ pointer: '/startFrom', message }]);

function blameStartFrom(error: FieldError): FieldError {
  const [isStart, name = 'x'] = /^\/start(?:\/(\D[^/]*)|\/|$)/.exec(error.pointer) ?? [];
  return isStart ? { pointer: '/startFrom', message: `its ${name} ${error.message}` } : error;
}

/** From one model to another, the variables that they share go by name. */
function startOf({ model }: Record<string, unknown>, { x, values }: ResultVectors): unknown {
  const variables = isObject(model) && model.variables;
  if (!values || !isObject(variables)) return x;
  const shared = Object.entries(values).filter(([name]) => Object.hasOwn(variables, name));
  if (shared.length === 0) throw startFromError("that solve's model has none of this model's variables");
  return Object.fromEntries(shared);
}

/** Checks the problems of one request, fetching what they refer to once. */
export class ProblemReader {
  fetchedBytes = 0;
  private readonly datasets = new Map<string, Dataset>();
  private readonly starts = new Map<string, ResultVectors>();
  /** The members of a batch often share their matrices. */
  private earlier?: Problem;

  constructor(
    private readonly registry: Registry,
    private readonly limits: ProblemLimits,
    private readonly fetch: Fetch,
  ) {}

  async read(json: unknown): Promise<Accepted> {
    const { started, multipliers } = await this.withStart(json);
    for (const id of referencedDatasets(json)) {
      const found = this.datasets.has(id) ? null : await this.fetch({ kind: 'dataset', id });
      // The parser names the field that refers to a dataset which is not there.
      if (found && typeof found !== 'string') this.datasets.set(id, this.open(found));
    }
    try {
      const { registry, limits, datasets, earlier } = this;
      const accepted = parseProblem(started, { registry, limits, datasets, earlier });
      this.earlier = accepted.problem;
      if (multipliers?.length === accepted.problem.constraints.length)
        accepted.problem.startMultipliers = multipliers;
      return accepted;
    } catch (error) {
      if (!(error instanceof InvalidProblem)) throw error;
      throw invalidProblem(started === json ? error.errors : error.errors.map(blameStartFrom));
    }
  }

  private open<T>(found: Packed): T {
    for (const bytes of [found.head, ...found.blobs.values()]) this.fetchedBytes += bytes.length;
    return unpack(found);
  }

  /** Replaces `startFrom` by a `start`, and gives the multipliers that go with it. */
  private async withStart(json: unknown): Promise<{ started: unknown } & Partial<ResultVectors>> {
    if (!isObject(json) || !('startFrom' in json)) return { started: json };
    const { startFrom: id, ...rest } = json;
    if (typeof id !== 'string') throw startFromError('must be the id of an earlier solve');
    if (rest.start !== undefined) throw startFromError('cannot be given together with start');
    if (!this.starts.has(id)) {
      const found = await this.fetch({ kind: 'solve', id });
      if (typeof found === 'string') throw startFromError(found);
      const vectors = this.open<ResultVectors>(found);
      if (!vectors.x) throw startFromError('that solve has no x: its problem is infeasible or unbounded');
      this.starts.set(id, vectors);
    }
    const earlier = this.starts.get(id)!;
    return { started: { ...rest, start: startOf(rest, earlier) }, multipliers: earlier.multipliers };
  }
}

/** Adds the problem's blobs to `blobs`, where equal ones merge. */
export function toNewSolve(accepted: Accepted, blobs: BlobMap, blobBytes?: number): NewSolve {
  const { label = null, priority = 'normal', dimension, method, stop } = accepted.problem;
  const packed = pack(accepted, blobBytes);
  for (const [id, bytes] of packed.blobs) blobs.set(id, bytes);
  return {
    id: newId(),
    priority,
    about: { label, dimension, method: method.name, timeLimitSeconds: stop.timeLimitSeconds },
    problem: { head: packed.head, blobIds: blobIdsOf(packed) },
    resultBytes: resultBytes(accepted.problem),
  };
}
