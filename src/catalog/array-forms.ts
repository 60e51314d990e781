// The objects that may stand for a matrix or a vector in a request, by their `format`.
import { z } from 'zod';
import { field, wholeNumbers } from './fields.js';

const size = {
  rows: z.int().nonnegative().describe('The number of rows.'),
  cols: z.int().positive().describe('The number of columns.'),
};
const base64 = z.string().meta({ description: 'Little-endian float64 numbers.', contentEncoding: 'base64' });
const id = z.string().min(1).describe('The id of an uploaded dataset.');
const column = z.union([z.string(), z.int().nonnegative()], "must be a column's name, or its number from 0");

const cell = z.union([z.string(), z.number(), z.boolean()], 'must be a string, a number, true or false');
const span = <End extends z.ZodType>(end: End) =>
  z.strictObject({ from: end.optional(), to: end.optional() });
const MOST_CONDITIONS = 32;

const rowSelection = {
  rows: span(z.int().nonnegative())
    .optional()
    .describe('The rows to take, counted from 0: `from` is included and `to` is not. Default: all.'),
  where: z
    .record(
      z.string(),
      z.union(
        [cell, z.array(cell), span(z.union([z.string(), z.number()]))],
        'must be a value, a list of values, or an object with from and to',
      ),
    )
    .refine(
      (where) => Object.keys(where).length <= MOST_CONDITIONS,
      `can name at most ${MOST_CONDITIONS} columns`,
    )
    .optional()
    .describe(
      'Keeps the rows whose cell in each named column is the value, is in the list, or is at least `from` and below `to`.',
    ),
};

export const MATRIX_FORMS = {
  dense: {
    ...size,
    base64: base64.optional(),
    values: field.vector('The entries row by row, in place of base64.').optional(),
  },
  csr: {
    ...size,
    indptr: wholeNumbers('Where each row starts in indices and values, and then their length.'),
    indices: wholeNumbers('The column of each entry, in any order within a row. Repeats are summed.'),
    values: field.vector('The entries.'),
  },
  csc: {
    ...size,
    indptr: wholeNumbers('Where each column starts in indices and values, and then their length.'),
    indices: wholeNumbers('The row of each entry, in any order within a column. Repeats are summed.'),
    values: field.vector('The entries.'),
  },
  coo: {
    ...size,
    row: wholeNumbers('The row of each entry.'),
    col: wholeNumbers('The column of each entry. Repeats of a position are summed.'),
    values: field.vector('The entries.'),
  },
  dataset: {
    id,
    columns: z.array(column).optional().describe('The columns to take, in order. Default: all.'),
    exclude: z.array(column).optional().describe('Columns to leave out.'),
    categorical: z
      .array(column)
      .optional()
      .describe(
        'Columns that each become a 0/1 column for each of their values, less the first with an intercept.',
      ),
    intercept: z.boolean().optional().describe('Adds a column of ones at the end.'),
    ...rowSelection,
  },
};

export const VECTOR_FORMS = {
  dense: {
    base64,
    length: z.int().nonnegative().optional().describe('The number of entries, as a check.'),
  },
  dataset: {
    id,
    column: column.optional().describe('Not needed where the dataset has one column or one row.'),
    equals: cell.optional().describe('Turns the column into 1 where a cell has this value, and 0 elsewhere.'),
    ...rowSelection,
  },
};
