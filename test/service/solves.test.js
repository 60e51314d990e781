import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import {
  crawlingObjective,
  crawlingProblem,
  expectClose,
  smallProblem,
  useRedis,
  useService,
} from './harness.js';

const api = useService(useRedis());

describe('submitting', () => {
  test('gives 202 and a Location at which the result appears', async () => {
    const reply = await api.post('/v1/solves', { ...smallProblem(3), label: 'first' });
    expect(reply.status).toBe(202);
    expect(reply.body).toMatchObject({ status: 'queued', label: 'first', result: null, expiresAt: null });
    const { body: solve } = await api.get(`${reply.headers.location}?wait=30`);
    expect(solve).toMatchObject({ status: 'completed', attempts: 1, result: { outcome: 'optimal' } });
    expectClose(solve.result.x, [3, 0, 2]);
    expect(solve.result.objective).toBeCloseTo(0.5, 6);
    expect(Date.parse(solve.expiresAt) - Date.parse(solve.finishedAt)).toBe(7 * 86_400_000);
  });

  test('with wait gives 200 if the solve ends in time, and 202 if not', async () => {
    expect((await api.post('/v1/solves?wait=30', smallProblem())).status).toBe(200);
    const late = await api.post('/v1/solves?wait=0.1', crawlingProblem());
    expect(late.status).toBe(202);
    await api.delete(late.headers.location);
  });

  test('reads JSON under any content type, gzipped, with a byte-order mark, and as UTF-16', async () => {
    const text = JSON.stringify(smallProblem(4));
    const headers = { 'content-type': 'application/octet-stream' };
    for (const bytes of [
      gzipSync(text),
      Buffer.from(`\uFEFF${text}`),
      Buffer.from(`\uFEFF${text}`, 'utf16le'),
    ])
      expectClose((await api.post('/v1/solves?wait=30', bytes, headers)).body.result.x, [4, 0, 2]);
    expectClose((await api.solve(text)).result.x, [4, 0, 2]);
  });

  test('carries large arrays and infinite bounds both ways', async () => {
    const b = Array.from({ length: 90_000 }, (_, i) => (i % 7) - 3);
    const upper = b.map((_, i) => (i % 2 ? 1 : null));
    const { id, result } = await api.solve({
      objective: [{ type: 'least-squares', b }],
      constraints: [{ type: 'box', lower: null, upper }],
    });
    expect(result.x.every((value, i) => Math.abs(value - Math.min(b[i], upper[i] ?? Infinity)) < 1e-4)).toBe(
      true,
    );
    const { body: problem } = await api.get(`/v1/solves/${id}/problem`);
    expect(problem.objective[0].b).toEqual(b);
    expect(problem.constraints[0].upper).toEqual(upper);
    expect((await api.read(id, '?x=false')).result).not.toHaveProperty('x');
  });

  test('an infeasible problem completes without a point', async () => {
    const constraints = [{ type: 'nonnegative' }, { type: 'hyperplane', a: [1, 1, 1], b: -1 }];
    const { id, status, result } = await api.solve({ ...smallProblem(), constraints });
    expect([status, result.outcome, result.x, result.objective]).toEqual([
      'completed',
      'infeasible',
      null,
      null,
    ]);
    expect((await api.get(`/v1/solves/${id}/solution`)).status).toBe(409);
  });

  test.each([
    ['{"objective": [', 400, undefined],
    ['', 400, undefined],
    ['[]', 422, ''],
    [`${'['.repeat(1000)}${']'.repeat(1000)}`, 422, ''],
    ['{"objective":[{"type":"least-squares","A":[[1],[2]],"b":[1,2,3]}]}', 422, '/objective/0/b'],
    ['{"objective":[{"type":"l1"}],"dimension":2000000000}', 422, '/dimension'],
  ])('refuses %.40s', async (body, status, pointer) => {
    for (const path of ['/v1/solves', '/v1/validate']) {
      const reply = await api.post(path, body);
      expect([reply.status, reply.body.errors?.[0].pointer]).toEqual([status, pointer]);
    }
  });

  test('names a bad parameter', async () => {
    const reply = await api.post('/v1/solves?wait=61', smallProblem());
    expect([reply.status, reply.body.errors[0].pointer]).toEqual([400, '/wait']);
  });
});

