// The OpenAPI components of a problem that is stated as formulas.
import type { JsonSchema } from '../catalog/json-schema.js';

const MODEL_EXAMPLE = {
  variables: { x: [3] },
  data: { a: [1, 1, 2], b: 3 },
  minimize: 'square(a @ x - b)',
  subjectTo: { sign: 'x >= 0' },
  nearestTo: { x: 0 },
};

const list = (items: JsonSchema) => ({ type: 'array', items });
const byName = (values: JsonSchema) => ({ type: 'object', additionalProperties: values });
const formula = (description: string) => ({ type: 'string', description });
const flag = (description: string) => ({ type: 'boolean', description });

/** `shared` are the properties that a model's problem has in common with the catalog's; `forms` name array objects. */
export function modelSchemas(
  base: string,
  shared: Record<string, JsonSchema>,
  forms: string[],
): Record<string, JsonSchema> {
  const ref = (name: string) => ({ $ref: base + name });
  const boolean = { type: 'boolean' };
  const number = { type: 'number' };
  const named = (description: string) => ({ ...byName(ref('ModelData')), description });
  return {
    ModelProblem: {
      description: 'A problem that is stated as formulas.',
      type: 'object',
      properties: { model: ref('Model'), start: named('The first iterate, by variable.'), ...shared },
      required: ['model'],
      additionalProperties: false,
      examples: [{ model: MODEL_EXAMPLE }],
    },
    Model: {
      description: "Formulas in NumPy's syntax, with CVXPY's functions.",
      type: 'object',
      properties: {
        variables: {
          ...byName({ oneOf: [ref('Shape'), ref('ModelVariable')] }),
          description: 'The unknowns.',
        },
        data: named('The numbers, vectors and matrices that the formulas name.'),
        minimize: formula('A convex formula with one value.'),
        maximize: formula('A concave formula with one value.'),
        subjectTo: {
          description: 'The constraints, as a list or by name.',
          oneOf: [list({ type: 'string' }), byName({ type: 'string' })],
        },
        nearestTo: named('Of all optimal points, asks for the one nearest these values of some variables.'),
      },
      required: ['variables'],
      additionalProperties: false,
    },
    Shape: { description: '[], [n] or [m, n].', ...list({ type: 'integer', minimum: 1 }), maxItems: 2 },
    ModelVariable: {
      type: 'object',
      properties: {
        shape: ref('Shape'),
        nonneg: flag('Every entry is at least 0.'),
        symmetric: flag('The matrix equals its transpose.'),
        psd: flag('The matrix is symmetric and positive semidefinite.'),
      },
      additionalProperties: false,
    },
    ModelData: {
      description:
        'A number, a vector or a matrix. One of true and false counts as 1 and 0, and indexes as a mask.',
      anyOf: [
        number,
        list(number),
        list(list(number)),
        boolean,
        list(boolean),
        list(list(boolean)),
        ...forms.map(ref),
      ],
    },
  };
}
