// A quick slice of scripts/sweep.mjs: the first seeds, less the large problems.
import { expect, test } from 'vitest';
import { METHODS, solveJson } from '../methods/paper/support.js';
import { range } from '../support/generator/arrays.js';
import { check, generate } from '../support/generator/index.js';

const cases = range(96)
  .map(generate)
  .filter(({ x }) => x.length <= 30);

test.each(cases)('auto solves seed $seed', (testCase) => {
  expect(check(testCase, solveJson(testCase.request)), testCase.description).toEqual({ verdict: 'ok' });
});

test.each(METHODS)('%s makes no false claim', (name) => {
  const isSmooth = ({ problem }) => problem.objective.every(({ type }) => type !== 'l1');
  const verdicts = cases
    .filter((testCase) => testCase.family === 'simple' && isSmooth(testCase))
    .map((testCase) => {
      const beta =
        name === 'constant-step' ? (0.05 * testCase.units[0] ** 2) / testCase.objectiveUnit : undefined;
      const request = { ...testCase.request, method: { name, beta }, stop: { maxIterations: 300 } };
      return { seed: testCase.seed, ...check(testCase, solveJson(request)) };
    });
  expect(verdicts.filter(({ verdict }) => verdict === 'WRONG')).toEqual([]);
  expect(verdicts.some(({ verdict }) => verdict === 'ok')).toBe(true);
});
