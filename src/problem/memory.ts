import { termFields } from '../catalog/fields.js';
import { builtInRegistry, type Registry } from '../catalog/registry.js';
import { isMatrixData, matrixBytes, vectorBytes, VECTORS } from './limits.js';
import type { Entry, Problem } from './types.js';

/** The part of `estimateMemory` that an engine's own estimate takes the place of. */
export const workingBytes = ({ dimension }: Pick<Problem, 'dimension'>) => 8 * VECTORS.variable * dimension;

/** Bytes for the data and the working vectors of a solve. Factorisations come on top, where they fit. */
export function estimateMemory(
  problem: Pick<Problem, 'dimension' | 'objective' | 'constraints'>,
  registry: Registry = builtInRegistry(),
): number {
  let bytes = workingBytes(problem);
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
