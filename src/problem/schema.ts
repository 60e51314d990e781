import type { Description, FieldSchemas } from '../catalog/definition.js';
import { COMMON_SET_FIELDS, COMMON_TERM_FIELDS } from '../catalog/fields.js';
import {
  arraySchemas,
  type JsonSchema,
  type ObjectSchema,
  objectSchema,
  pascalCase,
} from '../catalog/json-schema.js';
import { METHODS } from '../catalog/methods.js';
import type { Registry } from '../catalog/registry.js';
import { modelSchemas } from '../formulas/schema.js';
import { PROBLEM_FIELDS, SPACE_FIELDS, STOP_FIELDS } from './read/settings.js';

const BASE = '#/components/schemas/';

const ref = (name: string) => ({ $ref: BASE + name });

/** A union of entries: the key that tells them apart, and the field of a problem that holds them. */
interface Family {
  noun: string;
  key: string;
  field: string;
  common: FieldSchemas;
}

const TERMS: Family = { noun: 'Term', key: 'type', field: 'objective', common: COMMON_TERM_FIELDS };
const SETS: Family = { noun: 'Set', key: 'type', field: 'constraints', common: COMMON_SET_FIELDS };
const METHOD: Family = { noun: 'Method', key: 'name', field: 'method', common: {} };

/** The OpenAPI 3.1 components that describe a problem, by name. */
export function problemJsonSchemas(registry: Registry): Record<string, object> {
  const Problem = problemSchema();
  const { method, stop, relax, missing, label, priority } = Problem.properties;
  const arrays = arraySchemas(BASE);
  const forms = Object.keys(arrays).filter((name) => arrays[name].type === 'object');
  return {
    AnyProblem: {
      description: "A problem in the catalog's terms and sets, or as formulas.",
      oneOf: [ref('Problem'), ref('ModelProblem')],
    },
    Problem,
    ...modelSchemas(BASE, { method, stop, relax, missing, label, priority }, forms),
    ...familySchemas(TERMS, registry.terms),
    ...familySchemas(SETS, registry.sets),
    ...familySchemas(METHOD, new Map(METHODS.map((method) => [method.name, method]))),
    Space: {
      description: 'A weighted inner product. It changes gradients, projections and what is nearest.',
      ...objectSchema(SPACE_FIELDS, BASE),
    },
    Stop: { description: 'When a solve ends.', ...objectSchema(STOP_FIELDS, BASE) },
    ...arrays,
  };
}

function problemSchema(): ObjectSchema {
  const schema = objectSchema(PROBLEM_FIELDS, BASE);
  return {
    description: 'Minimise the sum of the terms over the points that lie in every set.',
    ...schema,
    properties: {
      objective: { type: 'array', items: ref('Term'), description: 'The terms to add up.' },
      constraints: { type: 'array', items: ref('Set'), description: 'The sets that x must lie in.' },
      ...schema.properties,
      space: ref('Space'),
      method: ref('Method'),
      stop: ref('Stop'),
      variables: { type: 'array', items: { type: 'string' }, description: 'A name for each variable.' },
    },
    required: ['objective'],
    examples: [
      {
        objective: [{ type: 'least-squares', A: [[1, 1, 2]], b: [3] }],
        constraints: [{ type: 'nonnegative' }],
        nearestTo: 0,
      },
    ],
  };
}

function familySchemas({ noun, key, field, common }: Family, members: ReadonlyMap<string, Description>) {
  const mapping: Record<string, string> = {};
  const schemas: Record<string, JsonSchema> = {};
  for (const [name, { formula, description, fields, example }] of members) {
    const component = pascalCase(name) + noun;
    const used = [(example as Record<string, unknown>)[field]].flat() as (JsonSchema | undefined)[];
    mapping[name] = BASE + component;
    schemas[component] = {
      description: `${formula}. ${description}`,
      ...objectSchema({ ...fields, ...common }, BASE, [key, name]),
      examples: used.filter((entry) => entry?.[key] === name),
    };
  }
  const union = { oneOf: Object.keys(schemas).map(ref), discriminator: { propertyName: key, mapping } };
  return { [noun]: union, ...schemas };
}
