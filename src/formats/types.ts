import type { MatrixData } from '../linalg/types.js';

export const DATASET_FORMATS = [
  'csv',
  'tsv',
  'matrix-market',
  'libsvm',
  'npy',
  'xlsx',
  'parquet',
  'npz',
  'mat',
] as const;
export type DatasetFormat = (typeof DATASET_FORMATS)[number];

/** A file as it was read. It is plain data, so it can be cloned to a thread and stored. */
export interface Dataset {
  format: DatasetFormat;
  /** Every cell as a number; NaN where a cell is missing, text or ambiguous. */
  matrix: MatrixData;
  /** A name per column, or null where the file has none. */
  columns: string[] | null;
  /** For columns with a NaN, by column number and row: the text of each such cell, and '' for the others. */
  text: Record<number, string[]>;
  /** For each row, its line in the file (from 1), where that helps to find a cell. */
  lines: Int32Array | null;
  warnings: string[];
  /** How many of the first columns label the rows. They keep their numbers, but are not data. Default: 0. */
  labelColumns?: number;
  /** The order of day and month in dates such as 01/02/2024, where the user has stated it. */
  dates?: DateOrder;
  /** For a workbook or an archive: the sheet or member that was read, and all that could have been. */
  source?: { member: string; members: string[] };
}

export type DateOrder = 'dmy' | 'mdy';

/** What readers that serve several formats give. */
export type Table = Omit<Dataset, 'format'>;

/** A file that cannot be read, or a selection that it cannot satisfy. The message names place and cause. */
export class FormatError extends Error {}

/** Gives a library's failure on a damaged file as a `FormatError`. */
export async function readingFile<Result>(kind: string, read: () => Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof FormatError) throw error;
    const cause =
      error instanceof Error && !/undefined|null/.test(error.message)
        ? `: ${error.message.slice(0, 200)}`
        : '';
    throw new FormatError(`the ${kind} is damaged or cut short${cause}`);
  }
}
