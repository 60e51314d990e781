import type { MatrixData } from '../linalg/types.js';

export const DATASET_FORMATS = ['csv', 'tsv', 'matrix-market', 'libsvm', 'npy'] as const;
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
}

/** A file that cannot be read, or a selection that it cannot satisfy. The message names place and cause. */
export class FormatError extends Error {}
