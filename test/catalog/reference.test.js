import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { catalogPage } from '../../scripts/catalog-page.mjs';
import { describeCatalog } from '../../src/catalog/describe.js';
import { builtInRegistry } from '../../src/catalog/registry.js';

test('docs/catalog.md is up to date; `npm run catalog` rewrites it', async () => {
  const page = readFileSync(new URL('../../docs/catalog.md', import.meta.url), 'utf8');
  expect(page).toBe(await catalogPage(describeCatalog(builtInRegistry())));
});
