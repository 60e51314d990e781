import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { encodeBinary, encodeBody } from '../../sdk/encode.js';
import {
  ApiError,
  ConnectionError,
  diagonals,
  Nearpoint,
  SolveError,
  sparse,
  sparseRows,
} from '../../sdk/index.js';
import {
  crawlingProblem,
  expectClose,
  smallProblem,
  TROUBLE_PLUGIN,
  useRedis,
  useService,
} from '../service/harness.js';

const service = useService(useRedis(), { NEARPOINT_PLUGINS: TROUBLE_PLUGIN });
const connect = (options) => new Nearpoint({ url: `${service.url}/`, ...options });

describe('typed arrays', () => {
  test.each([
    [[Float64Array.of(2, 0), Float32Array.of(0, 4)]],
    [{ format: 'dense', rows: 2, cols: 2, values: Float64Array.of(9, 2, 0, 0, 4).subarray(1) }],
    [
      {
        format: 'csr',
        rows: 2,
        cols: 2,
        indptr: Int32Array.of(0, 1, 2),
        indices: Int32Array.of(0, 1),
        values: Float64Array.of(2, 4),
      },
    ],
  ])('matrix form %# is sent as binary', async (A) => {
    expect(JSON.stringify(JSON.parse(encodeBody(A)))).toContain('base64');
    const { result } = await connect().solve({
      objective: [{ type: 'least-squares', A, b: Float64Array.of(2, 8) }],
      constraints: [{ type: 'box', lower: [-Infinity, 0], upper: Float64Array.of(Infinity, 1.5) }],
    });
    expectClose(result.x, [1, 1.5]);
  });

  test('a NaN never turns into "no bound"', async () => {
    const problem = { ...smallProblem(), constraints: [{ type: 'box', lower: [0, NaN, 0] }] };
    await expect(connect().solve(problem)).rejects.toThrow('/constraints/0/lower/1 is NaN');
  });
});

describe('large arrays', () => {
  const n = 1100;
  const b = Float64Array.from({ length: n }, (_, i) => Math.sin(i));
  const counting = (Type, length) => Type.from({ length }, (_, i) => i);
  const ones = (Type) => new Type(n).fill(1);

  test.each([
    ['rows', Array.from(b, (_, i) => (i % 2 ? Float32Array : Float64Array).of(1))],
    ['dense', { format: 'dense', rows: n, cols: 1, values: ones(Float32Array) }],
    [
      'shared memory',
      { format: 'dense', rows: n, cols: 1, values: new Float64Array(new SharedArrayBuffer(8 * n)).fill(1) },
    ],
    [
      'csr',
      {
        format: 'csr',
        rows: n,
        cols: 1,
        indptr: counting(Int32Array, n + 1),
        indices: new Uint16Array(n),
        values: ones(Int8Array),
      },
    ],
  ])('travel as parts: %s', async (_, A) => {
    expect(encodeBinary(A).get('json').length).toBeLessThan(300);
    const { result } = await connect().solve({ objective: [{ type: 'least-squares', A, b }] });
    expectClose(result.x, [b.reduce((sum, entry) => sum + entry) / n], 8);
  });

  test.each([
    [true, 'multipart/form-data'],
    [false, 'application/json'],
  ])('with binary: %s, every bit returns in a plain list', async (binary, type) => {
    const types = new Set();
    const spy = async (request) => {
      const response = await fetch(request);
      for (const { headers } of [request, response]) types.add(headers.get('Content-Type')?.split(';')[0]);
      return response;
    };
    const client = connect({ binary, fetch: spy });
    const { id } = await client.solve({ objective: [], nearestTo: b });
    expect((await client.get(id)).result.x).toStrictEqual([...b]);
    expect(types).toContain(type);
    expect(types.has('multipart/form-data')).toBe(binary);
  });

  test('one that a batch repeats is sent once', () => {
    expect([...encodeBinary({ problems: [{ b }, { b }] }).keys()]).toEqual(['json', '0']);
  });
});

