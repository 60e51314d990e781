// A few bytes of `indices` can stand for millions of variables.
import { expect, test } from 'vitest';
import { sizeOfProblem } from '../../jobs/intake/intake.js';
import { parseProblem } from '../../src/index.js';

const encoded = (values) => ({
  format: 'dense',
  base64: Buffer.from(Float64Array.from(values).buffer).toString('base64'),
});
const withIndices = (indices) => ({ objective: [{ type: 'l1', indices }] });

test.each([
  [[0, 1], true],
  [[4_900_000], false],
  [4_900_000, false],
  [encoded([4_900_000]), false],
])('only small plain indices are read on the event loop: %j', (indices, isBounded) =>
  expect(sizeOfProblem(Buffer.from(JSON.stringify(withIndices(indices))))).toMatchObject({ isBounded }),
);

test('indices count against the memory limit before they are decoded', () => {
  const zeros = new Array(1000).fill(0);
  for (const indices of [zeros, encoded(zeros)])
    expect(() => parseProblem(withIndices(indices), { limits: { maxMemoryBytes: 4000 } })).toThrow(
      /indices.*maxMemoryBytes/,
    );
});

test('unused variables are counted', () => {
  const { warnings } = parseProblem(withIndices(encoded([1, 4_900_000])));
  expect(warnings).toEqual(['no term or set mentions the variables 0, 2, 3, 4, 5 and 4899994 more']);
});
