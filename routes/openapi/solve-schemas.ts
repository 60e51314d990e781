// The replies about solves. Tests hold real replies to these, with no further fields allowed.
import { z } from 'zod';
import { FAILURE_CODES, PRIORITIES, STATUSES } from '../../jobs/store/records.js';
import { OUTCOMES } from '../../src/methods/types.js';
import { ANSWER_FIELDS } from './answer-schemas.js';
import { count, FieldError, named, nextPage, time } from './naming.js';
import { SOLVE_EXAMPLE, TRACE_EXAMPLE } from './examples.js';

const measure = (description: string) => z.number().nullable().describe(description);
const detail = (description: string) => measure(description).optional();

const Status = named('SolveStatus', z.enum(STATUSES), {
  description: "The job's state. `failed` means that it could not be carried out; `error` says why.",
});

const Outcome = named('Outcome', z.enum(OUTCOMES), {
  description: 'What the mathematics came to. Only `optimal` promises a minimiser.',
});

export const Plan = named(
  'Plan',
  z.object({
    method: z.string(),
    steps: z.array(z.string()).describe("The method's parts, in order."),
    reason: z.string(),
  }),
);

const TraceEntry = named(
  'TraceEntry',
  z.object({
    iteration: count.describe('The number of the iterate, from 0.'),
    objective: measure('Null where it is not finite.'),
    residual: measure('How far the iterate is from stationary.'),
    seconds: z.number(),
    beta: detail('The gradient step.'),
    alpha: detail('The step that the line search accepted.'),
    backtracks: count.optional(),
    level: detail('The level value of `armijo-nearest`.'),
    distance: detail('From `nearestTo`.'),
    phase: z.string().optional().describe('Which part of the plan made the iterate.'),
  }),
  { examples: [TRACE_EXAMPLE] },
);

named(
  'TracePage',
  z.object({
    entries: z.array(TraceEntry),
    next: z.int().min(-1).describe('Pass it as `after` for what follows.'),
    done: z.boolean().describe('The solve has ended, and no entry follows.'),
    status: Status,
  }),
);

const SolveResult = named(
  'SolveResult',
  z.object({
    outcome: Outcome,
    message: z.string().describe('The outcome in words.'),
    objective: measure('The value at x.'),
    residual: measure('‖x − P(x − ∇f(x))‖.'),
    infeasibility: measure('How far x is from satisfying the constraints.'),
    gap: measure('A proven upper bound on `objective` minus the minimum, where there is one.'),
    distance: measure('‖x − nearestTo‖.'),
    distanceLowerBound: measure('No minimiser is nearer to `nearestTo` than this.'),
    plan: Plan,
    iterations: count,
    evaluations: named('Evaluations', z.object({ objective: count, gradient: count, projection: count })),
    seconds: z.number().describe('From the decoded arrays to the answer.'),
    warnings: z.array(z.string()),
    ...ANSWER_FIELDS,
  }),
  { description: '`x` and the fields after it are absent in lists, batches and events, and with `x=false`.' },
);

const SolveError = named(
  'SolveError',
  z.object({ code: z.enum(FAILURE_CODES), message: z.string(), errors: z.array(FieldError).optional() }),
);

const solveFields = {
  id: z.string(),
  status: Status,
  label: z.string().nullable(),
  priority: z.enum(PRIORITIES),
  batch: z.string().nullable().describe('The id of its batch.'),
  dimension: count,
  method: z.string().describe('The name of the method asked for.'),
  attempts: count.describe('How often it has been started.'),
  createdAt: time,
  startedAt: time.nullable(),
  finishedAt: time.nullable(),
  expiresAt: time.nullable().describe('When it will be deleted. Null until it has ended.'),
  progress: TraceEntry.nullable().describe('The latest iterate.'),
  error: SolveError.nullable(),
  result: SolveResult.nullable().describe('Null until it ends, and if it failed or was cancelled with no point.'),
};

const Solve = named('Solve', z.object(solveFields), { examples: [SOLVE_EXAMPLE] });

named('SolveList', z.object({ items: z.array(Solve), next: nextPage }));

const BatchSolve = named(
  'BatchSolve',
  z.object({ index: count.describe('Its place in the request.'), ...solveFields }),
);

named(
  'Batch',
  z.object({
    id: z.string(),
    label: z.string().nullable(),
    createdAt: time,
    done: z.boolean().describe('Every solve has ended.'),
    total: count.describe('How many solves were submitted.'),
    counts: z.object(Object.fromEntries(STATUSES.map((status) => [status, count]))),
    expiresAt: time.nullable().describe('When its last solve will be deleted, and the batch with it.'),
    solves: z.array(BatchSolve).describe('In the order of the request, less those deleted or expired.'),
  }),
);
