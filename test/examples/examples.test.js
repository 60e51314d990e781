import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { removeFolder, temporaryFolder } from '../../scripts/support/processes.mjs';
import { deployment, start, useRedis } from '../service/harness.js';

const redis = useRedis();
const folder = temporaryFolder();
let service;

beforeAll(async () => {
  service = await start('serve', deployment(redis));
});
afterAll(async () => {
  await service.stop();
  removeFolder(folder);
});

/** Runs an example's script, and reads the numbers in its table by the name of their row. */
async function run(name, args, env = {}) {
  const out = join(folder, `${name}.svg`);
  const command = [`examples/${name}/run.mjs`, ...args, '--out', out];
  const { stdout } = await promisify(execFile)(process.execPath, command, {
    env: { ...process.env, FORCE_COLOR: '0', ...env },
  });
  const picture = readFileSync(out, 'utf8');
  expect(picture).toMatch(/^<svg [^]*<\/svg>\n$/);
  expect(picture).not.toMatch(/"[^"]{0,40}(\bNaN\b|\bundefined\b)/);
  const cells = stdout.split('\n').map((line) => line.split('│').slice(1, -1));
  return Object.fromEntries(cells.map(([row = '', ...numbers]) => [row.trim(), numbers.map(Number)]));
}

test('the scan nearest the prior improves on the prior and on the plain solve', async () => {
  const { prior, plain, nearest } = await run('tomography', [service.url, '--size', '32']);
  // The truth is a minimiser, so projecting the prior onto the minimisers can only bring it closer.
  expect(nearest[0]).toBeLessThan(prior[0]);
  expect(nearest[0]).toBeLessThan(plain[0]);
  expect(nearest[1]).toBeLessThan(plain[1]);
});

test('all three portfolios meet the mandate, and the nearest changes least', async () => {
  const rows = await run('portfolio', ['--size', '60'], { NEARPOINT_URL: service.url });
  for (const [missed, distance] of [rows.plain, rows['started at the holdings'], rows.nearest]) {
    expect(missed).toBeLessThan(1e-6);
    expect(distance).toBeGreaterThanOrEqual(rows.nearest[1]);
  }
  expect(rows.nearest[2]).toBeLessThan(rows.plain[2]);
});

test('a finer mesh takes about as many iterations, and the two forms agree', async () => {
  const rows = await run('control', [service.url, '--size', '1000']);
  const [coarse, fine] = [rows['100 points'], rows['1000 points']];
  for (const method of [0, 1, 2]) expect(fine[method]).toBeLessThanOrEqual(1.5 * coarse[method] + 5);
  expect(fine[3]).toBeCloseTo(coarse[3], 2);
  const { items } = (await service.get('/v1/solves?limit=3')).body;
  const objectives = items.map(({ result }) => result.objective);
  expect(Math.max(...objectives) / Math.min(...objectives) - 1).toBeLessThan(2e-6);
});

test('a refusal by the service is shown', async () => {
  await expect(run('portfolio', [`${service.url}/elsewhere`])).rejects.toThrow(/answered 404/);
});
