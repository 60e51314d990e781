// Every error is an RFC 9457 problem document.
import { STATUS_CODES } from 'node:http';
import type { FastifyError, FastifyReply, FastifyRequest, FastifySchemaCompiler } from 'fastify';
import type { z } from 'zod';
import { escapeToken } from '../jobs/intake/overrides.js';
import { describeErrors, Refusal, type RefusalCode } from '../jobs/refusal.js';

export const STATUS_OF: Record<RefusalCode | 'internal', number> = {
  'bad-request': 400,
  unauthorized: 401,
  forbidden: 403,
  'not-found': 404,
  conflict: 409,
  'too-large': 413,
  'unsupported-encoding': 415,
  'invalid-problem': 422,
  'invalid-file': 422,
  'rate-limited': 429,
  'quota-exceeded': 429,
  internal: 500,
  busy: 503,
  unavailable: 503,
};

export const PROBLEM_JSON = 'application/problem+json';

function refusalFor(error: FastifyError | Refusal): Refusal | null {
  if (error instanceof Refusal) return error;
  const status = error.statusCode ?? 500;
  return status < 500 ? new Refusal(status === 404 ? 'not-found' : 'bad-request', error.message) : null;
}

export function sendError(error: FastifyError | Refusal, request: FastifyRequest, reply: FastifyReply) {
  const refusal = refusalFor(error);
  if (!refusal) request.log.error({ stack: error.stack }, 'request failed');
  const code = refusal?.code ?? 'internal';
  const status = STATUS_OF[code];
  if (status === 429 || status === 503) reply.header('retry-after', refusal?.details.retryAfterSeconds ?? 1);
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  return reply
    .code(status)
    .type(PROBLEM_JSON)
    .send({
      type: 'about:blank',
      title: STATUS_CODES[status],
      status,
      code,
      detail: refusal?.message ?? 'The service failed. Its log has the cause, under this request id.',
      errors: refusal?.details.errors,
      requestId: request.id,
    });
}

export function badParameters({ issues }: z.ZodError): Refusal {
  const errors = issues.map(({ path, message }) => ({
    pointer: path.map((token) => `/${escapeToken(String(token))}`).join(''),
    message,
  }));
  const named = errors.map((error) => ({ ...error, pointer: error.pointer.slice(1) || 'Parameters' }));
  return new Refusal('bad-request', describeErrors(named), { errors });
}

/** Checks a request's query or headers against a zod schema. */
export const checkParameters: FastifySchemaCompiler<z.ZodType> =
  ({ schema }) =>
  (data) => {
    const parsed = schema.safeParse(data);
    return parsed.success ? { value: parsed.data } : { error: badParameters(parsed.error) };
  };
