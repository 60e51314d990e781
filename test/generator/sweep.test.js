// A quick slice of scripts/sweep.mjs: the first seeds, less the large problems.
import { expect, test } from 'vitest';
import { METHODS, solveJson } from '../methods/paper/support.js';
import { range } from '../support/generator/arrays.js';
import { check, generate } from '../support/generator/index.js';

const cases = range(96)
  .map((seed) => generate(seed))
  .filter(({ x, kind }) => x.length <= (kind === 'basic' ? 30 : 15));

test.each(cases)('auto solves seed $seed', (testCase) => {
  expect(check(testCase, solveJson(testCase.request)), testCase.description).toEqual({ verdict: 'ok' });
});

test.each([
  [95207, 'a leap along a ray hides its slope'],
  [54407, 'the interior-point method converges on an unbounded program'],
  [103208, 'noise in a direction looks like a fall'],
  [113614, 'parallel rows agree to rounding far from the origin'],
  [51714, 'the objective is infinite at the origin and huge at the start'],
  [76715, 'the last step onto a cone changes the objective'],
  [102903, 'the origin is balanced only in the constrained variables'],
  [20357, 'the face of a curved set misses minimisers'],
  [119033, 'the projection onto a face stops at its apex'],
  [141953, "Huber's bend lies at 0"],
  [174344, 'the first minimiser lies far along a flat stretch'],
  [62948, 'the ray of a cone has noise for a 0'],
])('auto makes no false claim on seed %d, where %s', (seed) => {
  const testCase = generate(seed, 'basic');
  expect(check(testCase, solveJson(testCase.request)).verdict).not.toBe('WRONG');
});

test.each(METHODS)('%s makes no false claim', (name) => {
  const isSmooth = ({ problem }) => problem.objective.every(({ type }) => type !== 'l1');
  const verdicts = cases
    .filter((testCase) => testCase.kind === 'basic' && testCase.family === 'simple' && isSmooth(testCase))
    .map((testCase) => {
      const beta =
        name === 'constant-step' ? (0.05 * testCase.units[0] ** 2) / testCase.objectiveUnit : undefined;
      const request = { ...testCase.request, method: { name, beta }, stop: { maxIterations: 300 } };
      return { seed: testCase.seed, ...check(testCase, solveJson(request)) };
    });
  expect(verdicts.filter(({ verdict }) => verdict === 'WRONG')).toEqual([]);
  expect(verdicts.some(({ verdict }) => verdict === 'ok')).toBe(true);
});

test.each([
  [31982, "a product's cones differ in size"],
  [30596, 'the barrier ends far out, and its multipliers are no help'],
  [20498, 'the nearest minimiser is the apex of a cone'],
  [500932, 'x ends just beside a kink, far from its bound'],
  [2000653, 'a cone holds x with no force, so x settles slowly'],
  [2037768, 'rounding stops the barrier with x three digits right'],
  [2071744, 'the multipliers settle later than x'],
  [2061232, 'a variable at 0 has a large slope'],
  [2113789, "a failed engine's contacts are 1e26"],
  [2119127, 'an added variable has a huge cost'],
  [2111649, 'the minimiser and the minimum are 0'],
  [2129772, 'an engine ends so far out that any objective passes for 0'],
  [2422154, 'a tangent to a thin cone looks like a ray'],
  [2138779, 'an l1 term has an empty row'],
  [2500250, 'the set of minimisers has added variables'],
  [2162535, 'a row that vanishes has a date'],
  [3026616, 'an engine offers 0 as a subgradient of a norm'],
  [3002102, 'another variable is in some rows of the intercept'],
  [3068379, 'an engine ends so far out that a radius is lost'],
  [2030581, "a date's variable is in other sets too"],
  [2042586, 'a date column depends exactly on others'],
  [2011989, 'an added variable is 1e38'],
  [2050000, 'the minimiser is the apex of every cone'],
  [2034798, 'a tiny column keeps a matrix symmetric'],
  [2050439, 'log det falls along the ray too'],
  [2010646, 'cones that conflict differ in scale'],
  [2084440, 'the intercept is tiny in one row'],
])('auto solves seed %d, where %s', (seed) => {
  const testCase = generate(seed);
  expect(check(testCase, solveJson(testCase.request))).toEqual({ verdict: 'ok' });
});
