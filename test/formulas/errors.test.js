import { expect, test } from 'vitest';
import { errorsOf } from '../problem/helpers.js';

const variables = { x: [3], y: [3], t: [], X: [2, 3] };
const data = {
  A: [
    [1, 2, 3],
    [4, 5, 6],
  ],
  b: [1, 2],
  budget: 5,
  Q: [
    [1, 2, 0],
    [2, 1, 0],
    [0, 0, 1],
  ],
};

const faultsIn = (model, options) => errorsOf({ model: { variables, data, ...model } }, options);

test.each([
  ['sum_squares(A @ x - b', '(', /never closed/],
  ['norm(x))', ')', /closes nothing/],
  ['2 x[0]', 'x', /a product needs \* or @/],
  ["x' @ x", "'", /write \.T/],
  ['|t|', '|', /write abs/],
  ['sum(x[i] for i in range(3))', 'for', /no loops/],
  ['t + budgte', 'budgte', /did you mean "budget"/],
  ['sumsquares(x)', 'sumsquares(x)', /did you mean "sum_squares"/],
  ['ln(t)', 'ln(t)', /write log\(x\)/],
  ['x(0)', 'x(0)', /write x\[i\]/],
  ['t + sum(X, axes=0)', 'sum(X, axes=0)', /did you mean "axis"/],
  ['max(t, 0)', 'max(t, 0)', /maximum\(a, b\) compares/],
  ['t + norm(A.T @ x)', 'A.T @ x', /\(3, 2\) and \(3,\) do not fit for @.*\.T/],
  ['sum(X - b)', 'X - b', /\(2, 3\) and \(2,\) do not fit.*v\[:, None\]/],
  ['norm(A * x - b)', 'A * x - b', /do not fit.*\* is entry by entry.*@/],
  ['t + x[3]', 'x[3]', /outside an axis of length 3/],
  ['square(x)', 'square(x)', /must be one number.*sum/],
  ['t + sqrt(t)', 'sqrt(t)', /minimize needs a convex formula, but `sqrt\(t\)` is concave/],
  ['t - 2 * norm(x)', 'norm(x)', /negative factor, which makes it concave/],
  ['square(norm(x) - 1)', 'norm(x)', /not monotone where the sign is unknown/],
  ['t + x @ y', 'x @ y', /both factors depend on variables/],
  ['t ** 2 / x[0]', 't ** 2 / x[0]', /quad_over_lin/],
  ['1 / t', '1 / t', /write inv_pos/],
  ['norm(x, 0)', 'norm(x, 0)', /usual stand-in/],
  ['t + quad_form(x, Q)', 'quad_form(x, Q)', /semidefinite|convex/],
  ['t + log(0)', 'log(0)', /no finite value/],
  ['constructor(t)', 'constructor(t)', /there is no function/],
  ['x.__proto__', '.__proto__', /but no \.__proto__/],
])('minimize %s', (formula, marked, cause) => {
  const [{ pointer, position, length, message }] = faultsIn({ minimize: formula });
  expect([pointer, formula.slice(position, position + length), message]).toEqual([
    '/model/minimize',
    marked,
    expect.stringMatching(cause),
  ]);
});

test('each constraint has its own fault', () => {
  const subjectTo = {
    'a/b': 'sum(x) = 1',
    fine: 'x >= 0',
    far: 'norm(x) >= 1',
    on: 'norm(x) == 1',
    open: 't < 1',
    bare: 't',
    order: 'X >> 0',
  };
  expect(
    Object.fromEntries(faultsIn({ subjectTo }).map(({ pointer, message }) => [pointer.slice(17), message])),
  ).toEqual({
    'a~1b': expect.stringMatching(/at character 8: .*write ==/),
    far: expect.stringMatching(/larger side .* must be concave, but `norm\(x\)` is convex/),
    on: expect.stringMatching(/must be affine/),
    open: expect.stringMatching(/write <=/),
    bare: expect.stringMatching(/must compare two values/),
    order: expect.stringMatching(/square matrix/),
  });
});

test.each([
  [{ variables: {} }, '/model/variables', /must give each variable a shape/],
  [{ variables: { x: [0] } }, '/model/variables/x/0', /greater than 0/],
  [{ variables: { x: { shape: [2], integer: true } } }, '/model/variables/x', /whole numbers/],
  [{ variables: { '2x': [] } }, '/model/variables/2x', /is not a name/],
  [{ data: { x: 1 } }, '/model/data/x', /name of a variable/],
  [{ data: { c: [1, 'two'] } }, '/model/data/c/1', /number/],
  [{ minimize: 't', maximize: 't' }, '/model/maximize', /together with minimize/],
  [{ minimise: 't' }, '/model/minimise', /did you mean "minimize"/],
  [{ nearestTo: { z: 0 } }, '/model/nearestTo/z', /is not a variable/],
  [{ nearestTo: { x: [1, 2] } }, '/model/nearestTo/x', /shape \(2,\), but x has the shape \(3,\)/],
])('%j', (model, pointer, cause) => {
  expect(faultsIn(model)[0]).toMatchObject({ pointer, message: expect.stringMatching(cause) });
});

test.each([
  ['maxFormulaLength', { minimize: `t${' + t'.repeat(6000)}` }],
  ['maxNesting', { minimize: `${'('.repeat(5000)}t${')'.repeat(5000)}` }],
  ['maxNesting', { minimize: `t${' ** t'.repeat(1000)}` }],
  ['maxDimension', { variables: { X: [1e6, 1e6] } }],
  ['maxExpandedSize', { minimize: 't + sum(ones((1e6, 1e6)))' }],
  ['maxExpandedSize', { variables: { x: [100_000] }, minimize: 'sum(abs(x[:, None] - x))' }],
])('the limit %s', (limit, model) => {
  expect(faultsIn(model)[0].message).toContain(limit);
});
