// fixtures/format-1.json holds the keys that release 0.1 wrote. Every later release must open them as they are.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { pack, unpack } from '../../jobs/store/pack.js';
import {
  crawlingObjective,
  deployment,
  expectClose,
  restore,
  smallProblem,
  start,
  startForTest,
  useRedis,
} from './harness.js';

const redis = useRedis();
const { ids, commands } = JSON.parse(
  readFileSync(new URL('./fixtures/format-1.json', import.meta.url), 'utf8'),
);

test('data of format 1 is read, and its unfinished solves are finished', async () => {
  const env = deployment(redis, { NEARPOINT_LEASE_SECONDS: '3' });
  await restore(redis, env, commands);
  const api = await startForTest('serve', env);

  const repeat = await api.post(
    '/v1/solves',
    { ...smallProblem(3), label: 'kept' },
    { 'idempotency-key': 'kept' },
  );
  expect(repeat.body.id).toBe(ids.completed);
  expectClose(repeat.body.result.x, [3, 0, 2]);
  expect((await api.get('/v1/solves?label=kept&status=completed')).body.items).toHaveLength(1);

  const [bounded, free] = (await api.get(`/v1/batches/${ids.batch}`)).body.solves;
  expectClose((await api.read(free.id)).result.x, [64.5]);
  expectClose((await api.solve((await api.get(`/v1/solves/${bounded.id}/problem`)).body)).result.x, [50]);

  const table = { format: 'dataset', id: ids.dataset };
  const fit = { type: 'least-squares', A: { ...table, columns: ['a', 'b'] }, b: { ...table, column: 'y' } };
  expectClose((await api.solve({ objective: [fit] })).result.x, [2, -1]);

  expectClose((await api.ended(ids.queued)).result.x, [7, 0, 2]);
  const resumed = await api.ended(ids.interrupted);
  expect([resumed.attempts, resumed.result.objective]).toEqual([2, expect.closeTo(crawlingObjective(8), 12)]);
  const { entries } = (await api.get(`/v1/solves/${ids.interrupted}/trace`)).body;
  expect(entries.map((entry) => entry.iteration)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8]);
});

test('data of a later format stops the start', async () => {
  const env = deployment(redis);
  await redis.client.set(`${env.NEARPOINT_REDIS_PREFIX}:format`, 3);
  await expect(start('api', env)).rejects.toThrow('Upgrade Nearpoint');
});

test.each([8, 64, 1e6])('values survive packing with blobs from %i bytes', (blobBytes) => {
  const x = Float64Array.of(-0, NaN, -Infinity, 5e-324, 1, 2, 3, 4);
  const value = {
    x,
    same: x,
    part: x.subarray(5),
    list: [Int32Array.of(-1), new Uint8Array(3)],
    far: Infinity,
    text: 'é',
    none: new Float64Array(0),
    named: { $array: [{ $number: x }], $object: 1, deep: [[{ x: Float32Array.of(2) }]] },
  };
  const { head, blobs } = pack(value, blobBytes);
  const copy = unpack({ head, blobs: new Map([...blobs].map(([id, bytes]) => [id, new Uint8Array(bytes)])) });
  expect(copy).toEqual(value);
  expect(copy.same.buffer).not.toBe(copy.x.buffer);
});
