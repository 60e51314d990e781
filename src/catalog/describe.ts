import { describeFunctions, type FunctionEntry } from '../formulas/describe.js';
import type { Description, FieldSchemas } from './definition.js';
import { COMMON_SET_FIELDS, COMMON_TERM_FIELDS } from './fields.js';
import { arraySchemas, type JsonSchema, objectSchema } from './json-schema.js';
import { METHODS } from './methods.js';
import type { Registry } from './registry.js';

const DEFINITIONS = '#/$defs/';

export interface CatalogEntry {
  formula: string;
  description: string;
  /** A JSON Schema of the entry, complete in itself. */
  schema: JsonSchema;
  /** A whole problem that uses the entry. */
  example: object;
}

export interface Catalog {
  objectives: ({ type: string } & CatalogEntry)[];
  constraints: ({ type: string } & CatalogEntry)[];
  methods: ({ name: string } & CatalogEntry)[];
  functions: FunctionEntry[];
}

/** Every term, set, method and function of formulas, as plain JSON. */
export function describeCatalog(registry: Registry): Catalog {
  const terms = Array.from(registry.terms.values(), ({ type, fields }) =>
    objectSchema({ ...fields, ...COMMON_TERM_FIELDS }, DEFINITIONS, ['type', type]),
  );
  const shared = { ...arraySchemas(DEFINITIONS), Term: { oneOf: terms } };
  function describe(entry: Description, common: FieldSchemas, tag: [string, string]): CatalogEntry {
    const { formula, description, fields, example } = entry;
    const schema = objectSchema({ ...fields, ...common }, DEFINITIONS, tag);
    return { formula, description, schema: { ...schema, $defs: referredTo(schema, shared) }, example };
  }
  const typed = (common: FieldSchemas) => (entry: Description & { type: string }) => ({
    type: entry.type,
    ...describe(entry, common, ['type', entry.type]),
  });
  return {
    objectives: Array.from(registry.terms.values(), typed(COMMON_TERM_FIELDS)),
    constraints: Array.from(registry.sets.values(), typed(COMMON_SET_FIELDS)),
    methods: METHODS.map((method) => ({ name: method.name, ...describe(method, {}, ['name', method.name]) })),
    functions: describeFunctions(registry),
  };
}

/** Adds to `found` the definitions that `schema` needs, directly or through others. */
function referredTo(schema: JsonSchema, all: Record<string, JsonSchema>, found: typeof all = {}): typeof all {
  const text = JSON.stringify(schema);
  for (const [name, definition] of Object.entries(all)) {
    if (name in found || !text.includes(`"${DEFINITIONS}${name}"`)) continue;
    found[name] = definition;
    referredTo(definition, all, found);
  }
  return found;
}
