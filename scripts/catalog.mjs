// Writes docs/catalog.md from the built registry.
import { writeFileSync } from 'node:fs';
import { describeCatalog } from '../dist/src/catalog/describe.js';
import { builtInRegistry } from '../dist/src/catalog/registry.js';
import { catalogPage } from './catalog-page.mjs';

writeFileSync(
  new URL('../docs/catalog.md', import.meta.url),
  await catalogPage(describeCatalog(builtInRegistry())),
);
