import { z } from 'zod';
import { objectSchema } from '../../src/catalog/json-schema.js';
import type { Registry } from '../../src/catalog/registry.js';
import { PREDICTION_FIELDS } from '../../src/problem/predict.js';
import { problemJsonSchemas } from '../../src/problem/schema.js';
import { withArrayParts } from './binary-form.js';
import { components } from './naming.js';
import { ref } from './operation.js';
import './other-schemas.js';

type Schema = Record<string, unknown>;

const START_FROM = {
  type: 'string',
  description: 'The id of an earlier solve, whose x becomes `start`. Its multipliers are used too.',
};

/** Drops what zod adds of its own, and writes "T or null" in the way that client generators read best. */
function plain(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const schema = { ...value } as Schema;
  for (const keyword of ['$schema', '$id', 'propertyNames']) delete schema[keyword];
  if (schema.maximum === Number.MAX_SAFE_INTEGER) delete schema.maximum;
  const { anyOf, ...notes } = schema as { anyOf?: Schema[] };
  if (anyOf?.length !== 2 || anyOf[1].type !== 'null' || !anyOf[0].type) return schema;
  return { ...notes, ...anyOf[0], type: [anyOf[0].type, 'null'] };
}

/** Replies are left open (`io: 'input'`), so that a client keeps working when a release adds a field. */
function replySchemas(): Record<string, Schema> {
  const { schemas } = z.toJSONSchema(components, { io: 'input', uri: (id) => ref(id).$ref });
  return JSON.parse(JSON.stringify(schemas), plain);
}

export function componentSchemas(registry: Registry): Record<string, object> {
  const schemas = withArrayParts(problemJsonSchemas(registry));
  for (const name of ['Problem', 'ModelProblem']) {
    const problem = schemas[name] as { properties: object };
    schemas[name] = { ...problem, properties: { ...problem.properties, startFrom: START_FROM } };
  }
  const PredictionRequest = objectSchema(PREDICTION_FIELDS, ref('').$ref);
  return { ...replySchemas(), ...schemas, PredictionRequest };
}
