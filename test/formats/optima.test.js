// Converted files solve to their closed forms.
import { expect, test } from 'vitest';
import { convertFile } from '../../src/formats/programs/index.js';
import { solveRequest } from '../../src/index.js';
import { CBF, oneCone, SDPA } from './programs.js';

const lp = (objective, row, bounds = '') =>
  `Minimize\n ${objective}\nSubject To\n q: ${row}\nBounds\n ${bounds}\nEnd\n`;

test.each([
  ['CBF', CBF, 5],
  ['SDPA', SDPA, 5],
  ['Q', oneCone('Q', 'MIN', 0, [3, 4]), 5],
  ['QR', oneCone('QR', 'MIN', 0, [2, 4]), 4],
  ['EXP', oneCone('EXP', 'MIN', 0, [2, 4]), 2 * Math.E ** 2],
  ['EXP*', oneCone('EXP*', 'MIN', 0, [4, -2]), 2 * Math.exp(-3)],
  ['POW', oneCone('@0:POW', 'MAX', 2, [16, 81]), -2 * 27],
  ['POW*', oneCone('@0:POW*', 'MAX', 2, [4, 12]), -16],
  ['a convex row', lp('- x - y', '[ x ^ 2 + y ^ 2 ] <= 8'), -4],
  ['a concave row', lp('- x', '2 x + [ - x ^ 2 ] >= -3'), -3],
  ['a difference of squares', lp('t', '[ x ^ 2 - t ^ 2 ] <= -16', 'x >= 3'), 5],
  ['a product of two', lp('t + 4 u', '[ x ^ 2 - t * u ] <= 0', 'x >= 3'), 12],
])('%s', (_, text, objective) => {
  expect(solveRequest(convertFile(Buffer.from(text)).problem)).toMatchObject({
    outcome: 'optimal',
    objective: expect.closeTo(objective, 3),
  });
});
