// Writes openapi/openapi.json from the built routes. Describing them needs no Redis.
import { writeFileSync } from 'node:fs';
import { pino } from 'pino';
import { readSettings } from '../dist/bin/settings.js';
import { buildApp } from '../dist/routes/app.js';
import { builtInRegistry } from '../dist/src/catalog/registry.js';

const { limits, access } = readSettings({}, 'serve');
const log = pino({ level: 'silent' });
const app = await buildApp({ ...limits, access, log, registry: builtInRegistry(), store: {}, intake: {} });
const document = `${JSON.stringify(app.swagger(), null, 2)}\n`;
writeFileSync(new URL('../openapi/openapi.json', import.meta.url), document);
await app.close();
