// Holds replies to an OpenAPI document.
import Ajv2020 from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';

/** The document leaves replies open for later releases. This release must send only what it describes. */
function closed(schemas) {
  const close = (schema) => (schema.properties ? { additionalProperties: false, ...schema } : schema);
  return Object.fromEntries(Object.entries(schemas).map(([name, schema]) => [name, close(schema)]));
}

export function contractOf(document) {
  const ajv = addFormats(new Ajv2020({ strict: false }));
  ajv.addSchema({ components: { schemas: closed(document.components.schemas) } }, 'api');
  const routes = Object.entries(document.paths).map(([path, methods]) => ({
    pattern: new RegExp(`^${path.replace('{id}', '[^/]*')}$`),
    methods,
  }));

  /** What is wrong with `value` as the component at `$ref`, or null. */
  function schemaFault($ref, value) {
    const validate = ajv.getSchema(`api${$ref}`);
    return validate(value) ? null : `${$ref}: ${ajv.errorsText(validate.errors.slice(0, 4))}`;
  }

  /** What is wrong with a reply, or null. A request for no route must get a 4xx problem document. */
  function replyFault(method, url, { status, headers, text }) {
    const path = url.replace(/^http:\/\/[^/]*|\?.*$/g, '');
    const operation = routes.find(({ pattern }) => pattern.test(path))?.methods[method.toLowerCase()];
    const { responses } = document.components;
    let response = operation
      ? operation.responses[status]
      : { 400: responses.BadRequest, 404: responses.NotFound }[status];
    if (!response || status === 500) return `status ${status}: ${text.slice(0, 200)}`;
    if (response.$ref) response = responses[response.$ref.split('/').at(-1)];
    const missing = Object.keys(response.headers ?? {}).find((name) => !headers[name.toLowerCase()]);
    if (missing) return `no ${missing} header`;
    if (!response.content) return text ? 'a body where none is described' : null;
    const type = headers['content-type']?.split(';')[0];
    if (!response.content[type]) return `content type ${type}`;
    return type.endsWith('json') ? schemaFault(response.content[type].schema.$ref, JSON.parse(text)) : null;
  }

  return { schemaFault, replyFault };
}
