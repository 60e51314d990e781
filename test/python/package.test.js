// Installs the Python package in a folder outside the checkout, and tests it there against a real service.
import { execFile } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { removeFolder, temporaryFolder } from '../../scripts/support/processes.mjs';
import { useRedis, useService } from '../service/harness.js';

const KEY = 'key-of-the-python-tests';
const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const service = useService(useRedis(), { NEARPOINT_API_KEYS: `tests:${KEY}` });
const folder = temporaryFolder();
const [source, installed] = [join(folder, 'source'), join(folder, 'installed')];

function python(...args) {
  const env = { ...process.env, PYTHONPATH: installed, NEARPOINT_URL: service.url, NEARPOINT_API_KEY: KEY };
  return new Promise((resolve, reject) =>
    execFile(process.env.PYTHON ?? 'python3', args, { cwd: source, env }, (error, stdout) =>
      error ? reject(new Error(error.message + stdout)) : resolve(stdout.trim()),
    ),
  );
}

beforeAll(async () => {
  cpSync(inProject('sdk/python'), source, { recursive: true });
  const offline = ['--no-index', '--no-deps', '--no-build-isolation'];
  await python('-m', 'pip', 'install', ...offline, '--target', installed, '.');
});
afterAll(() => removeFolder(folder));

test('the installed package loads neither SciPy, pandas nor CVXPY', async () => {
  const script =
    'import nearpoint, sys; print(nearpoint.__file__, {"scipy", "pandas", "cvxpy"} & {*sys.modules})';
  expect(await python('-c', script)).toBe(`${join(installed, 'nearpoint', '__init__.py')} set()`);
});

test('its own tests pass', { timeout: 300_000 }, async () => {
  const report = await python('-m', 'pytest', '-q', '-rs', '--tb=short');
  console.log(report);
  expect(report).toMatch(/\d+ passed/);
});

test('the example recovers its coefficients', async () => {
  const printed = await python(inProject('examples/python/fit.py'), service.url);
  expect(printed).toBe('optimal [2.0, 0.0, 1.0, 0.0, 3.0]');
});
