import { expect, test } from 'vitest';
import { base64, errorsOf, fitOf } from './helpers.js';

const fit = fitOf({
  A: [
    [1, 2],
    [3, 4],
  ],
  b: [1, 2],
});
const term = (entry, rest) => ({ objective: [entry], ...rest });
const set = (entry, rest) => ({ ...fit, constraints: [entry], ...rest });
const csr = (fields) =>
  fitOf({
    A: { format: 'csr', rows: 2, cols: 2, indptr: [0, 1, 2], indices: [0, 1], values: [1, 1], ...fields },
  });
const coo = (fields) =>
  fitOf({ A: { format: 'coo', rows: 2, cols: 2, row: [0, 0], col: [1, 1], values: [1, 1], ...fields } });
const dense = (fields) => fitOf({ A: { format: 'dense', rows: 1, cols: 2, ...fields } });
const nested = (depth) => JSON.parse('['.repeat(depth) + ']'.repeat(depth));

// prettier-ignore
const REFUSALS = [
  ['', 'must be an object', [fit]],
  ['/objective', 'is required', { dimension: 1 }],
  ['/objective/0/A/format', 'upload the file as a dataset', fitOf({ A: { format: 'file', path: 'data.csv' } })],
  ['/objective', 'must be a list of terms', { objective: 'l1' }],
  ['/constraint', 'did you mean "constraints"?', { ...fit, constraint: [] }],
  ['/a~1b~0', 'is not a known field', { ...fit, 'a/b~': 1 }],
  ['/objective/0/__proto__', 'is not a known field', JSON.parse('{"objective":[{"type":"l1","__proto__":1}]}')],
  ['/objective/0/row_weights', 'did you mean "rowWeights"?', fitOf({ row_weights: [1] })],
  ['/objective/0/type', 'did you mean "least-squares"?', term({ type: 'leastsquares' })],
  ['/objective/0/type', 'the choices are', term({ type: 'constructor' })],
  ['/objective/0/type', 'is required', term({})],
  ['/objective/0/p', 'must be greater than 1, but is 1', term({ type: 'norm-power', p: 1 })],
  ['/objective/0/p', 'is required', term({ type: 'norm-power' })],
  ['/objective/0/weight', 'must be a finite number, but is null', fitOf({ weight: null })],
  ['/objective/0/weight', 'must be at least 0', fitOf({ weight: -1 })],
  ['/objective/0/b', 'has 1 entry but A has 2 rows', fitOf({ A: [[1], [2]], b: [1] })],
  ['/objective/0/b/1', 'overflows', fitOf({ b: [0, Infinity] })],
  ['/objective/0/b/0', 'but is the string "1"', fitOf({ b: ['1'] })],
  ['/objective/0/b/0', 'but is NaN', fitOf({ b: Float64Array.of(NaN) })],
  ['/objective/0/b', 'must have at least one entry', fitOf({ b: [] })],
  ['/objective/0/b/base64', 'holds 1 entry but length is 2', fitOf({ b: { format: 'dense', base64: base64([1]), length: 2 } })],
  ['/objective/0/rowWeights/1', 'must be at least 0', fitOf({ rowWeights: [1, -1] })],
  ['/objective/0/rowWeights', 'has 1 entry but b has 2 entries', fitOf({ b: [1, 2], rowWeights: [1] })],
  ['/objective/0/A/1', 'has 1 entry but row 0 has 2', fitOf({ A: [[1, 2], [3]] })],
  ['/objective/0/A/0', 'must be a row', fitOf({ A: [1, [2]] })],
  ['/objective/0/A/0/1', 'but is null', fitOf({ A: [[1, null]] })],
  ['/objective/0/A/0/0', 'but is a list', fitOf({ A: nested(5000) })],
  ['/objective/0/A', 'at least one column', fitOf({ A: [[]] })],
  ['/objective/0/A/format', 'did you mean "csr"?', csr({ format: 'csrr' })],
  ['/objective/0/A/indptr', 'needs rows + 1 = 3', csr({ indptr: [0, 2] })],
  ['/objective/0/A/indptr/2', 'less than the entry before', csr({ indptr: [0, 3, 2] })],
  ['/objective/0/A/indptr/2', 'is 1 but values has 2 entries', csr({ indptr: [0, 1, 1] })],
  ['/objective/0/A/indices/1', 'is 2 but cols is 2', csr({ indices: [0, 2] })],
  ['/objective/0/A/row/0', 'must be a whole number', coo({ row: [0.5, 0] })],
  ['/objective/0/A/col', 'has 1 entry but values has 2', coo({ col: [0] })],
  ['/objective/0/A/values', 'sum overflows', coo({ values: [1e308, 1e308] })],
  ['/objective/0/A', 'needs either base64 or values', dense({})],
  ['/objective/0/A/base64', 'holds 3 entries but 1×2 needs 2', dense({ base64: base64([1, 2, 3]) })],
  ['/objective/0/A/base64', 'row 0, column 1', dense({ base64: base64([1, NaN]) })],
  ['/objective/0/A/base64', 'not valid base64', dense({ base64: `!${base64([1, 2]).slice(1)}` })],
  ['/objective/0/A/base64', 'holds 3 bytes', dense({ base64: 'AAAA' })],
  ['/objective/0/Q', 'must be square', term({ type: 'quadratic', Q: [[1, 2]] })],
  ['/objective/0/Q', 'give both triangles', term({ type: 'quadratic', Q: [[2, 1], [0, 2]] })],
  ['/objective/0/Q', 'is not symmetric', term({ type: 'quadratic', Q: [[1e12, 0, 0], [0, 1, 0.1], [0, 0.2, 1]] })],
  ['/objective/0/Q', 'not positive semidefinite', term({ type: 'quadratic', Q: [[1, 2], [2, 1]] })],
  ['/objective/0/c', 'has 2 entries but this quadratic acts on 1 variable', term({ type: 'quadratic', Q: [[1]], c: [1, 2] })],
  ['/objective/0/labels/2', 'labels must be', term({ type: 'logistic', A: [[1], [1], [1]], labels: [1, 0, -1] })],
  ['/objective/0/labels/0', 'from 0 to 1', term({ type: 'softmax', A: [[1]], labels: [2], classes: 2 })],
  ['/objective/0/prior', 'must be greater than 0', term({ type: 'entropy', prior: 0 })],
  ['/objective/0/shape/1', 'must be a whole number', term({ type: 'total-variation', shape: [2, 1.5], smoothing: 1 })],
  ['/constraints/0/lower', 'above the upper bound 1', set({ type: 'box', lower: 2, upper: 1 })],
  ['/constraints/0/upper/1', 'below the lower bound 2', set({ type: 'box', lower: 2, upper: [null, 1] })],
  ['/constraints/0/lower/0', 'must be a finite number or null', set({ type: 'box', lower: [Infinity, 0] })],
  ['/constraints/0/lower/0', 'above the upper bound', set({ type: 'polyhedron', A: [[1, 1]], lower: [2], upper: [1] })],
  ['/constraints/0/radius', 'must be at least 0', set({ type: 'ball', radius: -1 })],
  ['/constraints/0/total', 'must be at least 0', set({ type: 'simplex', total: -1 })],
  ['/constraints/0/a', 'is all zeros', set({ type: 'hyperplane', a: [0, 0], b: 1 })],
  ['/constraints/0/a', 'has 3 entries but /objective/0/A has 2 columns', set({ type: 'halfspace', a: [1, 1, 1], b: 1 })],
  ['/constraints/0/weight', 'is not a known field', set({ type: 'simplex', weight: 1 })],
  ['/constraints/0/indices/1', 'the variables run from 0 to 1', set({ type: 'simplex', indices: [0, 2] })],
  ['/constraints/0/indices/1', 'repeats the index 1', set({ type: 'simplex', indices: [1, 1] })],
  ['/constraints/0/indices', 'at least one variable', set({ type: 'simplex', indices: [] })],
  ['/constraints/0/indices', 'has 1 entry but /constraints/0 acts on 4', set({ type: 'psd', size: 2, indices: [0] })],
  ['/constraints/0', 'needs equal weights', set({ type: 'nuclear-ball', shape: [1, 2], radius: 1 }, { space: { weights: [1, 2] } })],
  ['/dimension', 'is required', fitOf({})],
  ['/start', 'has 1 entry but /objective/0/A has 2 columns', { ...fit, start: [1] }],
  ['/space/weights/1', 'must be greater than 0', { ...fit, space: { weights: [1, 0] } }],
  ['/priority', 'did you mean "high"?', { ...fit, priority: 'hihg' }],
  ['/stop/maxIterations', 'must be a whole number', { ...fit, stop: { maxIterations: 1.5 } }],
  ['/method', 'must be an object such as', { ...fit, method: 'armijo' }],
  ['/method/theta', 'must be less than 1', { ...fit, method: { name: 'armijo', theta: 1 } }],
  ['/method/exponent', 'must be greater than 0.5', { ...fit, method: { name: 'diminishing-step', exponent: 0.5 } }],
  ['/method/beta', 'is not a known field', { ...fit, method: { name: 'auto', beta: 1 } }],
  ['/method/betaMin', 'above betaMax', { ...fit, method: { name: 'armijo', betaMin: 2, betaMax: 1 } }],
  ['/method/beta', 'no Lipschitz constant', term({ type: 'norm-power', b: [1], p: 4 }, { method: { name: 'constant-step' } })],
  ['/nearestTo', 'auto or armijo-nearest', { ...fit, nearestTo: 0, method: { name: 'armijo' } }],
  ['/objective/0', 'auto or diminishing-step', term({ type: 'l1', b: [1] }, { method: { name: 'armijo' } })],
  // Small requests that declare large things.
  ['/dimension', 'maxDimension', { ...fitOf({}), dimension: 1e12 }],
  ['/objective/0/indices', 'maxDimension', fitOf({ indices: [2e9] })],
  ['/objective/0/A', 'maxDimension', coo({ cols: 1e10 })],
  ['/objective/0/A', 'maxMemoryBytes', coo({ rows: 1e10 })],
  ['/objective/0/A', 'maxNonzeros', dense({ rows: 1e6, cols: 1e6, base64: '' })],
  ['/objective/0', 'maxDimension', term({ type: 'softmax', A: [[1]], labels: [0], classes: 1e9 })],
  ['/objective/0', 'maxDimension', term({ type: 'total-variation', shape: [1e9, 1e9], smoothing: 1 })],
  ['/constraints/0', 'maxDimension', { objective: [], constraints: [{ type: 'psd', size: 1e6 }] }],
  ['', 'maxMemoryBytes', term({ type: 'softmax', A: Array(100).fill([1]), labels: Array(100).fill(0), classes: 4e6 })],
  ['', 'maxMemoryBytes', { objective: [], constraints: Array(1000).fill({ type: 'simplex' }), dimension: 1e6 }],
  ['/stop/timeLimitSeconds', 'maxTimeLimitSeconds', { ...fit, stop: { timeLimitSeconds: 1e9 } }],
  ['/label', 'maxLabelLength', { ...fit, label: 'x'.repeat(501) }],
  ['/label', 'maxNesting', { ...fit, label: nested(5000) }],
  ['/objective', 'maxTerms', { objective: Array(100_001).fill(0) }],
  ['/constraints', 'maxSets', { ...fit, constraints: Array(100_001).fill(0) }],
];

