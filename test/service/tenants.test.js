import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  clientOf,
  crawlingProblem,
  deployment,
  folderForTest,
  TROUBLE_PLUGIN,
  smallProblem,
  startForTest,
  until,
  useRedis,
  useService,
} from './harness.js';

const KEYS = { NEARPOINT_API_KEYS: 'ada:key-of-ada, bob:key-of-bob, ada:second:key' };
const redis = useRedis();
const as = (service, key) => clientOf(service.url, { authorization: `Bearer ${key}` });
const bothOn = (service) => Promise.all([as(service, 'key-of-ada'), as(service, 'key-of-bob')]);

describe('with keys', () => {
  const service = useService(redis, KEYS);

  test('the API needs one, and probes and pages do not', async () => {
    for (const authorization of ['', 'Bearer key-of-ad', 'Basic key-of-ada', 'Bearer ada'])
      expect((await service.get('/v1/solves', { authorization })).status).toBe(401);
    expect((await fetch(`${service.url}/%761/solves`)).status).toBe(401);
    for (const path of ['/healthz', '/readyz', '/metrics', '/docs', '/'])
      expect((await fetch(service.url + path)).status).toBe(200);
    expect(service.logs.join()).not.toContain('key-of');
  });

  test("nothing of one tenant's exists for another", async () => {
    const [ada, bob] = await bothOn(service);
    const key = { 'idempotency-key': 'same' };
    const { id } = (await ada.post('/v1/solves?wait=30', smallProblem(), key)).body;
    const batch = (await ada.post('/v1/batches', { problems: [smallProblem()] })).headers.location;
    const dataset = (await ada.post('/v1/datasets', '1\n2\n')).body.id;
    const solve = `/v1/solves/${id}`;
    const owned = [solve, batch, `/v1/datasets/${dataset}`];
    for (const path of [
      ...owned,
      ...['trace', 'events', 'problem', 'solution'].map((tail) => `${solve}/${tail}`),
    ])
      expect((await bob.get(path)).status).toBe(404);
    for (const path of [solve, batch]) expect((await bob.post(`${path}/cancel`)).status).toBe(404);
    for (const path of owned) expect((await bob.delete(path)).status).toBe(404);
    for (const path of ['/v1/solves', '/v1/datasets']) expect((await bob.get(path)).body.items).toEqual([]);
    const borrowed = { objective: [{ type: 'linear', c: { format: 'dataset', id: dataset } }] };
    for (const problem of [borrowed, { ...smallProblem(), startFrom: id }]) {
      expect((await bob.post('/v1/validate', problem)).status).toBe(422);
      expect((await ada.post('/v1/validate', problem)).status).toBe(200);
    }
    expect((await bob.post('/v1/solves', smallProblem(), key)).body.id).not.toBe(id);
    for (const path of owned) expect((await (await as(service, 'second:key')).get(path)).status).toBe(200);
  });
});

test('tenants take turns, and priority orders the solves of each', async () => {
  const env = deployment(redis, KEYS);
  const [ada, bob] = await bothOn(await startForTest('api', env));
  const labels = {};
  const submit = async (client, label, priority) =>
    (labels[await client.submit({ ...smallProblem(), priority })] = label);
  for (const priority of ['low', 'normal', 'high', 'high']) await submit(ada, `ada ${priority}`, priority);
  for (const priority of ['low', 'low']) await submit(bob, 'bob', priority);
  const { logs } = await startForTest('worker', env);
  const ended = () => logs.map((line) => JSON.parse(line)).filter(({ msg }) => msg === 'solve ended');
  const order = (await until(ended, (lines) => lines.length === 6)).map(({ solveId }) => labels[solveId]);
  expect(order).toEqual(['ada high', 'bob', 'ada high', 'bob', 'ada normal', 'ada low']);
});

