import { MissingCell } from '../../formats/select/faults.js';
import { type Dataset, FormatError } from '../../formats/types.js';
import { quoted } from '../../formats/wording.js';
import { unboxed } from './client-forms.js';
import type { JsonObject, ReadContext } from './context.js';

/** The deepest place of a dataset: problem, constraints, set, terms, term, matrix, and that matrix's `values`. */
const DEEPEST = 6;

/** On a dataset's form in a term that can leave out rows: the marks of those to leave out, or null. */
export const DROPPED = Symbol('dropped rows');

const marksOf = (form: JsonObject) => (form as { [DROPPED]?: Uint8Array | null })[DROPPED];

export const isDatasetForm = (json: unknown): json is JsonObject =>
  unboxed((json as JsonObject | null | undefined)?.format) === 'dataset';

/** Where either may stand, a dataset of one column or one row is a vector, unless fields of a matrix are given. */
export function selectsMatrix({ datasets }: ReadContext, form: JsonObject): boolean {
  if ('column' in form || 'equals' in form) return false;
  if (['columns', 'exclude', 'categorical', 'intercept'].some((name) => name in form)) return true;
  const { matrix, labelColumns = 0 } = datasets?.get(form.id as string) ?? {};
  return !matrix || (matrix.rows > 1 && matrix.cols - labelColumns > 1);
}

/** Applies `select` to a dataset, and reports at `pointer` if it is missing or lacks what is asked. */
export function fromDataset<Selected>(
  { datasets, report }: ReadContext,
  id: string,
  json: JsonObject,
  pointer: string,
  select: (dataset: Dataset, dropped?: Uint8Array) => Selected,
): Selected | undefined {
  const dataset = datasets?.get(id);
  if (!dataset) return report.error(`${pointer}/id`, `is ${quoted(id)}, but there is no such dataset`);
  try {
    return select(dataset, marksOf(json) ?? undefined);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    const canDrop = error instanceof MissingCell && marksOf(json) === null;
    const advice = canDrop ? '; to leave out such rows, set "missing": "drop" in the problem' : '';
    return report.error(pointer, `cannot be read from its dataset: ${error.message}${advice}`);
  }
}

/** The ids of the datasets that a request names, once each. It accepts any JSON and skips bulk data. */
export function referencedDatasets(json: unknown): string[] {
  const ids = new Set<string>();
  function visit(value: unknown, depth: number): void {
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || depth > DEEPEST) return;
    if (Array.isArray(value)) {
      const holdsEntries = depth === 1 ? typeof value[0] !== 'number' : value[0]?.type !== undefined;
      if (holdsEntries) for (const entry of value) visit(entry, depth + 1);
      return;
    }
    const id = isDatasetForm(value) && unboxed(value.id);
    if (typeof id === 'string') ids.add(id);
    else for (const child of Object.values(value)) visit(child, depth + 1);
  }
  visit(json, 0);
  return [...ids];
}
