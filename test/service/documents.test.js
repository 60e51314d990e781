import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { contractOf } from '../../scripts/support/contract.mjs';
import { smallProblem, until, useRedis, useService } from './harness.js';

const api = useService(useRedis());
const committed = JSON.parse(readFileSync(new URL('../../openapi/openapi.json', import.meta.url), 'utf8'));

describe('the OpenAPI document', () => {
  const { schemas } = committed.components;

  test('is committed as it is served (npm run openapi)', async () => {
    expect(committed).toEqual(await (await fetch(`${api.url}/openapi.json`)).json());
  });

  test('gives each operation its own id, and leaves no reference dangling or component unused', () => {
    const ids = Object.values(committed.paths).flatMap((methods) =>
      Object.values(methods).map((it) => it.operationId),
    );
    expect(new Set(ids.filter(Boolean)).size).toBe(ids.length);
    const used = new Set(JSON.stringify(committed).match(/(?<=#\/components\/schemas\/)\w+/g));
    expect([...used].sort()).toEqual(Object.keys(schemas).sort());
    for (const union of ['Term', 'Set', 'Method']) expect(schemas[union].discriminator.mapping).toBeDefined();
  });

  test('has examples that fit their schemas, and a batch example that runs', async () => {
    const { schemaFault } = contractOf(committed);
    for (const [name, { examples = [] }] of Object.entries(schemas))
      for (const example of examples) expect(schemaFault(`#/components/schemas/${name}`, example)).toBeNull();
    expect(
      (await api.post('/v1/batches?wait=30', schemas.BatchRequest.examples[0])).body.counts.completed,
    ).toBe(2);
  });
});

test.each(['/docs', '/'])('the page at %s loads from this service alone', async (path) => {
  const page = await fetch(api.url + path);
  expect(page.headers.get('content-security-policy')).toMatch(/default-src 'none'; script-src 'self';/);
  const assets = [...(await page.text()).matchAll(/<(?:script|link)[^>]*(?:src|href)="(?!data:)([^"]+)"/g)];
  expect(assets.length).toBeGreaterThan(0);
  for (const url of assets.map(([, link]) => new URL(link, page.url))) {
    expect(url.origin).toBe(api.url);
    expect((await fetch(url)).status).toBe(200);
  }
});

test('metrics count requests, waits, solve times and outcomes', async () => {
  const sample = async (name) =>
    Number((await api.get('/metrics')).text.split(`\nnearpoint_${name} `)[1].split('\n')[0]);
  const names = [
    'solves_total{outcome="optimal"}',
    'solve_seconds_count',
    'queue_wait_seconds_bucket{le="+Inf"}',
    'http_request_duration_seconds_count{method="POST",route="/v1/solves",status="200"}',
  ];
  await api.solve(smallProblem());
  const before = await Promise.all(names.map(sample));
  await api.solve(smallProblem());
  expect(await Promise.all(names.map(sample))).toEqual(before.map((value) => value + 1));
  expect([await sample('queue_depth'), await sample('workers')]).toEqual([0, 1]);
});

test('logs tie a request to its solve, and hold no problem data', async () => {
  const problem = { ...smallProblem(123456.789), label: 'private-label' };
  const { body, headers } = await api.post('/v1/solves?wait=30', problem, { 'x-request-id': 'mine-1' });
  await api.post('/v1/solves', { ...problem, method: 'private-method' });
  await api.get('/v1/solves?label=private-label');
  expect(headers['x-request-id']).toBe('mine-1');
  const mine = () =>
    api.logs.map((line) => JSON.parse(line)).filter(({ requestId }) => requestId === 'mine-1');
  const lines = await until(mine, ({ length }) => length === 2);
  expect(lines.map(({ msg, solveId }) => [msg, solveId]).sort()).toEqual([
    ['request', body.id],
    ['solve ended', body.id],
  ]);
  expect(api.logs.join()).not.toMatch(/private-|123456\.7/);
});
