import type { SolveResult } from '../src/methods/types.js';

/** The fields of a result that grow with the problem. */
const VECTOR_FIELDS = ['x', 'multipliers', 'variables', 'certificate', 'values', 'duals'] as const;

export type ResultVectors = Pick<SolveResult, keyof SolveResult & (typeof VECTOR_FIELDS)[number]>;
export type ResultSummary = Omit<SolveResult, keyof ResultVectors>;

/** The same data with lists for typed arrays. */
type Plain<T> = T extends ArrayBufferView
  ? number[]
  : T extends object
    ? { [Field in keyof T]: Plain<T[Field]> }
    : T;

export type VectorsJson = Plain<ResultVectors>;
export type ResultJson = ResultSummary & VectorsJson;

export function splitResult(result: SolveResult): { summary: ResultSummary; vectors: ResultVectors } {
  const summary: Record<string, unknown> = {};
  const vectors: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(result))
    ((VECTOR_FIELDS as readonly string[]).includes(name) ? vectors : summary)[name] = value;
  return { summary: summary as ResultSummary, vectors: vectors as ResultVectors };
}

function toPlain(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
  if (Array.isArray(value)) return value.map(toPlain);
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, toPlain(field)]));
}

export const vectorsToJson = (vectors: ResultVectors) => toPlain(vectors) as VectorsJson;

/** A result as the API gives it: the same fields, with plain arrays. */
export function resultToJson(result: SolveResult): ResultJson {
  const { summary, vectors } = splitResult(result);
  return { ...summary, ...vectorsToJson(vectors) };
}
