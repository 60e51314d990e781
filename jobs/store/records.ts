// Solves as the API shows them, and how they are read from their hashes.
import type { TraceEntry } from '../../src/methods/types.js';
import type { FieldError } from '../refusal.js';
import type { ResultSummary } from '../result-json.js';

export const STATUSES = ['queued', 'running', 'completed', 'cancelled', 'failed'] as const;
export type Status = (typeof STATUSES)[number];

export const PRIORITIES = ['low', 'normal', 'high'] as const;
export type Priority = (typeof PRIORITIES)[number];

export const FAILURE_CODES = ['invalid-problem', 'crashed', 'unresponsive', 'worker-lost'] as const;

/** Of the histograms in the statistics. */
export const SECONDS_BUCKETS = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300, 1800];

const TRACE_CUT = 'Part of the trace was not kept, for lack of room (NEARPOINT_MAX_TENANT_MB, or Redis).';

export interface SolveFailure {
  code: (typeof FAILURE_CODES)[number];
  message: string;
  errors?: FieldError[];
}

/** What is known of a solve from its problem. */
export interface About {
  label: string | null;
  dimension: number;
  method: string;
  timeLimitSeconds: number;
}

export interface Solve extends Omit<About, 'timeLimitSeconds'> {
  id: string;
  status: Status;
  priority: Priority;
  batch: string | null;
  attempts: number;
  createdAt: string;
  startedAt: string | null;
  finishedAt: string | null;
  expiresAt: string | null;
  progress: TraceEntry | null;
  result: ResultSummary | null;
  error: SolveFailure | null;
}

export interface Page<T> {
  items: T[];
  next: string | null;
}

/** In the order that `solveFrom` reads them. */
export const SOLVE_FIELDS = [
  'tenant',
  'status',
  'about',
  'priority',
  'batch',
  'attempts',
  'createdAt',
  'startedAt',
  'finishedAt',
  'expiresAt',
  'progress',
  'result',
  'error',
  'traceCut',
] as const;

export type Field = Buffer | string | number | null | undefined;
export type SolveFields = Partial<Record<(typeof SOLVE_FIELDS)[number], Field>>;

export const hasEnded = (status: Status) => status !== 'queued' && status !== 'running';
export const timeFrom = (field: Field) => new Date(Number(String(field))).toISOString();
export const jsonFrom = <T>(field: Field) => JSON.parse(String(field)) as T;

export const nameFields = (values: Field[]): SolveFields =>
  Object.fromEntries(SOLVE_FIELDS.map((name, i) => [name, values[i]]));

export function solveFrom(id: string, fields: SolveFields): Solve {
  const optional = <T>(field: Field, read: (field: Field) => T) => (field ? read(field) : null);
  const { label, dimension, method } = jsonFrom<About>(fields.about);
  const result = optional(fields.result, jsonFrom<ResultSummary>);
  if (fields.traceCut) result?.warnings.push(TRACE_CUT);
  return {
    id,
    status: String(fields.status) as Status,
    label,
    priority: String(fields.priority) as Priority,
    batch: optional(fields.batch, String),
    dimension,
    method,
    attempts: Number(String(fields.attempts ?? 0)),
    createdAt: timeFrom(fields.createdAt),
    startedAt: optional(fields.startedAt, timeFrom),
    finishedAt: optional(fields.finishedAt, timeFrom),
    expiresAt: optional(fields.expiresAt, timeFrom),
    progress: optional(fields.progress, jsonFrom<TraceEntry>),
    error: optional(fields.error, jsonFrom<SolveFailure>),
    result,
  };
}
