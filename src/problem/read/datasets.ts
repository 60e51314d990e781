import { type Dataset, FormatError } from '../../formats/types.js';
import { quoted } from '../../formats/wording.js';
import type { ReadContext } from './context.js';

/** The deepest place of a dataset: problem, constraints, set, terms, term, matrix, and that matrix's `values`. */
const DEEPEST = 6;

/** Applies `select` to a dataset, and reports at `pointer` if it is missing or lacks what is asked. */
export function fromDataset<Selected>(
  { datasets, report }: ReadContext,
  id: string,
  pointer: string,
  select: (dataset: Dataset) => Selected,
): Selected | undefined {
  const dataset = datasets?.get(id);
  if (!dataset) return report.error(`${pointer}/id`, `is ${quoted(id)}, but there is no such dataset`);
  try {
    return select(dataset);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return report.error(pointer, `cannot be read from its dataset: ${error.message}`);
  }
}

/** The ids of the datasets that a request names, once each. It accepts any JSON and skips bulk data. */
export function referencedDatasets(json: unknown): string[] {
  const ids = new Set<string>();
  function visit(value: unknown, depth: number): void {
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || depth > DEEPEST) return;
    if (Array.isArray(value)) {
      const holdsEntries = depth === 1 ? typeof value[0] !== 'number' : typeof value[0]?.type === 'string';
      if (holdsEntries) for (const entry of value) visit(entry, depth + 1);
      return;
    }
    const { format, id } = value as Record<string, unknown>;
    if (format === 'dataset' && typeof id === 'string') ids.add(id);
    else for (const child of Object.values(value)) visit(child, depth + 1);
  }
  visit(json, 0);
  return [...ids];
}
