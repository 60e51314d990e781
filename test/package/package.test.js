import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { removeFolder, startProcess, temporaryFolder } from '../../scripts/support/processes.mjs';
import { CHECKOUT, gitUrlIn, install, run, tarballIn } from './install.js';

const ADDON = `dist/src/linalg/generated/kernels-${process.platform}-${process.arch}.node`;
const KERNELS = existsSync(join(CHECKOUT, ADDON)) ? ['native', 'wasm'] : ['wasm'];
const TSC = join(CHECKOUT, 'node_modules/typescript/bin/tsc');
const SOURCES = { tarball: tarballIn, git: gitUrlIn };

const folder = temporaryFolder();
const closeTo = (values, digits) => values.map((value) => expect.closeTo(value, digits));

beforeAll(() =>
  Promise.all(
    Object.entries(SOURCES).map(async ([name, make]) =>
      install(await make(join(folder, `${name}-source`)), join(folder, name)),
    ),
  ),
);
afterAll(() => removeFolder(folder));

test('the lock file names no registry', () => {
  expect(readFileSync(join(CHECKOUT, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});

describe.each(Object.keys(SOURCES))('installed from %s', (source) => {
  const project = join(folder, source);
  const command = join(project, 'node_modules/.bin/nearpoint');

  // Compiling is the test of the types: strict, with every declaration file checked, and no @types/node.
  beforeAll(async () => {
    cpSync(new URL('consumer.ts', import.meta.url), join(project, 'consumer.ts'));
    cpSync(join(CHECKOUT, 'examples/csv-fit'), join(project, 'fit'), { recursive: true });
    await run(project, process.execPath, [TSC, '--strict', '--module', 'nodenext', 'consumer.ts']);
  });

  describe.each(KERNELS)('with the %s kernel', (kernel) => {
    const env = { NEARPOINT_KERNEL: kernel };
    let service;
    beforeAll(async () => {
      const settings = { ...env, NEARPOINT_DATA_DIR: join(project, kernel), NEARPOINT_CONCURRENCY: '1' };
      service = await startProcess('serve', settings, undefined, command);
    });
    afterAll(() => service?.stop());

    test('the SDK and the library find the minimiser of least norm', async () => {
      const script = `import { solveBothWays } from './consumer.js';
        console.log(JSON.stringify(await solveBothWays('${service.url}')));`;
      const output = await run(project, process.execPath, ['--input-type=module', '--eval', script], env);
      const x = closeTo([0.5, 0.5, 1], 6);
      expect(JSON.parse(output)).toEqual({ local: x, remote: x, fault: '/objective/0/type' });
    });

    test('the command fits a CSV file, by itself and on the service', async () => {
      for (const flags of [[], ['--url', service.url]]) {
        const result = JSON.parse(await run(project, command, ['solve', 'fit/problem.json', ...flags], env));
        expect(result).toMatchObject({ outcome: 'optimal', x: closeTo([11.83, 3.25, 5, 2, 0, 21.31], 1) });
      }
    });

    test.each(['/', '/docs'])('%s is served with its scripts and styles', async (path) => {
      const page = await fetch(service.url + path);
      const links = [...(await page.text()).matchAll(/(?:src|href)="([^"]+\.(?:js|css|svg))"/g)];
      expect(links.length).toBeGreaterThan(1);
      for (const [, link] of links) {
        const asset = await fetch(new URL(link, page.url));
        expect([link, asset.status, (await asset.text()).length > 0]).toEqual([link, 200, true]);
      }
    });
  });
});
