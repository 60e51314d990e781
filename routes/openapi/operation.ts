// The parts from which the routes' descriptions are made.
import { PROBLEM_JSON } from '../errors.js';

/** An OpenAPI operation, less its parameters, which come from the route's own schemas. */
export interface Operation {
  operationId: string;
  tags: string[];
  summary: string;
  description?: string;
  requestBody?: object;
  responses: Record<string, object>;
}

const ERRORS = {
  400: ['BadRequest', 'A parameter is invalid, or the body is not JSON.'],
  401: ['Unauthorized', 'The service requires an API key, and none or an unknown one was sent.'],
  403: ['Forbidden', 'The service has no API keys, and the request comes from a page of another origin.'],
  404: ['NotFound', 'It does not exist, has expired, or belongs to another tenant.'],
  409: ['Conflict', 'The request does not fit what is stored.'],
  413: ['TooLarge', 'The body is past a limit, which `detail` names.'],
  415: ['UnsupportedEncoding', 'The Content-Encoding is not gzip.'],
  422: ['Invalid', 'The problem or file is invalid. `errors` says where and why.'],
  429: ['TooManyRequests', 'A rate limit or a quota is reached, which `detail` names.'],
  500: ['InternalError', 'A fault of the service.'],
  503: ['Unavailable', 'Redis is down or full, or the queue is full.'],
} as const;
type ErrorStatus = keyof typeof ERRORS;

export const BODY_ERRORS: ErrorStatus[] = [413, 415, 422];
const API_ERRORS: ErrorStatus[] = [400, 401, 403, 429, 500, 503];

export const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
export const text = (type: string) => ({ [type]: { schema: { type: 'string' } } });
export const jsonContent = (name: string) => ({ 'application/json': { schema: ref(name) } });
export const json = (name: string, description: string) => ({ description, content: jsonContent(name) });

const header = (description: string, type = 'string') => ({ description, schema: { type } });

/** The reply to a request that makes something. */
export const made = (name: string, description: string) => ({
  ...json(name, description),
  headers: { Location: header('Where to read it.') },
});

export const ERROR_RESPONSES = Object.fromEntries(
  Object.entries(ERRORS).map(([status, [name, description]]) => {
    const canRetry = status === '429' || status === '503';
    const headers = canRetry ? { 'Retry-After': header('Seconds until it is worth trying again.', 'integer') } : undefined;
    return [name, { description, headers, content: { [PROBLEM_JSON]: { schema: ref('ApiError') } } }];
  }),
);

type Draft = Omit<Operation, 'operationId' | 'tags'> & { errors?: ErrorStatus[] };

/** Route configs by operation id. Each can give the `shared` errors as well as its own. */
export function operations<Id extends string>(tag: string, drafts: Record<Id, Draft>, shared = API_ERRORS) {
  const entries = Object.entries<Draft>(drafts).map(([operationId, { errors = [], ...draft }]) => {
    const refs = [...shared, ...errors].map((status) => [status, { $ref: `#/components/responses/${ERRORS[status][0]}` }]);
    const responses = { ...draft.responses, ...Object.fromEntries(refs) };
    return [operationId, { operation: { operationId, tags: [tag], ...draft, responses } }];
  });
  return Object.fromEntries(entries) as Record<Id, { operation: Operation }>;
}
