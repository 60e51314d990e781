// The objects that may stand for a matrix or a vector in a request, by their `format`.
import { z } from 'zod';
import { field, wholeNumbers } from './fields.js';

const size = {
  rows: z.int().positive().describe('The number of rows.'),
  cols: z.int().positive().describe('The number of columns.'),
};
const base64 = z.string().meta({ description: 'Little-endian float64 numbers.', contentEncoding: 'base64' });
const id = z.string().min(1).describe('The id of an uploaded dataset.');
const column = z.union([z.string(), z.int().nonnegative()], "must be a column's name, or its number from 0");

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
    intercept: z.boolean().optional().describe('Adds a column of ones at the end.'),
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
    equals: z
      .union([z.string(), z.number(), z.boolean()], 'must be a string, a number, true or false')
      .optional()
      .describe('Turns the column into 1 where a cell has this value, and 0 elsewhere.'),
  },
};
