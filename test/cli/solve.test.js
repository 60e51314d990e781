import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import {
  crawlingProblem,
  expectClose,
  smallProblem,
  TROUBLE_PLUGIN,
  until,
  useRedis,
  useService,
} from '../service/harness.js';

const fromHere = (path) => fileURLToPath(new URL(path, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'nearpoint-cli-'));
afterAll(() => rmSync(folder, { recursive: true }));

const KEY = 'a-key-for-the-command';
const service = useService(useRedis(), { NEARPOINT_API_KEYS: `ann:${KEY}` });
const fromServer = async (path) => (await service.get(path, { authorization: `Bearer ${KEY}` })).body;

function file(name, content) {
  const isText = typeof content === 'string' || Buffer.isBuffer(content);
  writeFileSync(join(folder, name), isText ? content : JSON.stringify(content));
  return join(folder, name);
}

function launch(args, { input = '', env } = {}) {
  const child = spawn(process.execPath, [fromHere('../../dist/bin/nearpoint.js'), 'solve', ...args], {
    env: { ...process.env, NEARPOINT_API_KEY: KEY, ...env },
  });
  onTestFinished(() => child.kill('SIGKILL'));
  child.stdin.end(input);
  const ended = Promise.all([once(child, 'exit'), text(child.stdout), text(child.stderr)]);
  return {
    child,
    ended: ended.then(([[code], stdout, stderr]) => ({ code, result: stdout && JSON.parse(stdout), stderr })),
  };
}

const run = (args, options) => launch(args, options).ended;

function fit(path, more) {
  const data = { format: 'file', path, ...more };
  const [A, b] = [
    { ...data, columns: ['t'], intercept: true },
    { ...data, column: 'y' },
  ];
  return { objective: [{ type: 'least-squares', A, b }] };
}

describe.each([
  ['here', () => []],
  ['on a server', () => ['--url', service.url]],
])('%s', (_, where) => {
  test('fits a data file beside the problem, and names x', async () => {
    file('line.csv', 'Readings\nt;y\n0;1,000\n1;3,500\n2;6,000\n');
    const { code, result, stderr } = await run([
      file('fit.json', fit('line.csv', { decimal: ',' })),
      ...where(),
    ]);
    expect([code, result.outcome, result.variables]).toEqual([0, 'optimal', ['t', 'intercept']]);
    expectClose(result.x, [2.5, 1]);
    expect(stderr).toMatch(/warning: line.csv: Line 1 was skipped/);
    expect(stderr).not.toContain('\r');
    expect((await fromServer('/v1/datasets')).items).toEqual([]);
  });

  test('names a bad cell and its field', async () => {
    file('gap.csv', 't,y\n0,1\n1,\n2,6\n');
    const { code, result, stderr } = await run([file('gap.json', fit('gap.csv')), ...where()]);
    expect([code, result]).toEqual([2, '']);
    expect(stderr).toMatch(/\/objective\/0\/b.*line 3.*column "y".*missing/);
  });

  test('flags override the stopping rule', async () => {
    const { code, result, stderr } = await run(['-', '--max-iterations', '7', '-q', ...where()], {
      input: JSON.stringify(crawlingProblem()),
    });
    expect([code, result.outcome, result.iterations, stderr]).toEqual([3, 'iteration-limit', 7, '']);
  });
});

test('solves a gzipped MPS file that maximises', async () => {
  const model =
    'OBJSENSE MAX\nROWS\n N gain\nCOLUMNS\n tea gain 2\n jam gain -1\nBOUNDS\n UP b tea 4\nENDATA\n';
  const { result, stderr } = await run([file('model.mps.gz', gzipSync(model))]);
  expect(result.variables).toEqual(['tea', 'jam']);
  expectClose([...result.x, result.objective], [4, 0, -8]);
  expect(stderr).toMatch(/negated/);
});

test('reads UTF-16, and gives an unbounded problem its own exit code', async () => {
  const input = Buffer.from('\ufeff{"objective":[{"type":"linear","c":[1]}]}', 'utf16le');
  expect(await run(['-'], { input })).toMatchObject({ code: 5, result: { outcome: 'unbounded' } });
});

test.each([
  [() => [file('comma.json', '{\r\n "objective": [1,]\r\n}')], /comma.json: line 2, column 18: .*comma/],
  [() => [join(folder, 'absent.json')], /absent.json: no such file/],
  [() => [file('table.csv', 'a,b\n1,2')], /name it in a JSON problem/],
  [() => ['-', '--tolerance', 'tight'], /--tolerance.*above 0/],
])('bad input %# exits with 2', async (args, message) => {
  expect(await run(args())).toEqual({ code: 2, result: '', stderr: expect.stringMatching(message) });
});

test('a wrong key exits with 1 and says how to give one', async () => {
  const { code, stderr } = await run([
    file('small.json', smallProblem()),
    '--url',
    service.url,
    '--api-key',
    'wrong',
  ]);
  expect([code, stderr]).toEqual([1, expect.stringContaining('NEARPOINT_API_KEY')]);
});

test('Ctrl-C keeps the best point, and what a plugin prints stays out of the result', async () => {
  const plugin = file(
    'ctrl-c.mjs',
    `export { default } from '${pathToFileURL(TROUBLE_PLUGIN)}';
    console.log('loaded');
    process.kill(process.pid, 'SIGINT');`,
  );
  const { code, result, stderr } = await run([file('slow.json', crawlingProblem())], {
    env: { NEARPOINT_PLUGINS: plugin },
  });
  expect([code, result.outcome, result.x.length]).toEqual([130, 'cancelled', 2]);
  expect(stderr).toContain('loaded');
});

test('Ctrl-C cancels a solve on the server', async () => {
  const { child, ended } = launch([file('slow.json', crawlingProblem()), '--url', service.url]);
  await until(
    () => fromServer('/v1/solves?status=running'),
    ({ items }) => items[0]?.progress?.iteration > 0,
  );
  child.kill('SIGINT');
  const { code, result } = await ended;
  expect([code, result.outcome]).toEqual([130, 'cancelled']);
  expect(result.objective).toBeLessThan(2.5);
});

test('the CSV example gives the fit on its page', async () => {
  const { result } = await run([fromHere('../../examples/csv-fit/problem.json')]);
  // From SciPy's nnls.
  expectClose(result.x, [11.834904, 3.251116, 5.000462, 2.003428, 0, 21.306921]);
});

test('a conflict and the relaxed point are shown by name', async () => {
  const { code, stderr } = await run([fromHere('../../examples/models/diet.json')]);
  expect(code).toBe(4);
  expect(stderr).toMatch(
    /conflict:\n {2}protein, at its lower limit 90\n {2}spending, at its upper limit 6.5\n/,
  );
  expect(stderr).toMatch(/the relaxed point misses:\n {2}spending by 1.50769\n/);
});

test('a ray is shown by name', async () => {
  const model = { variables: { u: [], v: [] }, maximize: 'u', subjectTo: ['v == 1'] };
  const { code, stderr } = await run([file('ray.json', { model })]);
  expect([code, stderr]).toEqual([5, expect.stringMatching(/the ray, without its zeros:\n {2}u = 1\n$/)]);
});
