import { z } from 'zod';
import { unpack } from './bytes.js';
import { readTable } from './csv/index.js';
import { isLibsvm, readLibsvm } from './libsvm.js';
import { isMatrixMarket, readMatrixMarket } from './matrix-market.js';
import { isNpy, readNpy } from './npy.js';
import { decodeText, isKnownEncoding } from './text.js';
import { type Dataset, DATASET_FORMATS, type DatasetFormat } from './types.js';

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
});

export type DatasetOptions = z.infer<typeof datasetOptions> & {
  /** The longest file to read, before and after decompression. */
  maxBytes?: number;
};

/** Reads a file of any supported format, plain or gzipped. Throws `FormatError`. */
export function readDataset(bytes: Uint8Array, options: DatasetOptions = {}): Dataset {
  const content = unpack(bytes, options.maxBytes);
  if (options.format ? options.format === 'npy' : isNpy(content)) return readNpy(content);
  const { text, warnings } = decodeText(content, options.encoding);
  const dataset = readText(text, options);
  return { ...dataset, warnings: [...warnings, ...dataset.warnings] };
}

function readText(text: string, { format, delimiter, decimal, header }: DatasetOptions): Dataset {
  const chosen = format ?? (delimiter ? 'csv' : detectFormat(text));
  if (chosen === 'matrix-market') return readMatrixMarket(text);
  if (chosen === 'libsvm') return readLibsvm(text);
  const named = delimiter ?? (chosen === 'tsv' ? 'tab' : undefined);
  return readTable(text, {
    delimiter: named === 'tab' ? '\t' : named === 'space' ? ' ' : named,
    decimal,
    header: typeof header === 'string' ? header === 'true' : header,
  });
}

function detectFormat(text: string): DatasetFormat {
  if (isMatrixMarket(text)) return 'matrix-market';
  return isLibsvm(text) ? 'libsvm' : 'csv';
}
