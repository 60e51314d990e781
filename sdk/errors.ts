import type { FieldError, Solve } from './types.js';

export class NearpointError extends Error {
  override name = 'NearpointError';
  /** The solve that was accepted before the error. `wait(solveId)` takes it up again. */
  declare solveId?: string;
  /** Likewise, for `waitBatch`. */
  declare batchId?: string;
  /** Of a submission that failed. Repeating the call under it never starts the work twice. */
  declare idempotencyKey?: string;
}

/** A `catch` handler that tells an error how its work can be found again. */
export const marking =
  (work: Pick<NearpointError, 'solveId' | 'batchId' | 'idempotencyKey'>) =>
  (error: unknown): never => {
    throw error instanceof NearpointError ? Object.assign(error, work) : error;
  };

/** The server could not be reached, even after retries. */
export class ConnectionError extends NearpointError {
  override name = 'ConnectionError';
}

/** The server refused a request. */
export class ApiError extends NearpointError {
  override name = 'ApiError';
  readonly status: number;
  /** The server's name for the cause, such as "invalid-problem"; null if a proxy answered instead. */
  readonly code: string | null;
  /** For an invalid problem or file: what is wrong, and where. */
  readonly errors: FieldError[];

  constructor(response: Response, body: unknown) {
    const { detail, code, errors } = Object(body) as {
      detail?: string;
      code?: string;
      errors?: FieldError[];
    };
    super(detail ?? `${response.url} answered ${response.status} ${response.statusText}`.trim());
    this.status = response.status;
    this.code = code ?? null;
    this.errors = errors ?? [];
  }
}

/** A solve was accepted but ended with no result. An outcome such as `infeasible` is a result, not an error. */
export class SolveError extends NearpointError {
  override name = 'SolveError';
  readonly errors: FieldError[];

  constructor(readonly solve: Solve) {
    super(solve.error?.message ?? `The solve was ${solve.status} before it had a result.`);
    this.solveId = solve.id;
    this.errors = solve.error?.errors ?? [];
  }
}
