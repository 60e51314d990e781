import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { fingerprintFor } from '../../routes/fingerprint.js';
import { expectClose, useRedis, useService } from './harness.js';

const redis = useRedis();
const api = useService(redis);

const part = (name, type, shape) => ({ format: 'part', name, type, shape });
const fit = (A, b) => ({ objective: [{ type: 'least-squares', A, b }] });

function npy(descr, shape, data, fortranOrder = 'False') {
  const header = `{'descr': '${descr}', 'fortran_order': ${fortranOrder}, 'shape': (${shape}), }`.padEnd(117);
  return new Blob([Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}\n`, 'latin1'), data]);
}

function formOf(json, arrays = {}) {
  const form = new FormData();
  if (json) form.append('json', JSON.stringify(json));
  for (const [name, array] of Object.entries(arrays)) form.append(name, new Blob([array]));
  return form;
}

const post = (body, { path = '/v1/solves?wait=30', headers } = {}) =>
  fetch(api.url + path, { method: 'POST', body, headers });
const solve = async (...form) => (await (await post(formOf(...form))).json()).result;

// [[1, 2], [0, 4]]·[1, 2] = [5, 8]
describe('a matrix is read from', () => {
  const raw = (type) => part('A', type, [2, 2]);
  test.each([
    ['float64', raw('float64'), Float64Array.of(1, 2, 0, 4)],
    ['float32', raw('float32'), Float32Array.of(1, 2, 0, 4)],
    ['int32', raw('int32'), Int32Array.of(1, 2, 0, 4)],
    ['uint8', raw('uint8'), Uint8Array.of(1, 2, 0, 4)],
    ['.npy', part('A'), npy('<f8', '2, 2', Float64Array.of(1, 2, 0, 4))],
    ['.npy by columns', part('A'), npy('<i8', '2, 2', BigInt64Array.of(1n, 0n, 2n, 4n), 'True')],
  ])('%s', async (_, reference, A) => {
    expectClose((await solve(fit(reference, [5, 8]), { A })).x, [1, 2]);
  });

  test('the parts of a sparse form, with an infinite bound', async () => {
    const [indptr, indices, values] = [part('p', 'int32'), part('i', 'int32'), part('v', 'float64')];
    const problem = fit({ format: 'csr', rows: 2, cols: 2, indptr, indices, values }, [2, 8]);
    const arrays = { p: Int32Array.of(0, 1, 2), i: Int32Array.of(0, 1), v: Float64Array.of(2, 4) };
    const upper = npy('<f8', '2,', Float64Array.of(Infinity, 1.5));
    const constraints = [{ type: 'box', upper: part('upper') }];
    expectClose((await solve({ ...problem, constraints }, { ...arrays, upper })).x, [1, 1.5]);
  });
});

test('every bit arrives, wherever a part begins and whatever it holds', async () => {
  const b = Float64Array.from({ length: 5000 }, (_, k) => Math.sin(k));
  Buffer.from(b.buffer).write('\r\n--\r\n', 8);
  for (let padding = 0; padding < 8; padding++) {
    const problem = { ...fit(undefined, part('b', 'float64')), label: 'x'.repeat(padding + 1) };
    const { id } = await (await post(formOf(problem, { b }))).json();
    const stored = (await api.get(`/v1/solves/${id}/problem`)).body.objective[0].b;
    expect(Array.isArray(stored) ? stored : stored.base64).toEqual(
      Array.isArray(stored) ? [...b] : Buffer.from(b.buffer).toString('base64'),
    );
  }
});

test('a batch shares a part, and a form may be gzipped', async () => {
  const overrides = [{ '/objective/0/b': part('b', 'float64') }, { nearestTo: part('b', 'float64') }];
  const form = new Response(
    formOf({ problem: fit(undefined, [0, 0]), overrides }, { b: Float64Array.of(3, 4) }),
  );
  const headers = { 'Content-Type': form.headers.get('Content-Type'), 'Content-Encoding': 'gzip' };
  const reply = await post(gzipSync(await form.arrayBuffer()), { path: '/v1/batches?wait=30', headers });
  const { solves } = await reply.json();
  expectClose((await api.read(solves[0].id)).result.x, [3, 4]);
  expect(solves[1].result.distance).toBeCloseTo(5);
});

test('a result comes as a form to a client that asks for one', async () => {
  const problem = { ...fit(undefined, [1 / 3, -1]), constraints: [{ type: 'nonnegative' }] };
  const headers = { Accept: 'multipart/form-data, application/json;q=0.9' };
  const form = await (await post(JSON.stringify(problem), { headers })).formData();
  const { id, result } = JSON.parse(form.get('json'));
  const read = async ({ name }) => [...new Float64Array(await form.get(name).arrayBuffer())];
  const asJson = (await api.read(id)).result;
  expect(result.x).toMatchObject({ format: 'part', type: 'float64' });
  expect(await read(result.x)).toEqual(asJson.x);
  expectClose(await read(result.multipliers[0].bounds), [0, -1]);
});

describe('a faulty form is refused:', () => {
  const b = Float64Array.of(1, 2);
  test.each([
    [part('c', 'float64'), { b }, '/objective/0/b/name', 'no such array'],
    [part('json', 'uint8'), {}, '/objective/0/b/name', 'no such array'],
    [part('b', 'float16'), { b }, '/objective/0/b/type', 'float64'],
    [part('b'), { b }, '/objective/0/b', 'raw numbers need a type'],
    [part('b', 'float64', [3]), { b }, '/objective/0/b', 'holds 2 float64 numbers'],
    [part('b', 'float64'), { b: new Uint8Array(9) }, '/objective/0/b', 'holds 9 bytes'],
    [part('b'), { b: npy('<f8', '1000000000,', b) }, '/objective/0/b', 'needs 8000000000 bytes'],
    [part('b', 'float64'), { b: Float64Array.of(1, NaN) }, '/objective/0/b/1', 'finite'],
    [[1, 2], { b }, '', 'does not refer to the part "b"'],
  ])('%j', async (reference, arrays, pointer, cause) => {
    const { status, errors } = await (await post(formOf(fit(undefined, reference), arrays))).json();
    expect([status, errors]).toEqual([422, [{ pointer, message: expect.stringContaining(cause) }]]);
  });

  test('no JSON part, a repeated name, or a missing end', async () => {
    const twice = formOf({}, { b });
    twice.append('b', '1');
    const cut = (await new Response(formOf({}, { b })).text()).slice(0, -50);
    for (const [body, cause] of [
      [formOf(null, { b }), 'needs a part named "json"'],
      [twice, 'two parts are named "b"'],
      [cut, 'The multipart form cannot be read'],
    ])
      expect(await (await post(body)).json()).toMatchObject({
        status: 400,
        detail: expect.stringContaining(cause),
      });
  });
});

describe('a form is a repeat whatever its boundary', () => {
  test('under an Idempotency-Key', async () => {
    const send = (...b) =>
      post(formOf(fit(undefined, part('b', 'float64')), { b: Float64Array.from(b) }), {
        headers: { 'Idempotency-Key': 'one form' },
      });
    const { id } = await (await send(1, 2)).json();
    expect((await (await send(1, 2)).json()).id).toBe(id);
    expect((await send(1, 3)).status).toBe(409);
  });

  test('however it is cut into pieces', () => {
    const digestOf = (boundary, size) => {
      const body = Buffer.from(`--${boundary}\r\na---b\r\n--${boundary}\r\n-\r\n--${boundary}--\r\n`);
      const fingerprint = fingerprintFor('', `multipart/form-data; boundary=${boundary}`);
      for (let at = 0; at < body.length; at += size) fingerprint.update(body.subarray(at, at + size));
      return fingerprint.digest();
    };
    for (let size = 1; size < 30; size++) expect(digestOf('--x-y', size)).toBe(digestOf('other', 100));
  });
});

test('brackets within strings do not count as nesting, whatever is escaped before them', async () => {
  const variables = ['a\\', `b"${'['.repeat(70)}`, `é\\\\"${'{'.repeat(70)}`];
  const { result } = await api.solve({ ...fit(undefined, [1, 2, 3]), variables });
  expect(result.variables).toEqual(variables);
});

test('a worker in the same process does not read a large problem back', async () => {
  const rows = 200_000;
  const sentByRedis = async () => Number(/total_net_output_bytes:(\d+)/.exec(await redis.client.info())[1]);
  const before = await sentByRedis();
  const arrays = { A: new Float64Array(rows).fill(2), b: new Float64Array(rows).fill(6) };
  expectClose((await solve(fit(part('A', 'float64', [rows, 1]), part('b', 'float64')), arrays)).x, [3]);
  expect((await sentByRedis()) - before).toBeLessThan(8 * rows);
});
