import { describe, expect, test } from 'vitest';
import { matrixFrom } from '../../../../src/linalg/matrix.js';
import { conicSize, toConicForm } from '../../../../src/methods/auto/presolve/conic-form/index.js';
import { squareRoot } from '../../../../src/methods/auto/presolve/conic-form/square-root.js';
import { buildModel, kinkValue } from '../../../../src/methods/model/model.js';
import {
  compile,
  expectNear,
  inner,
  length,
  minus,
  output,
  seeded,
  times,
  valueOf,
} from '../../../catalog/helpers.js';
import { SETS, N as SET_SIZE } from '../../../catalog/set-table.js';
import { N, TERMS } from '../../../catalog/term-table.js';

function modelOf(request) {
  const { dimension, objective, constraints } = compile(request);
  return buildModel(dimension, objective, constraints);
}

const excess = (v, { lower, upper }) => Math.max(0, ...v.map((t, i) => Math.max(lower[i] - t, t - upper[i])));

/** The form's objective at a point, the most by which it breaks a condition, and the values of its limit rows. */
function measure(model, x) {
  const priced = model.rows.filter(({ price }) => price);
  const limits = model.rows.filter(({ role }) => role === 'limit');
  const conditions = model.rows.filter(({ price, role }) => !price && role !== 'limit');
  return {
    value: valueOf({ ...model, absolutes: [], priced }, x) + kinkValue(model.kinks, x),
    overLimits: limits.map(({ A, upper }) => times(A, x)[0] - upper[0]),
    violation: Math.max(
      excess(x, model),
      ...conditions.map((rows) => excess(times(rows.A, x), rows)),
      ...model.images.map(({ A, body }) => length(minus(output(body.project, times(A, x)), times(A, x)))),
    ),
  };
}

const lifted = ({ lift }, x) => Float64Array.from([...x, ...lift(x)]);

const instancesOf = (table) =>
  Object.entries(table).flatMap(([type, row]) =>
    row
      .instances(seeded(1))
      .map((fields, k) => ({ ...row, name: `${type} ${k}`, entry: { type, ...fields } })),
  );

describe.each(instancesOf(TERMS))('the form of $name', ({ entry, value, isPositive }) => {
  const random = seeded(2);
  const indices = [7, 0, 3, 2, 5, 8];
  const term = { ...entry, weight: 2.5, indices };
  const point = () => (isPositive ? Float64Array.from(random.positive(N + 3)) : random.vector(N + 3));
  const valueAt = (x) =>
    2.5 *
    value(
      entry,
      Float64Array.from(indices, (j) => x[j]),
    );

  test.each([
    ['the objective', { objective: [term] }, ({ value }) => value],
    [
      'a cap',
      { objective: [], constraints: [{ type: 'at-most', terms: [term], limit: 3 }] },
      ({ overLimits }) => overLimits[0] + 3,
    ],
  ])('has its value in %s at the lifted point, and no less beside it', (_, request, read) => {
    const original = modelOf({ ...request, dimension: N + 3 });
    const form = toConicForm(original);
    const { model } = form;
    expect(
      model.losses.every(({ loss }) => loss.isQuadratic) && model.images.every(({ body }) => body.conic),
    ).toBe(true);
    expect([...model.penalties, ...model.caps]).toEqual([]);
    for (let trial = 0; trial < 5; trial++) {
      const x = point();
      const [whole, expected] = [lifted(form, x), valueAt(x)];
      const at = measure(model, whole);
      const rounding = 1e-11 * (1 + Math.abs(expected));
      expectNear([read(at), at.violation], [expected, 0], rounding);
      for (let j = x.length; j < whole.length; j++) {
        const moved = measure(
          model,
          whole.with(j, whole[j] + random.pick([-0.1, 0.1]) * (1 + Math.abs(whole[j]))),
        );
        if (moved.violation < 1e-14) expect(read(moved)).toBeGreaterThan(expected - rounding);
      }
    }
  });
});

test.each(instancesOf(SETS))(
  'the form of $name holds the points of its definition',
  ({ entry, violation }) => {
    const random = seeded(3);
    const form = toConicForm(modelOf({ objective: [], constraints: [entry], dimension: SET_SIZE }));
    for (const scale of [0.01, 0.1, 0.3, 1, 3]) {
      const x = random.vector(SET_SIZE, scale);
      const at = measure(form.model, lifted(form, x));
      const own = violation(entry, x.slice(0, entry.indices?.length));
      expect(Math.max(at.violation, ...at.overLimits) < 1e-12).toBe(own < 1e-12);
      if (at.overLimits.length > 0) expectNear(at.overLimits, [own], 1e-12);
    }
  },
);

test('smooth losses stay on request, and a part without a form leaves the model without one', () => {
  const model = modelOf({ objective: [{ type: 'log-sum-exp' }, { type: 'norm' }], dimension: 3 });
  delete model.losses[0].loss.form;
  expect([toConicForm(model), conicSize(model)]).toEqual([null, null]);
  expect(toConicForm(model, { keepsSmooth: true }).model).toMatchObject({
    dimension: 4,
    losses: [{ weight: 1 }],
  });
});

test('dense data stays dense in a form', () => {
  const A = seeded(4).matrix(200, 10);
  const form = toConicForm(modelOf({ objective: [{ type: 'sum-largest', A, count: 200 / 3 }] }));
  const [x, rows] = [seeded(5).vector(11), form.model.rows[0].A];
  expect(rows.dense.data).toMatchObject({ rows: 200, cols: 11 });
  expectNear(
    times(rows, x),
    A.map((row) => inner(row, x) - x[10]),
    1e-12,
  );
});

test.each([
  [
    'a dense matrix of low rank in mixed units',
    4,
    (random) => random.matrix(4, 30).map((row) => row.map((a, j) => a * 3 ** (j - 15))),
  ],
  [
    'a cycle',
    99,
    () =>
      Array.from({ length: 100 }, (_, i) =>
        Array.from({ length: 100 }, (_, j) => (j === i) - (j === (i + 1) % 100)),
      ),
  ],
  [
    'separate blocks and an empty row',
    2,
    () => [
      [1, 0, 2, 0],
      [0, 3, 0, 0],
    ],
  ],
])('the square root of %s has its rank and its values', (_, rank, rowsOf) => {
  const random = seeded(6);
  const B = rowsOf(random);
  const n = B[0].length;
  const values = Float64Array.from({ length: n * n }, (_, p) =>
    B.reduce((sum, row) => sum + row[p % n] * row[Math.floor(p / n)], 0),
  );
  const F = matrixFrom(squareRoot(matrixFrom({ format: 'dense', rows: n, cols: n, values }).toSparse()));
  const x = random.vector(n);
  expect(F.rows).toBe(rank);
  expect(length(times(F, x)) / length(B.map((row) => inner(row, x)))).toBeCloseTo(1, 12);
});
