import { z } from 'zod';
import { COLUMN_KINDS } from '../../src/formats/select/column.js';
import { DATASET_FORMATS } from '../../src/formats/types.js';
import { STATUS_OF } from '../errors.js';
import { BATCH_EXAMPLE, ERROR_EXAMPLE } from './examples.js';
import { count, FieldError, named, nextPage, time } from './naming.js';
import { Plan } from './solve-schemas.js';

/** Stand for components that come from the registry. */
const Problem = named('Problem', z.unknown());
const AnyProblem = named('AnyProblem', z.unknown());
const Stop = named('Stop', z.unknown());

const names = z.array(z.string());
const anyObject = () => z.record(z.string(), z.unknown());

named(
  'ApiError',
  z.object({
    type: z.string(),
    title: z.string(),
    status: z.int().min(400).max(599),
    code: z.enum(Object.keys(STATUS_OF)).describe('The kind of error, for programs.'),
    detail: z.string().describe('The cause, for people.'),
    errors: z.array(FieldError).optional(),
    requestId: z.string().describe("The request's id in the service's log."),
  }),
  { description: 'An RFC 9457 problem document.', examples: [ERROR_EXAMPLE] },
);

named(
  'BatchRequest',
  z.object({
    problems: z.array(AnyProblem).min(1).optional(),
    problem: AnyProblem.optional(),
    overrides: z
      .array(anyObject())
      .min(1)
      .optional()
      .describe("One solve each. A key is a field's name or a JSON Pointer into `problem`; null removes. `data` changes the named data of a model."),
    warmStart: z.boolean().optional().describe("Whether a solve may start from another's solution. Default: true with `overrides`, else false."),
    label: z.string().nullable().optional().describe('Also the label of solves that have none.'),
  }),
  { description: 'Either `problems`, or `problem` and `overrides`.', examples: [BATCH_EXAMPLE] },
);

const Lowered = named(
  'Lowered',
  z.object({
    problem: Problem,
    sign: z.int().describe('−1 for `maximize`, else 1.'),
    constant: z.number().describe("The model's objective is sign × the problem's + constant."),
  }),
  { description: 'The catalog problem that a model becomes.' },
);

named(
  'Validation',
  z.object({
    valid: z.boolean().describe('Always true: an invalid problem gets 422.'),
    dimension: count,
    warnings: names,
    plan: Plan,
    stop: Stop,
    estimatedBytes: count.describe('The memory that the solve needs, with the first engine\'s factorisation.'),
    lowered: Lowered.optional(),
  }),
);

const NonNumericColumn = named(
  'NonNumericColumn',
  z.object({
    column: count.describe('From 0.'),
    cells: count.describe('How many of its cells are not numbers.'),
    examples: names.describe('Up to five of its distinct cells.'),
    kind: z.enum(COLUMN_KINDS).optional().describe('What most of them are. Flags and dates can be used as numbers.'),
    missing: count.optional().describe('How many of them hold no value.'),
  }),
);

const Dataset = named(
  'Dataset',
  z.object({
    id: z.string(),
    name: z.string().nullable(),
    format: z.enum(DATASET_FORMATS),
    rows: count,
    cols: count,
    columns: names.nullable().describe('Null where the file names none.'),
    nonNumeric: z.array(NonNumericColumn).describe('The columns with text, or missing or ambiguous cells.'),
    warnings: names.describe('What was assumed in reading the file.'),
    labelColumns: count.optional().describe('How many of the first columns label the rows, and are not data.'),
    member: z.string().optional().describe('The sheet, array or archived file that was read.'),
    members: names.optional().describe('All that the file holds.'),
    preview: z
      .array(z.object({ line: count, cells: z.array(z.union([z.number(), z.string(), z.null()])) }))
      .optional()
      .describe('The first rows as they were read, in up to 40 columns. A missing cell is null.'),
    createdAt: time,
    expiresAt: time.describe('When it will be deleted. Each use moves this on.'),
  }),
);

named('DatasetList', z.object({ items: z.array(Dataset), next: nextPage }));

named(
  'Predictions',
  z.object({
    lines: z.array(count).describe("Each row's line in the file, or else its number from 1."),
    predicted: z.array(z.number()),
    actual: z.array(z.number()).nullable().describe('Null without a `target`.'),
  }),
);

named(
  'Conversion',
  z.object({
    problem: Problem,
    variables: names.describe('The name of each entry of x.'),
    rows: names.describe('The name of each row of the polyhedron.'),
    negated: z.boolean().describe("The file maximises: its optimum is minus the problem's."),
    warnings: names,
  }),
);

const entryFields = {
  formula: z.string(),
  description: z.string(),
  schema: anyObject().describe('A JSON Schema of the entry.'),
  example: Problem,
};
const CatalogEntry = named('CatalogEntry', z.object({ type: z.string(), ...entryFields }));
const CatalogMethod = named('CatalogMethod', z.object({ name: z.string(), ...entryFields }));
const CatalogFunction = named(
  'CatalogFunction',
  z.object({
    name: z.string(),
    signature: z.string(),
    description: z.string(),
    curvature: z.enum(['constant', 'affine', 'convex', 'concave']),
    example: z.string().describe('A formula in the vectors x and y of 3 entries, and the 3×3 matrices X and S.'),
  }),
);

named(
  'Catalog',
  z.object({
    objectives: z.array(CatalogEntry),
    constraints: z.array(CatalogEntry),
    methods: z.array(CatalogMethod),
    functions: z.array(CatalogFunction),
  }),
);

named('Health', z.object({ status: z.enum(['ok']) }));
named('Readiness', z.object({ status: z.enum(['ready']), workers: count.describe('Live worker processes.') }));