// [[2, −1, 0], [0, 3, −1], [0, 0, 4]]·[1, 2, 3] = [0, 3, 12]
test.each([
  [
    'sparse',
    sparse(3, 3, [
      [0, 0, 2],
      [0, 1, -1],
      [1, 1, 3],
      [1, 2, -1],
      [2, 2, 1],
      [2, 2, 3],
    ]),
  ],
  ['sparseRows', sparseRows(3, [{ 0: 2, 1: -1 }, [0, 3, -1], new Map([[2, 4]])])],
  ['diagonals', diagonals(3, 3, { 0: [2, 3, 4], 1: -1 })],
])('%s builds a matrix', async (_, A) => {
  const { result } = await connect().solve({ objective: [{ type: 'least-squares', A, b: [0, 3, 12] }] });
  expectClose(result.x, [1, 2, 3]);
});

test('a diagonal must have its own length', () => {
  expect(diagonals(3, 2, { '-1': [5, 6] })).toMatchObject({
    row: Int32Array.of(1, 2),
    col: Int32Array.of(0, 1),
  });
  expect(() => diagonals(3, 3, { 1: [1, 2, 3] })).toThrow('Diagonal 1 has 2 entries, but 3 were given');
  expect(() => sparse(2, 2, [[0.5, 0, 1]])).toThrow('(0.5, 0) is no place in a 2×2 matrix');
});

test('a model takes typed arrays and sparse matrices', async () => {
  const n = 1500;
  const { result } = await connect().solve({
    model: {
      variables: { x: [n] },
      data: { D: diagonals(n, n, { 0: 2 }), y: new Float64Array(n).fill(6) },
      minimize: 'sum_squares(D @ x - y)',
      subjectTo: { cap: 'x[0] <= 1' },
    },
  });
  expectClose([...result.values.x.slice(0, 2), result.duals.cap], [1, 3, 16]);
});

describe('batches', () => {
  test('come back with their vectors', async () => {
    const client = connect();
    const overrides = [3, 4].map((k) => ({ '/objective/0/b': Float64Array.of(k, -1) }));
    const { id, solves } = await client.solveBatch({ problem: smallProblem(), overrides });
    expectClose(
      solves.flatMap(({ result }) => result.x),
      [3, 0, 4, 0],
    );
    await client.deleteBatch(id);
    await expect(client.getBatch(id)).rejects.toMatchObject({ status: 404 });
  });

  test('are watched and cancelled', async () => {
    const stop = new AbortController();
    const options = { onProgress: () => stop.abort(), cancelOn: stop.signal };
    const { counts } = await connect().solveBatch(
      { problems: [crawlingProblem(), crawlingProblem()] },
      options,
    );
    expect(counts.cancelled).toBe(2);
  });
});

test('the service may sit under a path prefix', async () => {
  const proxy = (request) => {
    const [, route] = request.url.split('/team/nearpoint');
    return fetch(new Request(service.url + route, request));
  };
  const client = connect({ url: `${service.url}/team/nearpoint/`, fetch: proxy });
  const { id } = await client.submit(smallProblem());
  expectClose((await client.wait(id)).result.x, [1, 0, 2]);
});

test('the trace is followed live, to the end', async () => {
  const client = connect();
  const { id } = await client.submit(crawlingProblem());
  const iterations = [];
  for await (const { iteration } of client.trace(id))
    if (iterations.push(iteration) === 3) await client.cancel(id);
  expect(iterations).toEqual([...new Set(iterations)].sort((a, b) => a - b));
  expect([iterations[0], iterations.at(-1)]).toEqual([0, (await client.get(id)).result.iterations]);
  await client.delete(id);
  await expect(client.get(id)).rejects.toMatchObject({ status: 404 });
});

test('cancelOn keeps the best point', async () => {
  const stop = new AbortController();
  const { result } = await connect().solve(crawlingProblem(), {
    onProgress: () => stop.abort(),
    cancelOn: stop.signal,
  });
  expect([result.outcome, result.x.length]).toEqual(['cancelled', 2]);
});

test('files are uploaded and converted', async () => {
  const client = connect();
  const { id, columns } = await client.uploadDataset(new Blob(['y\n1,5\n-2,5']), { decimal: ',' });
  const problem = { objective: [{ type: 'least-squares', b: { format: 'dataset', id } }] };
  expect([columns, (await client.validate(problem)).dimension]).toEqual([['y'], 2]);
  expectClose((await client.solve(problem)).result.x, [1.5, -2.5]);
  const converted = await client.convert('ROWS\n N c\nCOLUMNS\n x c -1\nBOUNDS\n UP b x 3\nENDATA');
  expectClose((await client.solve(converted.problem)).result.x, [3]);
});

