// Models as a newcomer writes them, against their closed forms; and the gallery, against what its text says.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { solveRequest } from '../../src/index.js';
import { near } from './helpers.js';

const positive = { nonneg: true };
const bits = (p) => -p * Math.log2(p);

test.each([
  {
    name: "a binary symmetric channel's capacity",
    model: {
      variables: { p: [2] },
      data: {
        P: [
          [0.9, 0.1],
          [0.1, 0.9],
        ],
      },
      maximize: '(sum(P * log(P), axis=0) @ p - (P @ p) @ log(P @ p)) / log(2)',
      subjectTo: ['p.sum() == 1', 'p >= 0'],
    },
    expected: { objective: 1 - bits(0.9) - bits(0.1), values: { p: [0.5, 0.5] } },
  },
  {
    name: 'the economic order quantity',
    model: { variables: { q: positive }, data: { K: 100, D: 12, h: 6 }, minimize: 'K * D / q + h * q / 2' },
    expected: { objective: 120, values: { q: 20 } },
  },
  {
    name: 'Cobb-Douglas demand',
    model: {
      variables: { x: [], y: [] },
      maximize: 'geo_mean([x, y], [0.3, 0.7])',
      subjectTo: { income: '2 * x + y <= 10' },
    },
    expected: { values: { x: 1.5, y: 7 }, duals: { income: (1.5 ** 0.3 * 7 ** 0.7) / 10 } },
  },
  {
    name: 'a zero-sum game',
    model: {
      variables: { p: { shape: [3], nonneg: true } },
      data: {
        A: [
          [0, -1, 2],
          [1, 0, -1],
          [-1, 1, 0],
        ],
      },
      maximize: 'min(p @ A)',
      subjectTo: 'sum(p) == 1',
    },
    expected: { objective: 1 / 12, values: { p: [3 / 12, 5 / 12, 4 / 12] } },
  },
  {
    name: 'the Fermat point of a 3-4-5 triangle',
    model: {
      variables: { p: [2] },
      data: {
        T: [
          [0, 0],
          [4, 0],
          [0, 3],
        ],
      },
      minimize: 'sum(norm(T - p, axis=1))',
    },
    expected: { objective: Math.sqrt(25 + 12 * Math.sqrt(3)) },
  },
  {
    name: 'a Schur complement',
    model: {
      variables: { t: [], x: [2] },
      data: {
        P: [
          [2, 1],
          [1, 2],
        ],
      },
      minimize: 't',
      subjectTo: ['bmat([[P, x[:, None]], [x, t]]) >> 0', 'sum(x) == 1'],
    },
    expected: { objective: 1 / 6, values: { x: [0.5, 0.5] } },
  },
])('$name', ({ model, expected }) => {
  expect(solveRequest({ model })).toMatchObject({ outcome: 'optimal', warnings: [], ...near(expected, 3) });
});

const example = (name) =>
  solveRequest(
    JSON.parse(readFileSync(new URL(`../../examples/models/${name}.json`, import.meta.url), 'utf8')),
  );

test.each(['battery', 'correlation', 'inpainting', 'landing', 'portfolio', 'transport', 'trend'])(
  'the example %s solves',
  (name) => {
    expect(example(name)).toMatchObject({ outcome: 'optimal', warnings: [], duals: expect.anything() });
  },
);

test('the rota keeps the starts that it can', () => {
  // Friday needs 20, so all start from Monday to Friday; Wednesday needs 12 of those from Monday to Wednesday.
  expect(example('rota')).toMatchObject(near({ objective: 20, values: { start: [5, 3, 4, 5, 3, 0, 0] } }));
});

test('the diet cannot buy its protein', () => {
  const { conflict } = example('diet').certificate;
  expect(conflict.map(({ name }) => name)).toEqual(expect.arrayContaining(['protein', 'spending']));
});
