import createClient, { type Client } from 'openapi-fetch';
import { encodeBinary, encodeBody } from './encode.js';
import { marking, SolveError } from './errors.js';
import { ACCEPT_FORM, readSolve, unwrap } from './replies.js';
import { type Fetch, pause, withRetries } from './retry.js';
import type {
  AnyProblem,
  Batch,
  BatchRequest,
  components,
  Dataset,
  DatasetOptions,
  FileContent,
  FinishedSolve,
  paths,
  Solve,
  TraceEntry,
} from './types.js';

export interface ClientOptions {
  /** May end in a path prefix. Default: http://127.0.0.1:3000. */
  url?: string;
  apiKey?: string;
  /** How often a request that is safe to repeat is tried again. Default: 5. */
  retries?: number;
  /** `false` keeps to JSON, with base64, for a gateway that passes no multipart forms. */
  binary?: boolean;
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

export interface BatchWaitOptions extends CallOptions {
  /** Called about once a second until all its solves have ended. */
  onProgress?(batch: Batch): void;
  /** Cancels the unfinished solves. The call still resolves. */
  cancelOn?: AbortSignal;
}

/** A small solve then takes one request, and the id of a long one is known before an outage can lose it. */
const FIRST_WAIT_SECONDS = 0.05;
const LONG_WAIT_SECONDS = 25;
const TRACE_POLL_MS = 250;

export class Nearpoint {
  /** Every route, typed, with the same key, encoding and retries. Its calls return `{ data, error }`. */
  readonly api: Client<paths>;
  /** For the calls whose reply is a solve with its vectors. */
  private readonly withVectors: { headers: Record<string, string>; parseAs: 'stream' };

  constructor({
    url = 'http://127.0.0.1:3000',
    apiKey,
    retries = 5,
    binary = true,
    fetch,
  }: ClientOptions = {}) {
    this.withVectors = { headers: binary ? { Accept: ACCEPT_FORM } : {}, parseAs: 'stream' };
    this.api = createClient<paths>({
      baseUrl: url,
      headers: apiKey ? { Authorization: `Bearer ${apiKey}` } : {},
      bodySerializer: binary ? encodeBinary : encodeBody,
      fetch: withRetries(fetch ?? ((request) => globalThis.fetch(request)), retries),
    });
  }

  /** Submits a problem and waits for its outcome. */
  async solve(problem: AnyProblem, options: SubmitOptions & WaitOptions = {}): Promise<FinishedSolve> {
    const solve = await this.post(problem, options, FIRST_WAIT_SECONDS);
    return hasEnded(solve) ? finished(solve) : this.wait(solve.id, options);
  }

  /** Queues a problem, and returns at once. */
  submit(problem: AnyProblem, options: SubmitOptions = {}): Promise<Solve> {
    return this.post(problem, options);
  }

  async wait(id: string, { onProgress, cancelOn, signal }: WaitOptions = {}): Promise<FinishedSolve> {
    const wait = onProgress || cancelOn ? 1 : LONG_WAIT_SECONDS;
    for (;;) {
      const reading = cancelOn?.aborted ? this.cancel(id, { signal }) : this.read(id, wait, signal);
      const solve = await reading.catch(marking({ solveId: id }));
      if (hasEnded(solve)) return finished(solve);
      if (solve.progress) onProgress?.(solve.progress);
    }
  }

  get(id: string, { signal }: CallOptions = {}): Promise<Solve> {
    return this.read(id, undefined, signal);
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
    const request = { ...this.withVectors, params: { path: { id } }, signal };
    return readSolve(this.api.POST('/v1/solves/{id}/cancel', request), signal);
  }

  async delete(id: string, { signal }: CallOptions = {}): Promise<void> {
    await unwrap(this.api.DELETE('/v1/solves/{id}', { params: { path: { id } }, signal }));
  }

  /** Checks a problem without solving it. */
  validate(problem: AnyProblem, { signal }: CallOptions = {}) {
    return unwrap(this.api.POST('/v1/validate', { body: problem as ProblemJson, signal }));
  }

  /** Submits a batch and waits for it. Its solves come with their vectors. */
  async solveBatch(request: BatchRequest, options: SubmitOptions & BatchWaitOptions = {}): Promise<Batch> {
    return this.waitBatch((await this.submitBatch(request, options)).id, options);
  }

  submitBatch(
    request: BatchRequest,
    { idempotencyKey = randomKey(), signal }: SubmitOptions = {},
  ): Promise<Batch> {
    const headers = { 'Idempotency-Key': idempotencyKey };
    const call = this.api.POST('/v1/batches', { headers, body: request as BatchJson, signal });
    return unwrap(call).catch(marking({ idempotencyKey }));
  }

  waitBatch(id: string, options: BatchWaitOptions = {}): Promise<Batch> {
    return this.followBatch(id, options).catch(marking({ batchId: id }));
  }

  /** Its solves come without their vectors. */
  getBatch(id: string, { signal }: CallOptions = {}): Promise<Batch> {
    return unwrap(this.api.GET('/v1/batches/{id}', { params: { path: { id } }, signal }));
  }

  cancelBatch(id: string, { signal }: CallOptions = {}): Promise<Batch> {
    return unwrap(this.api.POST('/v1/batches/{id}/cancel', { params: { path: { id } }, signal }));
  }

  async deleteBatch(id: string, { signal }: CallOptions = {}): Promise<void> {
    await unwrap(this.api.DELETE('/v1/batches/{id}', { params: { path: { id } }, signal }));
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

  /** Turns a model file, such as MPS, into a problem. */
  convert(file: FileContent, { signal }: CallOptions = {}) {
    return unwrap(this.api.POST('/v1/convert', { ...fileBody(file), signal }));
  }

  private post(
    problem: AnyProblem,
    { idempotencyKey = randomKey(), signal }: SubmitOptions,
    wait?: number,
  ): Promise<Solve> {
    const headers = { 'Idempotency-Key': idempotencyKey };
    const request = {
      ...this.withVectors,
      params: { query: { wait } },
      body: problem as ProblemJson,
      signal,
    };
    const call = this.api.POST('/v1/solves', { ...request, headers: { ...request.headers, ...headers } });
    return readSolve(call, signal).catch(marking({ idempotencyKey }));
  }

  private read(id: string, wait?: number, signal?: AbortSignal): Promise<Solve> {
    const request = { ...this.withVectors, params: { path: { id }, query: { wait } }, signal };
    return readSolve(this.api.GET('/v1/solves/{id}', request), signal);
  }

  private async followBatch(id: string, { onProgress, cancelOn, signal }: BatchWaitOptions): Promise<Batch> {
    const params = { path: { id }, query: { wait: onProgress || cancelOn ? 1 : LONG_WAIT_SECONDS } };
    const read = () =>
      cancelOn?.aborted
        ? this.cancelBatch(id, { signal })
        : unwrap(this.api.GET('/v1/batches/{id}', { params, signal }));
    let batch: Batch;
    while (!(batch = await read()).done) onProgress?.(batch);
    for (const solve of batch.solves)
      if (solve.result) Object.assign(solve, await this.get(solve.id, { signal }));
    return batch;
  }
}

type TracePage = components['schemas']['TracePage'];
/** What requests are once their typed arrays have been encoded. */
type ProblemJson = components['schemas']['AnyProblem'];
type BatchJson = components['schemas']['BatchRequest'];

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
