import { termFields } from '../catalog/fields.js';
import { builtInRegistry, type Registry } from '../catalog/registry.js';
import type { MatrixData } from '../linalg/types.js';
import type { Entry, Problem } from './types.js';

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
const VECTORS = { variable: 40, entryVariable: 6, row: 12 };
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

/** Bytes for the data and the working vectors of a solve. Factorisations come on top, where they fit. */
export function estimateMemory(
  problem: Pick<Problem, 'dimension' | 'objective' | 'constraints'>,
  registry: Registry = builtInRegistry(),
): number {
  let bytes = 8 * VECTORS.variable * problem.dimension;
  function add(entry: Entry, definitions: Registry['terms' | 'sets'], around = problem.dimension): void {
    const n = entry.indices?.length ?? around;
    const definition = definitions.get(entry.type);
    bytes += 8 * (VECTORS.entryVariable * n + (definition?.extraStorage?.(entry, n) ?? 0));
    for (const name of definition ? termFields(definition, entry) : [])
      for (const term of entry[name] as Entry[]) add(term, registry.terms, n);
    for (const value of Object.values(entry)) {
      if (value instanceof Float64Array) bytes += vectorBytes(value.length);
      else if (isMatrixData(value)) bytes += matrixBytes(value.format, value.rows, value.values.length);
    }
  }
  for (const entry of problem.objective) add(entry, registry.terms);
  for (const entry of problem.constraints) add(entry, registry.sets);
  return bytes;
}
