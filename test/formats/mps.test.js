import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { convertFile } from '../../src/formats/programs/index.js';
import { QPS, rowsOf } from './helpers.js';

const convert = (text) => convertFile(Buffer.from(text));
const edited = (from, to) => convert(QPS.replace(from, to));

test('a QPS file becomes a problem', () => {
  const { problem, ...rest } = convert(QPS);
  expect(rest).toEqual({
    variables: ['x', 'y', 'z'],
    rows: ['cap', 'floor', 'link'],
    negated: false,
    warnings: [],
  });
  const [[term], [rows, box]] = [problem.objective, problem.constraints];
  expect(term).toMatchObject({ type: 'quadratic', c: [1, -3, 0], constant: 7 });
  expect(rowsOf(term.Q)).toEqual([
    [2, 1, 0],
    [1, 4, 0],
    [0, 0, 0],
  ]);
  expect(rowsOf(rows.A)).toEqual([
    [2, 1, 0],
    [1, 0, 0],
    [0, 1, -1],
  ]);
  expect(rows).toMatchObject({
    type: 'polyhedron',
    lower: [6, 1, 0],
    upper: [10, null, 0],
    names: rest.rows,
  });
  expect(box).toEqual({ type: 'box', lower: [0, 0, null], upper: [4, null, null] });
});

test.each(
  Object.entries({
    gzip: gzipSync(QPS),
    'UTF-16, tabs and CRLF': Buffer.from(
      `\ufeff${QPS.replaceAll(' ', '\t').replaceAll('\n', '\r\n')}`,
      'utf16le',
    ),
    'no indentation': QPS.replace(/^ /gm, ''),
    'no set names': QPS.replace(/ (rhs|rng|bnd)/g, ''),
    'a value after FR': QPS.replace('FR bnd z', 'FR bnd z 0'),
    'huge bounds': QPS.replace('FR bnd z', 'LO bnd z -1e30\n UP bnd z Inf'),
    '$ comments': `$ a note\n${QPS.replace('ROWS', 'ROWS $ all of them\n$first').replace('floor 1', 'floor 1 $ was 2')}`,
    QMATRIX: QPS.replace('QUADOBJ', 'QMATRIX\n y x 1'),
    QSECTION: QPS.replace('QUADOBJ', 'QSECTION cost'),
    'a named objective': QPS.replace('ROWS', 'OBJNAME\n cost\nOBJSENSE MIN\nROWS\n N other'),
    'a second set': QPS.replace('RANGES', ' other cap 99\nRANGES'),
  }),
)('the same problem with %s', (_, content) => expect(convert(content).problem).toEqual(convert(QPS).problem));

test('fixed format allows spaces in names', () => {
  const { problem, variables } = convert(
    [
      'NAME',
      'ROWS',
      ' N  my cost',
      ' G  row 1',
      'COLUMNS',
      '    item 1    my cost             2.   row 1               3.',
      'RHS',
      '              row 1               6.',
      'ENDATA',
    ].join('\n'),
  );
  expect(variables).toEqual(['item 1']);
  expect(problem).toMatchObject({
    objective: [{ type: 'linear', c: [2] }],
    constraints: [{ A: { values: [3] }, lower: [6] }, { lower: [0] }],
  });
});

test.each([
  'OBJSENSE\n MAX\nROWS',
  'OBJSENSE MAXIMIZE\nROWS',
  'OBJSENSE\nMAX\nROWS',
  '*SENSE:Maximize\nROWS',
])('%j negates the objective and says so', (sense) => {
  const { problem, negated, warnings } = edited('ROWS', sense);
  expect(problem.objective[0]).toMatchObject({
    c: [-1, 3, 0],
    constant: -7,
    Q: { values: [-2, -1, -1, -4] },
  });
  expect([negated, warnings]).toEqual([true, [expect.stringMatching(/negated/)]]);
});

test.each([
  ['cap -4', 0, [6, 10]],
  ['floor -2', 1, [1, 3]],
  ['link 2', 2, [0, 2]],
  ['link -2', 2, [-2, 0]],
])('the range %s', (range, i, limits) => {
  const [{ lower, upper }] = edited('cap 4', range).problem.constraints;
  expect([lower[i], upper[i]]).toEqual(limits);
});

test.each([
  ['LO bnd x -1', [-1, null]],
  ['FX bnd x 2', [2, 2]],
  ['MI bnd x', [null, null]],
  ['PL bnd x', [0, null]],
  ['UP bnd x -1', [null, -1]],
])('the bound %s', (bound, limits) => {
  const [, { lower, upper }] = edited('UP bnd x 4', bound).problem.constraints;
  expect([lower[0], upper[0]]).toEqual(limits);
});

test.each([
  [' z link', " M1 'MARKER' 'INTORG'\n z link", /line 14: variable "z" is integer/],
  ['FR bnd z', 'BV bnd z', /"z" is binary/],
  ['y link', 'y lnk', /line 12: row "lnk" is not declared/],
  ['cap 10', 'cap 1O', /line 15: "1O" is not a finite number/],
  [' y y 4', ' y x 1', /QMATRIX/],
  ['QUADOBJ', 'QCMATRIX cap', /line 22: row "cap" is not convex: .* one side only/],
  ['QUADOBJ', 'QCMATRIX floor', /line 22: row "floor" is not convex: .* not negative semidefinite/],
  ['FR bnd z', 'LO bnd x 5', /"x" must lie between 5 and 4/],
  ['ENDATA', '', /cut short/],
  ['ROWS', 'a,b', /not in MPS/],
])('%j as %j is refused', (from, to, message) => expect(() => edited(from, to)).toThrow(message));

test.each([
  'QCMATRIX floor\n x x -1\n x y -0.5\n y x -0.5\n y y -2',
  'QSECTION floor\n x x -2\n x y -1\n y y -4',
])('a quadratic row becomes at-most: %j', (section) => {
  const { problem, rows } = edited('QUADOBJ', `${section}\nQUADOBJ`);
  const set = problem.constraints[2];
  expect(rows).toEqual(['cap', 'link']);
  expect(set).toMatchObject({ type: 'at-most', limit: -1, indices: [0, 1], terms: [{ c: [-1, 0] }] });
  expect(rowsOf(set.terms[0].Q)).toEqual([
    [2, 1],
    [1, 4],
  ]);
  expect(problem.objective).toEqual(convert(QPS).problem.objective);
});
