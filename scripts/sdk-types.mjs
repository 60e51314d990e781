// Writes the SDK's types from the OpenAPI document, unless they are newer than it.
import { mkdirSync, statSync, writeFileSync } from 'node:fs';

const DOCUMENT = new URL('../openapi/openapi.json', import.meta.url);
const TYPES = new URL('../sdk/generated/api.ts', import.meta.url);

export async function writeSdkTypes() {
  if (statSync(TYPES, { throwIfNoEntry: false })?.mtimeMs > statSync(DOCUMENT).mtimeMs) return;
  const { default: openapiTypescript, astToString } = await import('openapi-typescript');
  // A field with a default stays optional in a request.
  const types = await openapiTypescript(DOCUMENT, { defaultNonNullable: false });
  mkdirSync(new URL('.', TYPES), { recursive: true });
  writeFileSync(TYPES, astToString(types));
}