describe('startFrom', () => {
  test("starts at an earlier solve's x", async () => {
    const earlier = await api.solve(smallProblem(5));
    const later = await api.solve({ ...smallProblem(9), startFrom: earlier.id });
    expect((await api.get(`/v1/solves/${later.id}/problem`)).body.start).toEqual(earlier.result.x);
  });

  test('is blamed for an unknown solve, and for an x of another length', async () => {
    const { id } = await api.solve(smallProblem());
    for (const startFrom of ['nothing', 7, id]) {
      const reply = await api.post('/v1/solves', { ...crawlingProblem(), startFrom });
      expect([reply.status, reply.body.errors[0].pointer]).toEqual([422, '/startFrom']);
    }
  });
});

describe('Idempotency-Key', () => {
  test('concurrent repeats make one solve, and another body is refused', async () => {
    const headers = { 'idempotency-key': 'once' };
    const problem = { ...smallProblem(), label: 'once' };
    const replies = await Promise.all(
      Array.from({ length: 20 }, () => api.post('/v1/solves', problem, headers)),
    );
    expect(new Set(replies.map((reply) => reply.body.id)).size).toBe(1);
    expect(replies.filter((reply) => !reply.headers['idempotency-replayed'])).toHaveLength(1);
    expect((await api.get('/v1/solves?label=once')).body.items).toHaveLength(1);
    expect((await api.post('/v1/solves', smallProblem(2), headers)).status).toBe(409);
    await api.delete(replies[0].headers.location);
    expect((await api.post('/v1/solves', smallProblem(2), headers)).status).toBe(202);
  });
});

describe('cancelling and deleting', () => {
  test('a running solve keeps its best point, and a queued one ends without a result', async () => {
    const running = await api.submit(crawlingProblem());
    const queued = await api.submit(smallProblem());
    await api.running(running);
    const { body: unstarted } = await api.post(`/v1/solves/${queued}/cancel`);
    expect(unstarted).toMatchObject({ status: 'cancelled', result: null, startedAt: null });
    await api.post(`/v1/solves/${running}/cancel`);
    const { status, result } = await api.ended(running);
    expect([status, result.outcome]).toEqual(['cancelled', 'cancelled']);
    expect(result.objective).toBeLessThan(2.5);
    expect(result.objective).toBeCloseTo(crawlingObjective(result.iterations), 9);
  });

  test('an ended solve is left as it is', async () => {
    const solve = await api.solve(smallProblem());
    expect((await api.post(`/v1/solves/${solve.id}/cancel`)).body).toEqual(solve);
  });

  test('deleting a running solve frees its thread and ends waits on it', async () => {
    const id = await api.submit(crawlingProblem());
    await api.running(id);
    const waiting = api.get(`/v1/solves/${id}?wait=30`);
    expect((await api.delete(`/v1/solves/${id}`)).status).toBe(204);
    expect((await waiting).status).toBe(404);
    expect((await api.solve(smallProblem())).status).toBe('completed');
  });

  test.each(['meta', 'wait', '*', '0b5c1a52-6d0e-4c57-9a3f-2f1d7c8e4b90'])('%s is not found', async (id) => {
    for (const tail of ['', '/trace', '/problem', '/events', '/solution'])
      expect((await api.get(`/v1/solves/${id}${tail}`)).status).toBe(404);
    expect((await api.post(`/v1/solves/${id}/cancel`)).status).toBe(404);
    expect((await api.delete(`/v1/solves/${id}`)).status).toBe(404);
  });
});

test('lists are newest first, filtered, paged and without vectors', async () => {
  const ids = [];
  for (let k = 0; k < 5; k++) ids.unshift((await api.solve({ ...smallProblem(k), label: 'a b/ü' })).id);
  const query = `label=${encodeURIComponent('a b/ü')}`;
  for (const filter of [query, `${query}&status=completed`]) {
    const pages = [(await api.get(`/v1/solves?${filter}&limit=2`)).body];
    while (pages.at(-1).next)
      pages.push((await api.get(`/v1/solves?${filter}&limit=2&cursor=${pages.at(-1).next}`)).body);
    expect(pages.map((page) => page.items.map((solve) => solve.id))).toEqual([
      ids.slice(0, 2),
      ids.slice(2, 4),
      ids.slice(4),
    ]);
    expect(pages[0].items[0].result).not.toHaveProperty('x');
  }
  expect((await api.get(`/v1/solves?${query}&status=failed`)).body).toEqual({ items: [], next: null });
});

test('validate gives the dimension and the plan, and queues nothing', async () => {
  const { body } = await api.post('/v1/validate', { ...crawlingProblem(), label: 'checked' });
  expect(body).toMatchObject({ valid: true, dimension: 2, plan: { method: 'constant-step' } });
  expect((await api.get('/v1/solves?label=checked')).body.items).toEqual([]);
});
