import Ajv from 'ajv/dist/2020.js';
import { describe, expect, test } from 'vitest';
import plugin from '../../examples/plugin/plugin.mjs';
import { describeCatalog } from '../../src/catalog/describe.js';
import { applyPlugin, builtInRegistry } from '../../src/catalog/registry.js';
import { parseProblem } from '../../src/problem/parse.js';
import { problemJsonSchemas } from '../../src/problem/schema.js';
import { problemToJson } from '../../src/problem/to-json.js';
import { base64, fitOf } from './helpers.js';

const registry = builtInRegistry();
applyPlugin(registry, plugin);
const ajv = new Ajv({ strict: false });
const schemas = problemJsonSchemas(registry);
const isProblem = ajv.compile({ $ref: '#/components/schemas/Problem', components: { schemas } });
const { objectives, constraints, methods } = describeCatalog(registry);

describe.each([...objectives, ...constraints, ...methods])(
  '$type $name',
  ({ type, name, schema, example }) => {
    test('has an example that fits its own schema and the OpenAPI one, also as accepted', () => {
      const entries = [...example.objective, ...(example.constraints ?? [])];
      const entry = name ? example.method : entries.find((other) => other.type === type);
      const isEntry = ajv.compile(schema);
      expect([isEntry(entry), isEntry({ ...entry, unknown: 1 })]).toEqual([true, false]);
      expect(
        [example, problemToJson(parseProblem(example, { registry }).problem)].map((json) => isProblem(json)),
      ).toEqual([true, true]);
    });
  },
);

test.each([
  [
    true,
    fitOf({
      A: {
        format: 'coo',
        rows: 1,
        cols: 1,
        row: [0],
        col: [0],
        values: { format: 'dense', base64: base64([1]) },
      },
    }),
  ],
  [
    true,
    fitOf({
      A: { format: 'dataset', id: 'a', columns: ['b', 2] },
      b: { format: 'dataset', id: 'a', equals: 'M' },
    }),
  ],
  [true, { objective: [], constraints: [{ type: 'box', lower: null, upper: [1, null] }], label: null }],
  [false, fitOf({ b: [null] })],
  [false, fitOf({ weight: -1 })],
  [false, { objective: [{ type: 'huber' }] }],
  [false, { objective: [], method: { name: 'armijo', theta: 1 } }],
])('the OpenAPI schema says %s to %j', (verdict, request) => {
  expect(isProblem(request)).toBe(verdict);
});

test('every member of a union is in its discriminator', () => {
  for (const { oneOf, discriminator } of [schemas.Term, schemas.Set, schemas.Method]) {
    expect(Object.values(discriminator.mapping)).toEqual(oneOf.map(({ $ref }) => $ref));
  }
  expect(schemas.Term.discriminator.mapping['log-cosh']).toBe('#/components/schemas/LogCoshTerm');
});
