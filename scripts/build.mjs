// Builds dist/, mirroring the source layout. With --types it also writes the declaration files.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildDashboard } from './build-dashboard.mjs';
import { buildGrammar } from './build-grammar.mjs';
import { buildKernels } from './build-kernels.mjs';
import { writeSdkTypes } from './sdk-types.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const isForPackage = process.argv.includes('--types');
// A package must not carry what is left of sources that have since been removed.
if (isForPackage) rmSync('dist', { recursive: true, force: true });

await buildKernels();
await buildGrammar();
await writeSdkTypes();

const sources = ['bin', 'routes', 'jobs', 'src', 'sdk']
  .filter((folder) => existsSync(folder))
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
  .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts') && !file.includes('assembly'));

await build({ entryPoints: sources, outdir: 'dist', outbase: '.', format: 'esm', target: 'node20' });
if (existsSync('dist/bin/nearpoint.js')) chmodSync('dist/bin/nearpoint.js', 0o755);

if (isForPackage) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--emitDeclarationOnly', '--noCheck'], { stdio: 'inherit' });
  // All of this folder is served, and the dashboard's declarations are of no use there.
  rmSync('dist/dashboard', { recursive: true, force: true });
}

await buildDashboard();