test('rate limits and quotas hold across API instances, tenant by tenant', async () => {
  const env = deployment(redis, { ...KEYS, NEARPOINT_RATE_LIMIT: '4', NEARPOINT_MAX_TENANT_SOLVES: '2' });
  const [ada, bob] = await bothOn(await startForTest('api', env));
  const [adaElsewhere] = await bothOn(await startForTest('api', env));
  const replies = [];
  for (const client of [ada, adaElsewhere, ada, adaElsewhere, ada, bob])
    replies.push(await client.post('/v1/solves', crawlingProblem()));
  expect(replies.map(({ status, body }) => body.code ?? status)).toEqual([
    202,
    202,
    'quota-exceeded',
    'quota-exceeded',
    'rate-limited',
    202,
  ]);
  expect(Number(replies[4].headers['retry-after'])).toBeGreaterThan(1);
});

test("one tenant's slow requests do not hold up the reading of another's", async () => {
  const env = deployment(redis, { ...KEYS, NEARPOINT_PLUGINS: TROUBLE_PLUGIN });
  const [ada, bob] = await bothOn(await startForTest('api', env));
  const marker = join(folderForTest(), 'held');
  writeFileSync(marker, '');
  const slow = { dimension: 1000, objective: [{ type: 'trouble', kind: 'slow-check', marker }] };
  const held = Array.from({ length: 9 }, () => ada.post('/v1/validate', slow));
  await until(() => readFileSync(marker).length >= 2);
  expect((await bob.post('/v1/datasets', '1\n2\n')).status).toBe(201);
  rmSync(marker);
  expect((await Promise.all(held)).map(({ status }) => status)).toEqual(Array(9).fill(200));
});

test("one tenant's unfinished uploads do not shut out another's requests", async () => {
  const env = deployment(redis, { ...KEYS, NEARPOINT_MAX_BODY_MB: '0.125' });
  const [ada, bob] = await bothOn(await startForTest('api', env));
  const headers = { authorization: 'Bearer key-of-ada' };
  for (let k = 0; k < 4; k++) {
    const upload = request(`${ada.url}/v1/datasets`, { method: 'POST', headers }).on('error', () => {});
    upload.write(Buffer.alloc(2 ** 17 - 1, '1\n'));
    onTestFinished(() => upload.destroy());
  }
  await until(
    () => ada.post('/v1/validate', smallProblem()),
    ({ status }) => status === 503,
  );
  expect((await bob.post('/v1/validate', smallProblem())).status).toBe(200);
});

describe('without keys', () => {
  const FRIEND = 'https://app.example.com';
  const service = useService(redis, {
    NEARPOINT_CORS_ORIGINS: FRIEND,
    NEARPOINT_ALLOWED_HOSTS: 'solver.example.com',
  });

  test.each([
    [{ origin: 'https://other.example.com' }, 403],
    [{ origin: 'null' }, 403],
    [{ origin: 'http://127.0.0.1:1' }, 403],
    [{ 'sec-fetch-site': 'cross-site' }, 403],
    [{ host: 'rebound.example.com', 'sec-fetch-site': 'same-origin' }, 403],
    [{ host: 'localhost:3000', origin: 'http://localhost:3000' }, 202],
    [{ host: '[::1]:3000' }, 202],
    [{ host: 'solver.example.com' }, 202],
    [{ origin: FRIEND, 'sec-fetch-site': 'cross-site' }, 202],
  ])('a request with %j gets %i', async (headers, status) => {
    const body = JSON.stringify(smallProblem());
    expect(
      (await service.post('/v1/solves', body, { ...headers, 'content-type': 'text/plain' })).status,
    ).toBe(status);
    expect((await service.get('/v1/solves', headers)).status).toBe(status === 403 ? 403 : 200);
  });

  test('only a listed origin passes a preflight', async () => {
    const allowed = async (origin) => {
      const headers = { origin, 'access-control-request-method': 'DELETE' };
      const reply = await fetch(`${service.url}/v1/solves/1`, { method: 'OPTIONS', headers });
      return reply.headers.get('access-control-allow-origin');
    };
    expect([await allowed(FRIEND), await allowed('https://other.example.com')]).toEqual([FRIEND, null]);
  });
});
