// JSON Schema (2020-12, as in OpenAPI 3.1) from fields. `base` is what goes before a name in a $ref.
import { z } from 'zod';
import { MATRIX_FORMS, VECTOR_FORMS } from './array-forms.js';
import type { FieldSchemas } from './definition.js';
import { type BulkKind, bulkKindOf, descriptionOf } from './fields.js';

export type JsonSchema = Record<string, unknown>;

export interface ObjectSchema extends JsonSchema {
  properties: Record<string, JsonSchema>;
  required: string[];
}

export function pascalCase(name: string): string {
  return name.replace(/(?:^|-)(.)/g, (_, letter: string) => letter.toUpperCase());
}

/** An object with these fields and no others. `tag` is a first, constant property, such as its type. */
export function objectSchema(fields: FieldSchemas, base: string, tag?: [string, string]): ObjectSchema {
  const properties: ObjectSchema['properties'] = tag ? { [tag[0]]: { type: 'string', enum: [tag[1]] } } : {};
  const required = Object.keys(properties);
  for (const [name, schema] of Object.entries(fields)) {
    const kind = bulkKindOf(schema);
    const description = descriptionOf(schema);
    properties[name] = {
      ...(kind ? bulkSchema(kind, base) : scalarSchema(schema)),
      ...(description && { description }),
    };
    if (!schema.safeParse(undefined).success) required.push(name);
  }
  return { type: 'object', properties, required, additionalProperties: false };
}

function bulkSchema(kind: BulkKind, base: string): JsonSchema {
  if (kind.kind === 'names') return { type: 'array', items: { type: 'string' } };
  if (kind.kind === 'terms') return { type: 'array', items: { $ref: `${base}Term` } };
  return { $ref: base + componentOf(kind) };
}

function componentOf(kind: BulkKind): string {
  if (kind.kind === 'matrix') return 'Matrix';
  if (kind.kind !== 'vector') return 'Indices';
  if (kind.open !== undefined) return 'Bound';
  return kind.broadcasts || kind.per === 'row' ? 'NumberOrVector' : 'Vector';
}

function scalarSchema(schema: z.ZodType): JsonSchema {
  const json: JsonSchema = z.toJSONSchema(schema, {
    io: 'input',
    override({ jsonSchema }) {
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    },
  });
  delete json.$schema;
  return json;
}

/** The named schemas that bulk fields refer to. */
export function arraySchemas(base: string): Record<string, JsonSchema> {
  const matrices = formSchemas(MATRIX_FORMS, 'Matrix', base);
  const vectors = formSchemas(VECTOR_FORMS, 'Vector', base);
  const refs = (...names: string[]) => names.map((name) => ({ $ref: base + name }));
  const list = (items: JsonSchema) => ({ type: 'array', items });
  const number = { type: 'number' };
  const vectorForms = refs(...Object.keys(vectors));
  return {
    Matrix: {
      description: 'A list of rows, or an object with a format.',
      oneOf: [list(list(number)), ...refs(...Object.keys(matrices))],
    },
    Vector: {
      description: 'A list of numbers, or an object with a format.',
      oneOf: [list(number), ...vectorForms],
    },
    NumberOrVector: {
      description: 'A vector, or one number for every entry.',
      oneOf: [number, list(number), ...vectorForms],
    },
    Bound: {
      description: 'A vector, or one number for every entry. null, as a whole or as an entry, is no bound.',
      oneOf: [number, list({ type: ['number', 'null'] }), ...vectorForms, { type: 'null' }],
    },
    Indices: {
      description: 'Whole numbers, counted from 0.',
      oneOf: [list({ type: 'integer', minimum: 0 }), ...vectorForms],
    },
    ...matrices,
    ...vectors,
  };
}

function formSchemas(forms: Record<string, FieldSchemas>, noun: string, base: string) {
  return Object.fromEntries(
    Object.entries(forms).map(([format, fields]) => [
      pascalCase(format) + noun,
      objectSchema(fields, base, ['format', format]),
    ]),
  );
}
