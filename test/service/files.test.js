import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { crawlingProblem, expectClose, useRedis, useService } from './harness.js';

const api = useService(useRedis());

/** y = 2·first − second */
const TABLE = 'first,=1+2,y\n1,0,2\n0,1,-1\n1,1,1\n';
const upload = (file, query = '', type = 'text/csv') =>
  api.post(`/v1/datasets${query}`, file, { 'content-type': type });
const fit = (id) => ({
  objective: [
    {
      type: 'least-squares',
      A: { format: 'dataset', id, exclude: ['y'] },
      b: { format: 'dataset', id, column: 'y' },
    },
  ],
});

async function uploadForm(...parts) {
  const body = new FormData();
  for (const part of parts) body.append(...part);
  const reply = await fetch(`${api.url}/v1/datasets`, { method: 'POST', body });
  return { status: reply.status, body: await reply.json() };
}

test.each(['text/csv', 'application/json', 'application/x-www-form-urlencoded', 'nonsense'])(
  'a raw body is read under the type %s',
  async (type) => {
    const reply = await upload(TABLE, '', type);
    expect(reply.status).toBe(201);
    expect(reply.body).toMatchObject({ rows: 3, cols: 3, columns: ['first', '=1+2', 'y'], format: 'csv' });
    expect((await api.get(reply.headers.location)).body).toEqual(reply.body);
  },
);

test('columns that are not all numbers are reported', async () => {
  expect((await upload('a,kind,c\n1,red,\n2,red,5\n3,blue,6\n')).body.nonNumeric).toMatchObject([
    { column: 1, cells: 3, examples: ['red', 'blue'] },
    { column: 2, cells: 1 },
  ]);
});

test('a form gives the file, its name and options', async () => {
  const file = ['file', new Blob([gzipSync('1,2\n3,4\n')]), 'pairs.csv.gz'];
  expect((await uploadForm(file)).body).toMatchObject({ name: 'pairs.csv.gz', rows: 2 });
  expect((await uploadForm(file, ['header', 'true'])).body).toMatchObject({ columns: ['1', '2'], rows: 1 });
  expect((await uploadForm(file, file)).status).toBe(400);
  expect((await uploadForm(['header', 'true'])).status).toBe(400);
});

test('options pass through the query, and a mistyped one is refused', async () => {
  expect((await upload('1|2\n3|4\n', '?delimiter=|&header=true')).body).toMatchObject({ rows: 1, cols: 2 });
  expect((await upload(TABLE, '?fromat=csv')).status).toBe(400);
  expect((await upload(TABLE, '?format=npy')).body).toMatchObject({ status: 422, code: 'invalid-file' });
  expect((await upload('')).status).toBe(400);
});

test('column names come back beside x, and stay text in a spreadsheet', async () => {
  const { id, result } = await api.solve(fit((await upload(TABLE)).body.id));
  expect(result.variables).toEqual(['first', '=1+2']);
  expectClose(result.x, [2, -1]);
  const { text } = await api.get(`/v1/solves/${id}/solution`);
  expect(text).toBe(`index,name,value\r\n0,first,${result.x[0]}\r\n1,'=1+2,${result.x[1]}\r\n`);
});

test('deleting a dataset spares a queued solve and a repeat of its request', async () => {
  const blocker = await api.submit(crawlingProblem());
  const { id } = (await upload(TABLE)).body;
  const send = () => api.post('/v1/solves', fit(id), { 'idempotency-key': 'fit' });
  const { body: queued } = await send();
  expect((await api.delete(`/v1/datasets/${id}`)).status).toBe(204);
  expect((await api.get(`/v1/datasets/${id}`)).status).toBe(404);
  expect((await send()).body.id).toBe(queued.id);
  expect((await api.post('/v1/solves', fit(id))).body.errors[0].pointer).toMatch(/^\/objective\/0\/A/);
  await api.delete(`/v1/solves/${blocker}`);
  expectClose((await api.ended(queued.id)).result.x, [2, -1]);
});

test('using a dataset puts off its expiry, and datasets are listed newest first', async () => {
  const { body: dataset } = await upload(TABLE, '?name=latest');
  await api.solve(fit(dataset.id));
  const [listed] = (await api.get('/v1/datasets?limit=1')).body.items;
  expect(listed.name).toBe('latest');
  expect(Date.parse(listed.expiresAt)).toBeGreaterThan(Date.parse(dataset.expiresAt));
});

test('an MPS file converts to a problem that solves', async () => {
  // Minimise −x − 2y with x + y <= 4 and y <= 3.
  const model =
    'NAME m\nROWS\n N c\n L r\nCOLUMNS\n x c -1 r 1\n y c -2 r 1\nRHS\n b r 4\nBOUNDS\n UP b y 3\nENDATA\n';
  const { body } = await api.post('/v1/convert', model);
  expect(body.variables).toEqual(['x', 'y']);
  expectClose((await api.solve(body.problem)).result.x, [1, 3]);
  expect((await api.post('/v1/convert', TABLE)).status).toBe(422);
});

test('predictions apply coefficients to the selected rows', async () => {
  const { body: dataset } = await api.post('/v1/datasets', 'x,y\n0,1\n\n1,\n2,4\n');
  const predict = (body, id = dataset.id) => api.post(`/v1/datasets/${id}/predictions`, body);
  const fit = { columns: ['x'], intercept: true, x: [2, 1] };
  expect((await predict(fit)).body).toEqual({ lines: [2, 4, 5], predicted: [1, 3, 5], actual: null });
  expect((await predict({ ...fit, target: 'y', missing: 'drop', link: 'log' })).body).toEqual({
    lines: [2, 5],
    predicted: [Math.exp(1), Math.exp(5)],
    actual: [1, 4],
  });
  expect((await predict({ ...fit, x: [1] })).body.errors).toMatchObject([{ pointer: '/x' }]);
  expect((await predict(fit, 'none')).status).toBe(404);
});
