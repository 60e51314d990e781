// The parts of a result that grow with the problem.
import { z } from 'zod';
import { count, named } from './naming.js';

const numbers = () => z.array(z.number());

const Multipliers = named(
  'Multipliers',
  z.object({
    rows: numbers().optional(),
    bounds: numbers().optional(),
    price: z.number().optional().describe('Raising the limit or radius by t changes the minimum by about −t·price.'),
  }),
  { description: 'Of one constraint: ∇f + Σ (Aᵀ·rows + bounds) = 0, positive at an upper limit.' },
);

const rowFields = {
  constraint: count.describe('The position in `constraints`.'),
  row: count.describe('The row of that constraint; for a box, the entry.'),
  name: z.string().nullable().optional(),
};

const ConflictRow = named(
  'ConflictRow',
  z.object({
    ...rowFields,
    kind: z.enum(['row', 'bound']),
    side: z.enum(['lower', 'upper']).describe('Which of its limits takes part.'),
    limit: z.number(),
  }),
);

const Relaxed = named(
  'Relaxed',
  z.object({
    x: numbers(),
    violations: z.array(named('Violation', z.object({ ...rowFields, violation: z.number() }))),
  }),
  { description: 'With `relax`: the x that violates the linear rows least, and the rows that it violates.' },
);

const NamedValue = named('NamedValue', z.union([z.number(), numbers(), z.array(numbers())]), {
  description: 'A number, a vector, or a matrix as a list of rows.',
});

const byName = () => z.record(z.string(), NamedValue).optional();

const Certificate = named(
  'Certificate',
  z.object({
    multipliers: z.array(Multipliers.nullable()).optional().describe('If infeasible: a Farkas proof.'),
    conflict: z
      .array(ConflictRow)
      .optional()
      .describe('A small set of linear rows that cannot hold together.'),
    relaxed: Relaxed.optional(),
    point: numbers().optional().describe('If unbounded: a feasible point.'),
    ray: numbers().optional().describe('A direction from `point` along which the objective improves without limit.'),
    values: z
      .object({ relaxed: byName(), point: byName(), ray: byName() })
      .optional()
      .describe('Of a model: those vectors by variable.'),
  }),
);

const Dual = named('Dual', z.union([NamedValue, z.array(NamedValue)]), {
  description: "A constraint's price, in its shape and with CVXPY's sign. A chain has one for each comparison.",
});

export const ANSWER_FIELDS = {
  x: numbers().nullable().optional().describe('Null if infeasible or unbounded.'),
  variables: z.array(z.string()).nullable().optional().describe("Names for x, from a model or a dataset's columns."),
  multipliers: z
    .array(Multipliers.nullable())
    .nullable()
    .optional()
    .describe('One entry per constraint. Null unless optimal.'),
  certificate: Certificate.nullable().optional().describe('Null unless infeasible or unbounded.'),
  values: z.record(z.string(), NamedValue).nullable().optional().describe("Of a model: each variable's value."),
  duals: z
    .union([z.record(z.string(), Dual), z.array(Dual), z.null()])
    .optional()
    .describe('Of a model: laid out as `subjectTo`. Null unless optimal.'),
};