test('errors are typed', async () => {
  const refusal = await connect()
    .solve({ objective: [{ type: 'linear' }] })
    .catch((error) => error);
  expect(refusal).toBeInstanceOf(ApiError);
  expect(refusal).toMatchObject({
    status: 422,
    code: 'invalid-problem',
    errors: [{ pointer: '/objective/0/c' }],
  });
  const crash = connect().solve({ dimension: 1, objective: [{ type: 'trouble', kind: 'throw' }] });
  await expect(crash).rejects.toBeInstanceOf(SolveError);
});

describe('retries', () => {
  /** A client whose first request meets `trouble`. */
  function troubled(trouble, options) {
    const times = [];
    const client = connect({
      fetch: (request) => (times.push(Date.now()) === 1 ? trouble : fetch)(request),
      ...options,
    });
    return { client, times };
  }
  const loseReply = async (request) => {
    await (await fetch(request)).text();
    throw new TypeError('connection reset');
  };
  const busy = (seconds) => async () =>
    new Response('', { status: 503, headers: { 'Retry-After': seconds } });

  test('a lost reply does not start a second solve', async () => {
    const { client, times } = troubled(loseReply);
    const { id } = await client.solve({ ...smallProblem(), label: 'once' });
    expect(times.length).toBeGreaterThan(1);
    const { data } = await client.api.GET('/v1/solves', { params: { query: { label: 'once' } } });
    expect(data.items.map((solve) => solve.id)).toEqual([id]);
  });

  test.each([
    ['no answer', () => Promise.reject(new TypeError('connection refused'))],
    ['503', busy('0')],
    ['half a reply', async () => new Response('{"id":')],
  ])('an outage with %s does not lose the solve', async (_, outage) => {
    const client = connect({
      retries: 0,
      fetch: (request) => (request.method === 'POST' ? fetch : outage)(request),
    });
    const { solveId } = await client
      .solve(crawlingProblem({ timeLimitSeconds: 0.3 }))
      .catch((error) => error);
    expect((await connect().wait(solveId)).result.outcome).toBe('time-limit');
  });

  test('a submission without an answer can be repeated under its key', async () => {
    const problem = { objective: [], nearestTo: new Float64Array(2000), label: 'unanswered' };
    const { idempotencyKey } = await connect({ fetch: loseReply, retries: 0 })
      .solve(problem)
      .catch((error) => error);
    const { id } = await connect().solve(problem, { idempotencyKey });
    const { data } = await connect().api.GET('/v1/solves', { params: { query: { label: 'unanswered' } } });
    expect(data.items.map((solve) => solve.id)).toEqual([id]);
  });

  test('an upload that may have been stored is not repeated', async () => {
    await expect(troubled(loseReply).client.uploadDataset('1\n2')).rejects.toBeInstanceOf(ConnectionError);
  });

  test('Retry-After is honoured, unless it is very long', async () => {
    const { client, times } = troubled(busy('1'));
    expect((await client.uploadDataset('1\n2')).rows).toBe(2);
    expect(times[1] - times[0]).toBeGreaterThan(950);
    await expect(troubled(busy('3600')).client.get('x')).rejects.toMatchObject({ status: 503 });
  });

  test('a signal ends the pause between tries', async () => {
    const call = troubled(busy('50')).client.get('x', { signal: AbortSignal.timeout(20) });
    await expect(call).rejects.toMatchObject({ name: 'TimeoutError' });
  });
});

test('a browser bundle needs only what the web platform has', async () => {
  const entryPoints = [fileURLToPath(new URL('../../dist/sdk/index.js', import.meta.url))];
  const { outputFiles } = await build({
    entryPoints,
    bundle: true,
    platform: 'browser',
    globalName: 'sdk',
    write: false,
  });
  const web = { fetch, Request, Response, Headers, FormData, URL, crypto, btoa, url: service.url };
  const script = `${outputFiles[0].text};
    new sdk.Nearpoint({ url }).solve({ objective: [{ type: 'least-squares', b: Float64Array.of(0.1, -7) }] })`;
  expectClose((await runInNewContext(script, web)).result.x, [0.1, -7]);
});
