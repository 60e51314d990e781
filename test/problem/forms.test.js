import { describe, expect, test } from 'vitest';
import { parseProblem } from '../../src/problem/parse.js';
import { denseEntries, errorsOf, fitOf } from './helpers.js';

const termOf = (fields, rest) => parseProblem({ ...fitOf(fields), ...rest }).problem.objective[0];

describe('compressed columns', () => {
  const A = {
    format: 'csc',
    rows: 2,
    cols: 3,
    indptr: [0, 1, 1, 4],
    indices: [1, 1, 0, 1],
    values: [1, 2, 3, 4],
  };

  test('come in any order, and repeats are summed', () => {
    expect(denseEntries(termOf({ A }).A)).toEqual([0, 0, 3, 1, 0, 6]);
  });

  test.each([
    [{ indptr: [0, 1, 4] }, 'indptr', 'has 3 entries but needs cols + 1 = 4'],
    [{ indices: [1, 2, 0, 1] }, 'indices/1', 'is 2 but rows is 2, and counting starts at 0'],
  ])('%j is refused', (change, path, message) => {
    expect(errorsOf(fitOf({ A: { ...A, ...change } }))).toEqual([
      { pointer: `/objective/0/A/${path}`, message },
    ]);
  });
});

test('one number stands for a whole b', () => {
  expect([...termOf({ A: [[1], [2], [3]], b: 2 }).b]).toEqual([2, 2, 2]);
  expect([...termOf({ b: 2 }, { dimension: 2 }).b]).toEqual([2, 2]);
  expect([...termOf({ b: 2, indices: [1] }, { dimension: 4 }).b]).toEqual([2]);
});
