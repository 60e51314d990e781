// Requests and replies whose arrays travel as bytes.
import { arrayPart } from '../../jobs/intake/array-parts.js';
import { JSON_PART } from '../../jobs/intake/form.js';
import { named } from './naming.js';
import { jsonContent, ref } from './operation.js';

named('ArrayPart', arrayPart, {
  description: 'Only in a multipart form, where it stands for a vector or a matrix that another part holds.',
});

const formContent = (name: string) => ({
  'multipart/form-data': {
    schema: {
      type: 'object',
      description: `The part \`${JSON_PART}\` is the JSON body, with an ArrayPart in place of any array.`,
      required: [JSON_PART],
      properties: { [JSON_PART]: ref(name) },
      additionalProperties: { type: 'string', format: 'binary', description: 'Raw numbers or a .npy file.' },
    },
    encoding: { [JSON_PART]: { contentType: 'application/json' } },
  },
});

export const jsonOrFormBody = (name: string) => ({
  required: true,
  content: { ...jsonContent(name), ...formContent(name) },
});

/** A reply that comes as a form if `Accept` ranks that first and it has vectors. */
export const orForm = <Reply extends { content: object }>(name: string, reply: Reply) => ({
  ...reply,
  content: { ...reply.content, ...formContent(name) },
});

type Union = Partial<Record<'oneOf' | 'anyOf', { $ref?: string }[]>>;

/** Lets a part stand wherever a dense array can. */
export function withArrayParts(schemas: Record<string, object>): Record<string, object> {
  const dense = ['DenseMatrix', 'DenseVector'].map((name) => ref(name).$ref);
  const extended = (schema: Union) => {
    const key = schema.oneOf ? 'oneOf' : 'anyOf';
    const choices = schema[key] ?? [];
    const takesDense = choices.some(({ $ref = '' }) => dense.includes($ref));
    return takesDense ? { ...schema, [key]: [...choices, ref('ArrayPart')] } : schema;
  };
  return Object.fromEntries(Object.entries(schemas).map(([name, schema]) => [name, extended(schema)]));
}
