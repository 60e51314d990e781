import { expect, test } from 'vitest';
import { describeCatalog } from '../../src/catalog/describe.js';
import { builtInRegistry } from '../../src/catalog/registry.js';
import { withWorkspace } from '../../src/linalg/workspace.js';
import { compileProblem } from '../../src/problem/compile.js';
import { parseProblem, referencedDatasets } from '../../src/problem/parse.js';
import { problemToJson } from '../../src/problem/to-json.js';
import { seeded } from '../catalog/helpers.js';
import { base64, errorsOf, fitOf } from './helpers.js';

const ROUNDS = 6000;
const limits = { maxDimension: 2000, maxMemoryBytes: 1e7 };

const { objectives, constraints, methods } = describeCatalog(builtInRegistry());
const SEEDS = [
  ...[...objectives, ...constraints, ...methods].map(({ example }) => example),
  {
    model: {
      variables: { x: [2], t: { shape: [], nonneg: true } },
      data: {
        A: [
          [1, 2],
          [3, 4],
        ],
        b: [1, 0],
      },
      minimize: 'sum_squares(A @ x - b) + t',
      subjectTo: { caps: '-1 <= x <= 1' },
      nearestTo: { x: [1, 1] },
    },
    start: { t: 1 },
  },
  fitOf({ A: { format: 'csr', rows: 2, cols: 2, indptr: [0, 2, 3], indices: [1, 0, 1], values: [1, 2, 3] } }),
  fitOf({
    A: { format: 'coo', rows: 2, cols: 2, row: [1, 0], col: [0, 0], values: [1, 2] },
    indices: [2, 0],
  }),
  fitOf({
    A: { format: 'dense', rows: 1, cols: 2, base64: base64([1, 2]) },
    b: { format: 'dense', base64: base64([1]) },
  }),
  {
    ...fitOf({}),
    start: [1, 2],
    space: { weights: [1, 2] },
    variables: ['a', 'b'],
    label: 'a',
    priority: 'low',
  },
];
const ODD_VALUES = [
  null,
  true,
  0,
  1,
  2,
  -1,
  0.5,
  1e-320,
  2 ** 31,
  1e308,
  Infinity,
  '',
  'dataset',
  'toString',
  [],
  {},
  [[]],
];

/** Every [parent, key] in a JSON value. */
function places(value) {
  if (typeof value !== 'object' || value === null) return [];
  return Object.keys(value).flatMap((key) => [[value, key], ...places(value[key])]);
}

function mutate(random, request) {
  const [parent, key] = random.pick(places(request)) ?? [request, 'objective'];
  const [donor, donated] = random.pick(places(structuredClone(random.pick(SEEDS))));
  random.pick([
    () => (parent[key] = structuredClone(random.pick(ODD_VALUES))),
    () => (parent[key] = donor[donated]),
    () => (Array.isArray(parent) ? parent.push(donor[donated]) : (parent[donated] = donor[donated])),
    () => (Array.isArray(parent) ? parent.splice(key, 1) : delete parent[key]),
  ])();
}

test('a damaged request is refused with a cause, or else compiles and survives JSON', () => {
  const random = seeded(8);
  let accepted = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const request = structuredClone(random.pick(SEEDS));
    for (let changes = 1 + random.below(3); changes > 0; changes--) mutate(random, request);
    referencedDatasets(request);
    const errors = errorsOf(request, { limits });
    for (const { pointer, message } of errors)
      expect(`${pointer} ${message}`).toMatch(/^(\/\S*)? [a-z(](?!.*(undefined|\[object))/);
    if (errors.length > 0) continue;
    accepted++;
    const { problem } = parseProblem(request, { limits });
    withWorkspace(() => compileProblem(problem));
    const json = JSON.stringify(problemToJson(problem));
    expect(JSON.stringify(problemToJson(parseProblem(JSON.parse(json)).problem))).toBe(json);
  }
  expect(accepted).toBeGreaterThan(ROUNDS / 20);
});
