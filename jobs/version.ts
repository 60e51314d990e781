import { createRequire } from 'node:module';

/** From dist/jobs/, where this runs. */
export const VERSION: string = createRequire(import.meta.url)('../../package.json').version;
