import type { ProblemError } from '../src/problem/errors.js';

export type FieldError = ProblemError;

export type RefusalCode =
  | 'bad-request'
  | 'unauthorized'
  | 'forbidden'
  | 'not-found'
  | 'conflict'
  | 'too-large'
  | 'unsupported-encoding'
  | 'invalid-problem'
  | 'invalid-file'
  | 'rate-limited'
  | 'quota-exceeded'
  | 'busy'
  | 'unavailable';

/** A request that is turned down for a stated reason, as opposed to a fault of the service. */
export class Refusal extends Error {
  constructor(
    readonly code: RefusalCode,
    message: string,
    readonly details: { errors?: FieldError[]; retryAfterSeconds?: number } = {},
  ) {
    super(message);
  }
}

export function describeErrors(errors: FieldError[]): string {
  const [{ pointer, message }] = errors;
  const more = errors.length > 1 ? ` (and ${errors.length - 1} more)` : '';
  return `${pointer || 'The body'}: ${message}${more}`;
}

export const invalidProblem = (errors: FieldError[]) =>
  new Refusal('invalid-problem', describeErrors(errors), { errors });

export const notFound = (kind: 'solve' | 'batch' | 'dataset') =>
  new Refusal('not-found', `There is no such ${kind}. It may have expired or been deleted.`);

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));
