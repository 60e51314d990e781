import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createClient } from '@hey-api/openapi-ts';
import { build } from 'esbuild';
import ts from 'typescript';
import { expect, onTestFinished, test } from 'vitest';
import { expectClose, useRedis, useService } from '../service/harness.js';

const service = useService(useRedis());

const PROGRAM = `
import { createSolve, getSolve } from './client';

export async function solve(baseUrl: string): Promise<number[] | null | undefined> {
  const { data: created } = await createSolve({
    baseUrl,
    throwOnError: true,
    body: { objective: [{ type: 'least-squares', b: [3, -1] }], constraints: [{ type: 'nonnegative' }] },
  });
  const { data } = await getSolve({ baseUrl, path: { id: created.id }, query: { wait: 30 } });
  return data?.result?.x;
}

// @ts-expect-error A ball needs its radius.
export const refused = () => createSolve({ body: { objective: [], constraints: [{ type: 'ball' }] } });
`;

test('a client from an unrelated generator compiles, submits a problem and reads the result', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'nearpoint-client-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const input = fileURLToPath(new URL('../../openapi/openapi.json', import.meta.url));
  await createClient({ input, output: join(folder, 'client'), logs: { level: 'silent', file: false } });
  const [source, outfile] = [join(folder, 'main.ts'), join(folder, 'main.mjs')];
  writeFileSync(source, PROGRAM);

  const settings = { strict: true, skipLibCheck: true, types: [], target: 'es2022', module: 'preserve' };
  const program = ts.createProgram([source], ts.convertCompilerOptionsFromJson(settings, folder).options);
  const faults = ts
    .getPreEmitDiagnostics(program)
    .map((fault) => ts.flattenDiagnosticMessageText(fault.messageText, ' '));
  expect(faults).toEqual([]);

  await build({ entryPoints: [source], outfile, bundle: true, format: 'esm' });
  const { solve } = await import(pathToFileURL(outfile).href);
  expectClose(await solve(service.url), [3, 0]);
});
