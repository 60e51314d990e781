// Writes the SDK's types from the OpenAPI document, unless they are newer than it.
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';

const DOCUMENT = new URL('../openapi/openapi.json', import.meta.url);
const TYPES = new URL('../sdk/generated/api.ts', import.meta.url);

/** The SDK reads and writes forms itself, so its callers see only the JSON within. */
function withoutForms(key, value) {
  if (key === 'content' && value['application/json']) delete value['multipart/form-data'];
  return value;
}

export async function writeSdkTypes() {
  if (statSync(TYPES, { throwIfNoEntry: false })?.mtimeMs > statSync(DOCUMENT).mtimeMs) return;
  const { default: openapiTypescript, astToString } = await import('openapi-typescript');
  const document = JSON.parse(readFileSync(DOCUMENT, 'utf8'), withoutForms);
  // A field with a default stays optional in a request.
  const types = await openapiTypescript(document, { defaultNonNullable: false });
  mkdirSync(new URL('.', TYPES), { recursive: true });
  writeFileSync(TYPES, astToString(types));
}