test.each(REFUSALS)('%s: %s', (pointer, cause, request) => {
  expect(errorsOf(request)).toEqual([{ pointer, message: expect.stringContaining(cause) }]);
});

test('gives several errors at once, but not without end', () => {
  const request = { objective: [{ type: 'huber', b: [null] }], stop: { tolerance: 0 } };
  const pointers = errorsOf(request).map(({ pointer }) => pointer);
  expect(pointers).toEqual(['/objective/0/b/0', '/objective/0/threshold', '/stop/tolerance']);
  expect(errorsOf({ objective: Array(5000).fill({}) })).toHaveLength(20);
  expect(errorsOf(fitOf({ b: Array(300_000).fill('x') }))).toHaveLength(1);
});

test.each([
  [
    'sets that only conflict with each other',
    { ...fit, constraints: [{ type: 'box', lower: 2 }, { type: 'simplex' }] },
  ],
  [
    'a kink of weight 0',
    { objective: [...fit.objective, { type: 'l1', weight: 0 }], method: { name: 'armijo' } },
  ],
  ['a Lipschitz power', term({ type: 'norm-power', b: [1], p: 2 }, { method: { name: 'constant-step' } })],
  [
    'weights that differ elsewhere',
    set({ type: 'psd', size: 1, indices: [1] }, { space: { weights: [1, 2] } }),
  ],
])('accepts %s', (_, request) => {
  expect(errorsOf(request)).toEqual([]);
});
