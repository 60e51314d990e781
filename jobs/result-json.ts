import type { NamedResult } from '../src/formulas/types.js';
import type { Multipliers, SolveResult } from '../src/methods/types.js';

/** The fields of a result that grow with the problem. */
export type ResultVectors = Pick<SolveResult, 'x' | 'multipliers' | 'variables' | 'values' | 'duals'>;
export type ResultSummary = Omit<SolveResult, keyof ResultVectors>;

export interface VectorsJson extends NamedResult {
  x: number[] | null;
  variables: string[] | null;
  multipliers: ({ rows?: number[]; bounds?: number[] } | null)[] | null;
}

export type ResultJson = ResultSummary & VectorsJson;

export function splitResult(result: SolveResult): { summary: ResultSummary; vectors: ResultVectors } {
  const { x, multipliers, variables, values, duals, ...summary } = result;
  return { summary, vectors: { x, multipliers, variables, values, duals } };
}

function multipliersToJson({ rows, bounds }: Multipliers) {
  return { ...(rows && { rows: Array.from(rows) }), ...(bounds && { bounds: Array.from(bounds) }) };
}

export function vectorsToJson({ x, variables, multipliers, values, duals }: ResultVectors): VectorsJson {
  return {
    x: x && Array.from(x),
    variables,
    multipliers: multipliers && multipliers.map((entry) => entry && multipliersToJson(entry)),
    ...(values !== undefined && { values, duals }),
  };
}

/** A result as the API gives it: the same fields, with plain arrays. */
export function resultToJson(result: SolveResult): ResultJson {
  const { summary, vectors } = splitResult(result);
  return { ...summary, ...vectorsToJson(vectors) };
}
