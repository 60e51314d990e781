import { basename, resolve } from 'node:path';
import { z } from 'zod';
import { datasetOptions } from '../../src/formats/dataset.js';
import { BadInput } from './exit.js';
import { readBytes } from './input.js';
import { isObject, type JsonObject, type Solver } from './solver.js';

const { format: fileFormat, ...readingOptions } = datasetOptions.shape;
/** The fields that say which file to read and how. The others select from it, as for any dataset. */
const fileFields = z.object({
  path: z.string('must be the path of a data file').min(1),
  fileFormat,
  ...readingOptions,
});

/** Far deeper than any term keeps its data. */
const DEEPEST = 12;

function* fileReferences(value: unknown, pointer = '', depth = 0): Generator<[JsonObject, string]> {
  if (isObject(value) && value.format === 'file') yield [value, pointer];
  else if (typeof value === 'object' && value !== null && depth < DEEPEST) {
    if (Array.isArray(value) && typeof value[0] === 'number') return;
    for (const [key, child] of Object.entries(value))
      yield* fileReferences(child, `${pointer}/${key}`, depth + 1);
  }
}

/** Turns each `{ "format": "file" }` in the problem into a dataset of the solver. Returns the files' warnings. */
export async function resolveDataFiles(
  problem: JsonObject,
  folder: string,
  solver: Solver,
): Promise<string[]> {
  const ids = new Map<string, string>();
  const warnings: string[] = [];
  for (const [reference, pointer] of fileReferences(problem)) {
    const { path, fileFormat: format, ...options } = readFields(reference, pointer);
    const location = resolve(folder, path);
    const key = JSON.stringify([location, format, options]);
    if (!ids.has(key)) {
      const bytes = await readBytes(location);
      const dataset = await solver.addDataset(bytes, basename(path), { format, ...options });
      ids.set(key, dataset.id);
      warnings.push(...dataset.warnings.map((warning) => `${path}: ${warning}`));
    }
    for (const field of Object.keys(fileFields.shape)) delete reference[field];
    Object.assign(reference, { format: 'dataset', id: ids.get(key) });
  }
  return warnings;
}

function readFields(reference: JsonObject, pointer: string) {
  const { data, error } = fileFields.safeParse(reference);
  if (data) return data;
  throw BadInput.fromFields(
    error.issues.map(({ path, message }) => ({ pointer: [pointer, ...path].join('/'), message })),
  );
}
