import { expect, test } from 'vitest';
import { convertFile } from '../../src/formats/programs/index.js';
import { QPS } from './helpers.js';
import { LP } from './programs.js';

const convert = (text) => convertFile(Buffer.from(text));

test.each(
  Object.entries({
    'nothing unusual': LP,
    'short keywords': LP.replace('Minimize\n', 'min').replace('Subject To\n', 'st').replace('End', 'END'),
    'empty integer sections': LP.replace('End', 'bin\ngen\nsemi\nend'),
    'no spaces': LP.replace(/(?<=^ .*) (?!free)/gm, ''),
    'a token on each line': LP.replace(/(?<=^ .*) /gm, '\n '),
    comments: LP.replaceAll('\n', ' \\ was <= 3\n'),
    'other relations': LP.replace('6 <= 2 x + y <= 10', '10 => 2 x + y > 6').replace('x <= 4', '4 >= x'),
    'a constant and a repeat on the left': LP.replace('x >= 1', '3 x + 2 - 2 * x >= 3'),
    'infinite bounds': LP.replace('z free', '-Inf <= z <= 1e30'),
    'lazy constraints': LP.replace(' link', 'Lazy Constraints\n link'),
  }),
)('an LP file with %s is the same problem as its MPS file', (_, text) =>
  expect(convert(text)).toEqual(convert(QPS)),
);

test('names may look like keywords or hold indices, and rows need none', () => {
  const { variables, rows, negated } = convert(
    'Maximize\n 2e1gen + x[1,2] + st\nSubject To\n gen + st <= 4\n bin: x[1,2] <= 1\nBounds\n gen <= 2\n st free\nEnd',
  );
  expect([variables, rows, negated]).toEqual([['gen', 'x[1,2]', 'st'], ['R1', 'bin'], true]);
});

test.each([
  ['End', 'Generals\n y\nEnd', /line 12: variable "y" is integer/],
  ['End', 'SOS\n s1: S1:: x:1 y:2\nEnd', /line 11: special ordered sets/],
  ['x >= 1', 'x >= 2 y', /line 6: .*only one number may follow/],
  ['x >= 1', 'x >= y', /line 6: expected a number, but found "y"/],
  ['x >= 1', 'x y >= 1', /line 6: expected \+, -, <=/],
  ['x >= 1', 'x ^ 2 <= 1', /line 6: .* between \[ and \]/],
  ['x >= 1', '[ x * y ] <= 1', /line 6: row "floor" is not convex/],
  ['x >= 1', '[ x ^ 2 - z ^ 2 ] <= 0', /line 6: row "floor" is not convex/],
  ['x <= 4', 'x <= -4', /"x" must lie between 0 and -4/],
  ['End', '', /line 10: .*cut short/],
  ['Minimize', 'max: 3 x;', /line 2: .*lp_solve/],
])('%j as %j is refused', (from, to, message) =>
  expect(() => convert(LP.replace(from, to))).toThrow(message),
);
