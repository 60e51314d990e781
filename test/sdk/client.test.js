import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { encodeBody } from '../../sdk/encode.js';
import { ApiError, ConnectionError, Nearpoint, SolveError } from '../../sdk/index.js';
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
