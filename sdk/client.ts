import createClient, { type Client } from 'openapi-fetch';
import { encodeBody } from './encode.js';
import { ApiError, SolveError } from './errors.js';
import { type Fetch, pause, withRetries } from './retry.js';
import type {
  components,
  Dataset,
  DatasetOptions,
  FileContent,
  FinishedSolve,
  paths,
  Problem,
  Solve,
  TraceEntry,
} from './types.js';

export interface ClientOptions {
  /** Default: http://127.0.0.1:3000. */
  url?: string;
  apiKey?: string;
  /** How often a request that is safe to repeat is tried again. Default: 5. */
  retries?: number;
  fetch?: Fetch;
}

export interface CallOptions {
  /** Abandons the call. A solve that was already accepted goes on. */
  signal?: AbortSignal;
}

export interface SubmitOptions extends CallOptions {
  /** Default: a new random key. With your own, a restarted program finds the same solve again. */
  idempotencyKey?: string;
}

export interface WaitOptions extends CallOptions {
  /** Called about once a second while the solve runs. */
  onProgress?(progress: TraceEntry): void;
  /** Cancels the solve. The call still resolves, with the best point so far. */
  cancelOn?: AbortSignal;
}

const LONG_WAIT_SECONDS = 25;
const TRACE_POLL_MS = 250;

export class Nearpoint {
  /** Every route, typed, with the same key, encoding and retries. Its calls return `{ data, error }`. */
  readonly api: Client<paths>;

  constructor({ url = 'http://127.0.0.1:3000', apiKey, retries = 5, fetch }: ClientOptions = {}) {
    this.api = createClient<paths>({
      baseUrl: url,
      headers: apiKey ? { Authorization: `Bearer ${apiKey}` } : {},
      bodySerializer: encodeBody,
      fetch: withRetries(fetch ?? ((request) => globalThis.fetch(request)), retries),
    });
  }

  /** Submits a problem and waits for its outcome. */
  async solve(problem: Problem, options: SubmitOptions & WaitOptions = {}): Promise<FinishedSolve> {
    const isWatched = options.onProgress ?? options.cancelOn;
    const solve = await this.post(problem, options, isWatched ? undefined : LONG_WAIT_SECONDS);
    return hasEnded(solve) ? finished(solve) : this.wait(solve.id, options);
  }

  /** Queues a problem, and returns at once. */
  submit(problem: Problem, options: SubmitOptions = {}): Promise<Solve> {
    return this.post(problem, options);
  }

  async wait(id: string, { onProgress, cancelOn, signal }: WaitOptions = {}): Promise<FinishedSolve> {
    const query = { wait: onProgress || cancelOn ? 1 : LONG_WAIT_SECONDS };
    for (;;) {
      const solve = cancelOn?.aborted
        ? await this.cancel(id, { signal })
        : await unwrap(this.api.GET('/v1/solves/{id}', { params: { path: { id }, query }, signal }));
      if (hasEnded(solve)) return finished(solve);
      if (solve.progress) onProgress?.(solve.progress);
    }
  }

  get(id: string, { signal }: CallOptions = {}): Promise<Solve> {
    return unwrap(this.api.GET('/v1/solves/{id}', { params: { path: { id } }, signal }));
  }

  /** Yields the trace from its start, live, until the solve ends. */
  async *trace(id: string, { signal }: CallOptions = {}): AsyncGenerator<TraceEntry, void> {
    for (let after: number | undefined; ;) {
      const params = { path: { id }, query: { after } };
      const page = (await unwrap(this.api.GET('/v1/solves/{id}/trace', { params, signal }))) as TracePage;
      yield* page.entries;
      if (page.done) return;
      after = page.next;
      await pause(TRACE_POLL_MS, signal);
    }
  }

  cancel(id: string, { signal }: CallOptions = {}): Promise<Solve> {
    return unwrap(this.api.POST('/v1/solves/{id}/cancel', { params: { path: { id } }, signal }));
  }

  async delete(id: string, { signal }: CallOptions = {}): Promise<void> {
    await unwrap(this.api.DELETE('/v1/solves/{id}', { params: { path: { id } }, signal }));
  }

  /** Checks a problem without solving it. */
  validate(problem: Problem, { signal }: CallOptions = {}) {
    return unwrap(this.api.POST('/v1/validate', { body: problem as ProblemJson, signal }));
  }

  uploadDataset(
    file: FileContent,
    { signal, ...query }: DatasetOptions & CallOptions = {},
  ): Promise<Dataset> {
    return unwrap(this.api.POST('/v1/datasets', { params: { query }, ...fileBody(file), signal }));
  }

  async deleteDataset(id: string, { signal }: CallOptions = {}): Promise<void> {
    await unwrap(this.api.DELETE('/v1/datasets/{id}', { params: { path: { id } }, signal }));
  }

  /** Turns an MPS or QPS file into a problem. */
  convert(file: FileContent, { signal }: CallOptions = {}) {
    return unwrap(this.api.POST('/v1/convert', { ...fileBody(file), signal }));
  }

  private post(
    problem: Problem,
    { idempotencyKey = randomKey(), signal }: SubmitOptions,
    wait?: number,
  ): Promise<Solve> {
    const headers = { 'Idempotency-Key': idempotencyKey };
    return unwrap(
      this.api.POST('/v1/solves', {
        params: { query: { wait } },
        headers,
        body: problem as ProblemJson,
        signal,
      }),
    );
  }
}

type TracePage = components['schemas']['TracePage'];
/** What a problem is once `encodeBody` has written its typed arrays. */
type ProblemJson = components['schemas']['Problem'];

async function unwrap<Data>(
  call: Promise<{ data?: Data; error?: unknown; response: Response }>,
): Promise<Data> {
  const { data, error, response } = await call;
  if (!response.ok) throw new ApiError(response, error);
  return data as Data;
}

/** The generated types call a binary body a string. */
function fileBody(file: FileContent) {
  return {
    body: file as string,
    bodySerializer: () => file,
    headers: { 'Content-Type': 'application/octet-stream' },
  };
}

function hasEnded({ status }: Solve): boolean {
  return status !== 'queued' && status !== 'running';
}

function finished(solve: Solve): FinishedSolve {
  if (!solve.result) throw new SolveError(solve);
  return solve as FinishedSolve;
}

/** Not crypto.randomUUID, which pages served over plain HTTP lack. */
function randomKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join('-');
}
