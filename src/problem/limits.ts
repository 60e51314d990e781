import type { MatrixData } from '../linalg/types.js';

export interface ProblemLimits {
  /** Variables. */
  maxDimension: number;
  /** Stored entries of all matrices together; a dense matrix counts in full. */
  maxNonzeros: number;
  /** Of `estimateMemory`. */
  maxMemoryBytes: number;
  maxTerms: number;
  maxSets: number;
  /** Of `stop.timeLimitSeconds`. */
  maxTimeLimitSeconds: number;
  /** Levels of lists and objects in a field. */
  maxNesting: number;
  /** Characters. */
  maxLabelLength: number;
  /** Characters of one formula. */
  maxFormulaLength: number;
  /** Numbers written while a model is lowered. */
  maxExpandedSize: number;
}

export const DEFAULT_LIMITS: Readonly<ProblemLimits> = Object.freeze({
  maxDimension: 5_000_000,
  maxNonzeros: 200_000_000,
  maxMemoryBytes: 4 * 2 ** 30,
  maxTerms: 100_000,
  maxSets: 100_000,
  maxTimeLimitSeconds: 86_400,
  maxNesting: 32,
  maxLabelLength: 500,
  maxFormulaLength: 20_000,
  maxExpandedSize: 200_000_000,
});

/** The end of a message about a limit. */
export function overLimit(limits: ProblemLimits, name: keyof ProblemLimits): string {
  return `above the limit ${name} of ${limits[name]}`;
}

/** The working vectors of a solve: for each variable, each variable of an entry, and each matrix row. */
export const VECTORS = { variable: 40, entryVariable: 6, row: 12 };
/** Data is held as it was decoded, and again where the kernels can reach it. */
const COPIES = 2;

export function vectorBytes(length: number): number {
  return COPIES * 8 * length;
}

export function matrixBytes(format: MatrixData['format'], rows: number, stored: number): number {
  return COPIES * (format === 'dense' ? 8 * stored : 12 * stored + 4 * rows) + 8 * VECTORS.row * rows;
}

export function isMatrixData(value: unknown): value is MatrixData {
  return (value as Partial<MatrixData> | null | undefined)?.values instanceof Float64Array;
}
