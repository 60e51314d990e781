import { expect, test } from 'vitest';
import { convertFile } from '../../src/formats/programs/index.js';
import { CBF, oneCone, SDPA } from './programs.js';

const convert = (text) => convertFile(Buffer.from(text));

test('variables and rows are named by their place in the file', () => {
  expect(convert(CBF)).toMatchObject({
    variables: ['X0[0,0]', 'X0[1,0]', 'X0[1,1]', 'x0'],
    rows: ['row 0'],
    warnings: [],
  });
  expect(convert(SDPA)).toMatchObject({ variables: ['x1', 'x2'], rows: ['block 2, row 1'], warnings: [] });
});

test('a last line with no end gets a warning', () => {
  expect(convert(SDPA.trim()).warnings).toEqual([expect.stringMatching(/cut short/)]);
});

test.each([
  [CBF.replace('PSDCON', 'INT\n1\n0\nPSDCON'), /line 18: variable 0 is integer/],
  [CBF.replace('F 1', 'ONENORM 1'), /line 14: the cone "ONENORM" is not known/],
  [CBF.replace('F 1', 'F 2'), /line 14: the cones hold 2 variables, but 1 were declared/],
  [CBF.replace('0 -1', '1 -1'), /line 44: the row must be a whole number from 0 to 0/],
  [CBF.replace('0 1 1 2', '0 0 1 1'), /line 28: this entry was given on line 27/],
  [CBF.slice(0, -8), /line 52: the file ends before entry 1 of 1/],
  [CBF.slice(0, CBF.indexOf('OBJFCOORD')), /line 22: the file ends without any coefficient/],
  [CBF.replace('PSDCON\n1\n2', 'PSDCON\n1\n40000'), /line 18: .*over the limit/],
  [oneCone('@0:POW', 'MIN', 0, [1, 1]).replace('POW 3', 'POW 4'), /line 12: .*only power cones of size 3/],
  [SDPA.replace('0 2 1 1 4', '0 1 2 1 -2'), /line 7: this entry was given on line 6/],
  [SDPA.replace('0 2 1 1 4', '0 3 1 1 4'), /line 7: the block must be a whole number from 1 to 2/],
  [SDPA.replace('(2,', '(-2,'), /line 6: block 1 is diagonal/],
  [SDPA.replace('(2,', '(90000,'), /line 4: .*over the limit/],
  [SDPA.slice(0, -4), /line 10: .*cut short/],
  [SDPA.slice(0, -10), /line 9: the file ends before matrix 2 of 2/],
  [`${SDPA}*INTEGER\n*1\n`, /line 11: some variables are integer/],
])('refusal %#', (text, message) => expect(() => convert(text)).toThrow(message));
