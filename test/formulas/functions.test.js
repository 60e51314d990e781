// Every function against its plain value. With the variables pinned, the optimum is that value, and the pins' duals
// are minus its gradient, whichever way the function is lowered.
import { describe, expect, test } from 'vitest';
import { builtInRegistry, describeCatalog } from '../../src/index.js';
import { errorsOf } from '../problem/helpers.js';
import { Random } from '../support/generator/random.js';
import { S, VALUES, VARIANTS } from './function-table.js';
import { lowered, near, solved } from './helpers.js';

const { functions } = describeCatalog(builtInRegistry());
const STEP = 1e-5;
const VARIABLES = { x: [3], y: [3], X: [3, 3] };
const PINS = { x: 'x == x0', y: 'y == y0', X: 'X == X0' };

const pointOf = (p) => ({ x: p.slice(0, 3), y: p.slice(3, 6), X: [6, 9, 12].map((k) => p.slice(k, k + 3)) });

test('the table has every function', () => {
  expect(Object.keys(VALUES).sort()).toEqual(functions.map(({ name }) => name).sort());
});

const CASES = [
  ...functions.map(({ name, example, curvature }) => [example, curvature, VALUES[name]]),
  ...VARIANTS,
];

describe.each(CASES)('%s', (formula, curvature, plain) => {
  const random = new Random(formula.length);
  const draw = (length) => Array.from({ length }, () => random.uniform(0.2, 1.8));
  const point = draw(15);
  const entriesAt = (p) => [plain(pointOf(p))].flat(2);
  const w = draw(entriesAt(point).length);
  const valueAt = (p) => entriesAt(p).reduce((sum, entry, i) => sum + w[i] * entry, 0);
  const moved = (j, by) => valueAt(point.with(j, point[j] + by));
  const sign = curvature === 'concave' ? -1 : 1;
  const [sense, bound] = sign > 0 ? ['minimize', '<='] : ['maximize', '>='];
  const { x, y, X } = pointOf(point);
  const data = { S, w, x0: x, y0: y, X0: X };
  const total = `w @ vec(${formula})`;

  function expectValue(model, prices = {}) {
    const variables = { ...VARIABLES, ...model.variables };
    const { objective, duals } = solved({
      ...model,
      variables,
      data,
      subjectTo: { ...PINS, ...model.subjectTo },
    });
    const slopes = point.map((_, j) => (-sign * (moved(j, STEP) - moved(j, -STEP))) / (2 * STEP));
    expect(objective).toBeCloseTo(valueAt(point), 5);
    expect(duals).toEqual(near({ ...pointOf(slopes), ...prices }, 2));
  }

  test('of constants', () => {
    const { model } = lowered({
      variables: { t: [] },
      data: { S, w, x, y, X },
      minimize: `square(t) + ${total}`,
    });
    expect(model.constant).toBeCloseTo(valueAt(point), 6);
  });

  test('in the objective', () => expectValue({ [sense]: total }));

  if (curvature !== 'convex' && curvature !== 'concave') return;

  test('bounded entry by entry', () => {
    const subjectTo = { bound: `vec(${formula}) ${bound} t` };
    expectValue({ variables: { t: [w.length] }, [sense]: 'w @ t', subjectTo }, { bound: w });
  });

  test('bounded in sum', () => {
    expectValue(
      { variables: { t: [] }, [sense]: 't', subjectTo: { bound: `${total} ${bound} t` } },
      { bound: 1 },
    );
  });

  test(`is ${curvature}, and is refused the other way round`, () => {
    for (let round = 0; round < 20; round++) {
      const [a, b] = [draw(15), draw(15)];
      const middle = valueAt(a.map((value, j) => (value + b[j]) / 2));
      expect(sign * (valueAt(a) + valueAt(b) - 2 * middle)).toBeGreaterThan(-1e-9);
    }
    const [error] = errorsOf({ model: { variables: VARIABLES, data, [sense]: `-(${total})` } });
    expect(error.message).toMatch(/needs a (convex|concave) formula/);
  });
});
