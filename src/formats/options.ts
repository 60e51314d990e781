import { z } from 'zod';
import { RANGE } from './table/range.js';
import { isKnownEncoding } from './text.js';
import { DATASET_FORMATS } from './types.js';

/** How to read a file, where detection is not enough. It parses a query string as well as JSON. */
export const datasetOptions = z.strictObject({
  format: z.enum(DATASET_FORMATS).optional().describe("The file's format. Detected if absent."),
  delimiter: z
    .string()
    .regex(/^(?:tab|space|[\t !#-/:-@[-`{-~])$/, 'must be one punctuation character, "tab" or "space"')
    .optional()
    .describe('What separates the cells of a table: one character, `tab`, or `space` for any run of blanks.'),
  decimal: z
    .enum(['.', ','])
    .optional()
    .describe("A table's decimal mark. The other mark may group thousands."),
  header: z
    .union([z.boolean(), z.enum(['true', 'false'])])
    .optional()
    .describe("Whether a table's first row, after any title, names the columns."),
  encoding: z
    .string()
    .refine(isKnownEncoding, 'is not a known encoding; examples are utf-8, windows-1251 and shift_jis')
    .optional()
    .describe('The encoding of a text file that has no byte-order mark, such as `windows-1251`.'),
  range: z
    .string()
    .max(40)
    .regex(RANGE, 'must be a range of cells, lines or columns, such as B3:F40, 3:40 or B:F')
    .optional()
    .describe('The part of a table or sheet to read, with its header: `B3:F40`, `B3:F`, `3:40` or `B:F`.'),
  dates: z
    .enum(['dmy', 'mdy'])
    .optional()
    .describe('Whether the day or the month comes first in 01/02/2024.'),
  sheet: z
    .union([z.string(), z.int()])
    .optional()
    .describe(
      "A workbook's sheet: its name, or its place from 1. Default: the first that is shown and has rows of numbers.",
    ),
  member: z
    .string()
    .optional()
    .describe(
      'The array of an npz or MAT file, or the file in a zip archive. Not needed where there is one.',
    ),
});

export type DatasetOptions = z.infer<typeof datasetOptions> & {
  /** Stands for `member` where there are several, and is otherwise ignored. */
  name?: string;
  /** The longest file to read, before and after decompression. */
  maxBytes?: number;
};
