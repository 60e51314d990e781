import type { Definition, FieldSchemas, TermDefinition } from '../../catalog/definition.js';
import { COMMON_SET_FIELDS, COMMON_TERM_FIELDS, termFields } from '../../catalog/fields.js';
import type { Registry } from '../../catalog/registry.js';
import { isMatrixData, overLimit, vectorBytes } from '../limits.js';
import { shown } from '../report.js';
import type { Entry } from '../types.js';
import { asList, unboxed, withUprightMatrix } from './client-forms.js';
import { noRows } from './matrix.js';
import { readTermFields } from './missing.js';
import { type JsonObject, planOfFields, type Reader } from './reader.js';

/** An entry beside its definition and its place in the request. */
export interface Located<Kind extends Definition<unknown> = Definition<unknown>> {
  entry: Entry;
  definition: Kind;
  pointer: string;
  /** The terms that a set holds. */
  inner: Located<TermDefinition>[];
}

const LISTS = {
  terms: { common: COMMON_TERM_FIELDS, limit: 'maxTerms', noun: 'terms' },
  sets: { common: COMMON_SET_FIELDS, limit: 'maxSets', noun: 'sets' },
} as const;

const allFields = new WeakMap<Definition<unknown>, FieldSchemas>();

/** The terms and the sets of a request, less those with errors. */
export function readEntries(reader: Reader, json: JsonObject, registry: Registry) {
  const counts = { maxTerms: 0, maxSets: 0 };
  const dropsMissing = unboxed(json.missing) === 'drop';

  function readList<Kind extends Definition<unknown>>(
    given: unknown,
    at: string,
    { common, limit, noun }: (typeof LISTS)[keyof typeof LISTS],
    definitions: ReadonlyMap<string, Kind>,
  ): Located<Kind>[] {
    const { report, limits } = reader;
    const located: Located<Kind>[] = [];
    const list = typeof given === 'object' ? asList(given) : given;
    if (!Array.isArray(list)) {
      report.error(
        at,
        list === undefined ? 'is required' : `must be a list of ${noun}, but is ${shown(list)}`,
      );
      return located;
    }
    const verb = counts[limit] === 0 ? 'has' : 'brings the problem to';
    counts[limit] += list.length;
    if (counts[limit] > limits[limit])
      report.abort(at, `${verb} ${counts[limit]} ${noun}, ${overLimit(limits, limit)}`);
    for (let i = 0; i < list.length; i++) {
      const pointer = `${at}/${i}`;
      const object = reader.object(list[i], pointer);
      const definition = object && reader.choice(object, pointer, 'type', definitions);
      if (!definition) continue;
      let fields = allFields.get(definition);
      if (!fields) allFields.set(definition, (fields = { ...common, ...definition.fields }));
      const upright = withUprightMatrix(object, fields);
      const values =
        noun === 'terms'
          ? readTermFields(reader, upright, pointer, fields, dropsMissing)
          : reader.fields(upright, pointer, fields, ['type']);
      if (!values) continue;
      const entry: Entry = { type: definition.type, ...values };
      const inner = termFields(definition, entry).flatMap((name) => {
        const terms = readList(entry[name], `${pointer}/${name}`, LISTS.terms, registry.terms);
        entry[name] = terms.map((term) => term.entry);
        return terms;
      });
      located.push({ entry, definition, pointer, inner });
    }
    return located;
  }

  const { objective, constraints } = json;
  return {
    terms: readList(objective, '/objective', LISTS.terms, registry.terms),
    sets: readList(constraints ?? [], '/constraints', LISTS.sets, registry.sets),
  };
}

/** Calls `visit` with each entry, then with the terms that it holds, and the number of variables of each. */
export function forEachEntry(located: Located[], n: number, visit: (item: Located, n: number) => void): void {
  for (const item of located) {
    const own = item.entry.indices?.length ?? n;
    visit(item, own);
    forEachEntry(item.inner, own, visit);
  }
}

/** Repeats each number that stands for a whole `b`, or the like. The entry acts on `n` variables. */
export function fillRowVectors(reader: Reader, { entry, definition, pointer }: Located, n: number): void {
  if (isMatrixData(entry.A) && entry.A.rows === 0) entry.A = noRows(n);
  const rows = isMatrixData(entry.A) ? entry.A.rows : n;
  for (const { name, kind } of planOfFields(definition.fields)) {
    const value = entry[name];
    if (typeof value !== 'number' || kind?.kind !== 'vector' || kind.broadcasts) continue;
    reader.reserve(`${pointer}/${name}`, vectorBytes(rows));
    entry[name] = new Float64Array(rows).fill(value);
  }
}
