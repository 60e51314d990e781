import type { Definition, FieldSchemas } from '../../catalog/definition.js';
import { COMMON_SET_FIELDS, COMMON_TERM_FIELDS } from '../../catalog/fields.js';
import { isMatrixData, overLimit, vectorBytes } from '../limits.js';
import { shown } from '../report.js';
import type { Entry } from '../types.js';
import { planOfFields, type Reader } from './reader.js';

/** An entry beside its definition and its place in the request. */
export interface Located<Kind extends Definition<unknown> = Definition<unknown>> {
  entry: Entry;
  definition: Kind;
  pointer: string;
}

const LISTS = {
  objective: { common: COMMON_TERM_FIELDS, limit: 'maxTerms', noun: 'terms' },
  constraints: { common: COMMON_SET_FIELDS, limit: 'maxSets', noun: 'sets' },
} as const;

const allFields = new WeakMap<Definition<unknown>, FieldSchemas>();

/** The terms or the sets of a request, less those with errors. */
export function readEntries<Kind extends Definition<unknown>>(
  reader: Reader,
  json: unknown,
  name: keyof typeof LISTS,
  definitions: ReadonlyMap<string, Kind>,
): Located<Kind>[] {
  const { report, limits } = reader;
  const { common, limit, noun } = LISTS[name];
  const located: Located<Kind>[] = [];
  if (!Array.isArray(json)) {
    report.error(
      `/${name}`,
      json === undefined ? 'is required' : `must be a list of ${noun}, but is ${shown(json)}`,
    );
    return located;
  }
  if (json.length > limits[limit])
    report.abort(`/${name}`, `has ${json.length} ${noun}, ${overLimit(limits, limit)}`);
  for (let i = 0; i < json.length; i++) {
    const pointer = `/${name}/${i}`;
    const object = reader.object(json[i], pointer);
    const definition = object && reader.choice(object, pointer, 'type', definitions);
    if (!definition) continue;
    let fields = allFields.get(definition);
    if (!fields) allFields.set(definition, (fields = { ...common, ...definition.fields }));
    const values = reader.fields(object, pointer, fields, ['type']);
    if (values) located.push({ entry: { type: definition.type, ...values }, definition, pointer });
  }
  return located;
}

/** Repeats each number that stands for a whole `b`, or the like. The entry acts on `n` variables. */
export function fillRowVectors(reader: Reader, { entry, definition, pointer }: Located, n: number): void {
  const rows = isMatrixData(entry.A) ? entry.A.rows : n;
  for (const { name, kind } of planOfFields(definition.fields)) {
    const value = entry[name];
    if (typeof value !== 'number' || kind?.kind !== 'vector' || kind.broadcasts) continue;
    reader.reserve(`${pointer}/${name}`, vectorBytes(rows));
    entry[name] = new Float64Array(rows).fill(value);
  }
}
