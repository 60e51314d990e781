// Requests for every operation of the OpenAPI document: well formed, or changed in a place or two.
import { gzipSync } from 'node:zlib';
import { seededRandom } from './problems.mjs';

const ODD_VALUES = [
  ...[null, true, 0, -1, 1, 2, 0.5, 1e-300, 1e300, -1e300, 1e9, 2 ** 31, 2 ** 53],
  ...['', 'x', '1', '\u0000', '\ud800', '__proto__', 'é'.repeat(600)],
  ...[[], [[]], [null], [0, 0], [[1], [2, 3]], {}, { type: 'l1' }, { format: 'csr' }, { $array: 'x' }],
  { format: 'dense', rows: 1e9, cols: 1e9, base64: '' },
  { format: 'coo', rows: 2, cols: 2e9, row: [0], col: [0], values: [1] },
];
const ODD_KEYS = [
  '__proto__',
  'constructor',
  'indices',
  'weight',
  'dimension',
  'start',
  'nearestTo',
  'A',
  'b',
  'label',
  'a/b~',
];
const ODD_TEXT = [
  '',
  '-1',
  '0',
  '1',
  '1e9',
  'NaN',
  'true',
  'meta',
  'wait',
  '*',
  'a:b',
  '%',
  '%00',
  '%E2%82%AC',
  'x'.repeat(300),
];
const POINTERS = [
  '/objective/0/weight',
  '/objective/-',
  '/objective/9/b',
  '/stop/tolerance',
  'label',
  '/__proto__/a',
  '/',
  'method',
];
const CONTENT_TYPES = [
  'application/json',
  'text/plain',
  'text/csv',
  'multipart/form-data; boundary=b',
  'nonsense',
  '',
];
const TABLES = [
  'a,b,y\n1,2,3\n4,5,7\n2,1,1\n',
  'a;b;y\n1,5;2;yes\n4;;no\n',
  '%%MatrixMarket matrix coordinate real general\n2 3 2\n1 1 1.5\n2 3 -2\n',
  '+1 1:0.5 3:2\n-1 2:1\n',
];
const MODEL =
  'NAME m\nROWS\n N c\n L r\nCOLUMNS\n x c -1 r 1\n y c -2 r 1\nRHS\n b r 4\nBOUNDS\n UP b y 3\nENDATA\n';

export function requestGenerator(document, catalog, seed) {
  const random = seededRandom(seed);
  const chance = (p) => random() < p;
  const pick = (list) => list[Math.floor(random() * list.length)];
  const examples = Object.values(catalog).flatMap((entries) => entries.map((entry) => entry.example));
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, operation]) =>
      Array(operation.requestBody ? 4 : 1).fill({ path, method: method.toUpperCase(), ...operation }),
    ),
  );
  const ids = { solves: [], batches: [], datasets: [] };
  const idOf = (kind) =>
    (chance(0.85) && pick(ids[kind].slice(-20))) || pick([...ODD_TEXT, ...ids.solves.slice(-3)]);

  function mutate(value) {
    if (typeof value === 'number' && chance(0.5)) return value * pick([-1, 0, 1e-12, 1e12, 3]);
    if (typeof value !== 'object' || value === null || chance(0.1)) return pick(ODD_VALUES);
    const entries = Object.entries(value);
    const at = Math.floor(random() * entries.length);
    if (entries.length === 0 || chance(0.12)) entries.push([pick(ODD_KEYS), pick(ODD_VALUES)]);
    else if (chance(0.1)) entries.splice(at, 1);
    else entries[at][1] = mutate(entries[at][1]);
    return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
  }

  function damage(text) {
    const bytes = chance(0.1) ? gzipSync(text) : Buffer.from(text);
    if (chance(0.85)) return bytes;
    const at = Math.floor(random() * bytes.length);
    return chance(0.5) ? bytes.subarray(0, at) : bytes.fill(Math.floor(256 * random()), at, at + 1);
  }

  function problem() {
    const table = { format: 'dataset', id: idOf('datasets') };
    const fit = { type: 'least-squares', A: { ...table, exclude: ['y'] }, b: { ...table, column: 'y' } };
    const base = chance(0.1) ? { objective: [fit] } : pick(examples);
    return {
      ...base,
      ...(chance(0.1) && { startFrom: idOf('solves') }),
      ...(chance(0.1) && { nearestTo: 0 }),
    };
  }

  const override = () => ({ [pick(POINTERS)]: chance(0.5) ? 0.5 : pick(ODD_VALUES) });
  const batch = () =>
    chance(0.5) ? { problems: [problem(), problem()] } : { problem: problem(), overrides: [{}, override()] };
  const json = (value) =>
    JSON.stringify(chance(0.5) ? value : chance(0.7) ? mutate(value) : mutate(mutate(value)));
  const form = (file) =>
    `--b\r\nContent-Disposition: form-data; name="file"; filename="f"\r\n\r\n${file}\r\n--b--\r\n`;

  function bodyOf(operationId, type) {
    if (operationId === 'createBatch') return json(batch());
    if (operationId === 'createSolve' || operationId === 'validateProblem') return json(problem());
    const file = chance(operationId === 'convertMps' ? 0.9 : 0.1) ? MODEL : pick(TABLES);
    return type.startsWith('multipart') ? form(file) : file;
  }

  const valueOf = ({ schema }) =>
    chance(0.3) ? pick(ODD_TEXT) : pick(schema.enum ?? ['1', '2', 'false', '5']);

  function next() {
    const { path, method, operationId, parameters = [], requestBody } = pick(operations);
    const chosen = (place) => parameters.filter((parameter) => parameter.in === place && chance(0.15));
    const query = chosen('query').map((parameter) => `${parameter.name}=${valueOf(parameter)}`);
    const headers = Object.fromEntries(
      chosen('header').map((parameter) => [parameter.name, valueOf(parameter)]),
    );
    if (chance(0.2)) headers.accept = pick(CONTENT_TYPES);
    if (chance(0.02)) headers['content-encoding'] = pick(['gzip', 'br']);
    if (requestBody || chance(0.1)) headers['content-type'] = pick(CONTENT_TYPES);
    return {
      method: chance(0.01) ? pick(['PUT', 'PATCH']) : method,
      path: `${path.replace('{id}', () => idOf(path.split('/')[2]))}?${query.join('&')}`,
      headers,
      body: requestBody && damage(bodyOf(operationId, headers['content-type'])),
    };
  }

  /** Remembers what a reply made, for later requests to refer to. */
  function learn({ headers }) {
    const [, , kind, id] = headers.location?.split('/') ?? [];
    ids[kind]?.push(id);
  }

  return { next, learn };
}
