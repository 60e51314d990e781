// Random formulas, whole or damaged, are refused with a place and a cause, or else lowered to what they mean.
import { expect, test } from 'vitest';
import { builtInRegistry, describeCatalog, solveRequest } from '../../src/index.js';
import { errorsOf } from '../problem/helpers.js';
import { Random } from '../support/generator/random.js';
import { S } from './function-table.js';
import { lowered } from './helpers.js';

const ROUNDS = Number(process.env.FORMULA_ROUNDS ?? 2500);
const { functions } = describeCatalog(builtInRegistry());
const variables = { x: [3], y: { shape: [3], nonneg: true }, X: [3, 3], t: [] };
const point = {
  x: [0.7, -0.4, 1.3],
  y: [0.5, 1.6, 0.9],
  X: [
    [1.5, 0.2, -0.6],
    [0.2, 1.1, 0.4],
    [-0.6, 0.4, 1.9],
  ],
  t: 0.8,
};
const data = {
  S,
  c: [1, -2, 0.5],
  C: { format: 'coo', rows: 3, cols: 3, row: [0, 2], col: [1, 2], values: [2, -1] },
};

const LEAVES = ['x', 'x', 'y', 'y', 'X', 't', 'S', 'C', 'c', '0', '1', '2', '-1', '0.5', '[2, 0, 1]'];
const TRAILERS = ['.T', '[0]', '[1:]', '[::-1]', '[:, 1]', '[[0, 0]]', '[None]', '[c > 0]', ' ** 2'];
const SCRAPS = [
  ...'()[],:.@*-="\'#\n\0é😀',
  '**',
  '<=',
  '>>',
  'inf',
  '1e999',
  '1e9',
  'None',
  'axis=',
  '__proto__',
  '[]',
];

function formulaOf(random, depth) {
  const inner = () => formulaOf(random, depth - 1);
  if (depth === 0 || random.chance(0.15)) return random.pick(LEAVES);
  const { name, signature } = random.pick(functions);
  const required = signature.split(', ').filter((parameter) => !/=|\.\.\./.test(parameter));
  const axis = signature.includes('axis') && random.chance(0.3) ? `, axis=${random.integer(-1, 1)}` : '';
  const call = () => `${name}(${required.map(inner).join(', ')}${axis})`;
  const operation = () => `(${inner()} ${random.pick([...'++--**@/'])} ${inner()})`;
  return random.pick([call, call, operation, operation, () => `(${inner()}${random.pick(TRAILERS)})`])();
}

test('a damaged formula is accepted, or refused with a place in it', () => {
  const random = new Random(1);
  for (let round = 0; round < ROUNDS; round++) {
    const whole = `${formulaOf(random, 3)} ${random.pick(['<=', '>=', '==', '>>'])} ${formulaOf(random, 1)}`;
    const at = random.integer(0, whole.length);
    const text = random.chance(0.3)
      ? whole
      : whole.slice(0, at) + random.pick(SCRAPS) + whole.slice(at + random.integer(0, 2));
    let errors;
    expect(
      () =>
        (errors = errorsOf(
          { model: { variables, data, subjectTo: [text] } },
          { limits: { maxExpandedSize: 1e6 } },
        )),
      text,
    ).not.toThrow();
    for (const { pointer, position, length, message } of errors) {
      expect(pointer, text).toBe('/model/subjectTo/0');
      expect(position >= 0 && length >= 0 && position + length <= text.length, text).toBe(true);
      if (!/undefined|NaN/.test(text)) expect(message, text).not.toMatch(/undefined|\[object/);
    }
  }
});

test('with its variables pinned, the least bound on a convex formula is its value', () => {
  const random = new Random(2);
  const pins = Object.keys(point).map((name) => `${name} == ${JSON.stringify(point[name])}`);
  let solvedCount = 0;
  for (let round = 0; round < ROUNDS / 3; round++) {
    const formula = `${random.pick(['', '-'])}sum(${formulaOf(random, 3)})`;
    const ofConstants = {
      variables: { z: [] },
      data: { ...data, ...point },
      minimize: `square(z) + ${formula}`,
    };
    const model = random.chance(0.5)
      ? { variables, data, minimize: formula, subjectTo: pins }
      : { variables: { ...variables, z: [] }, data, minimize: 'z', subjectTo: [...pins, `${formula} <= z`] };
    if (errorsOf({ model: ofConstants }).length + errorsOf({ model }).length > 0) continue;
    const value = lowered(ofConstants).model.constant;
    const { outcome, objective } = solveRequest({ model, stop: { maxIterations: 300 } });
    // A pinned point can lie on the edge of a domain, where no multipliers exist, or outside it, as x ** 3 at x < 0.
    if (outcome !== 'optimal') continue;
    solvedCount++;
    expect(Math.abs(objective - value), JSON.stringify(model)).toBeLessThan(
      1e-3 * Math.max(1, Math.abs(value)),
    );
  }
  expect(solvedCount).toBeGreaterThan(ROUNDS / 20);
});
