import { describe, expect, test } from 'vitest';
import { datasetMatrix, datasetVector } from '../../src/formats/select/index.js';
import { read, rowsOf, selected } from './helpers.js';

const column = (cells, options, selection) => [
  ...datasetVector(read(`k;v\n${cells.map((cell, i) => `${i}.5;${cell}`).join('\n')}`, options), {
    column: 'v',
    ...selection,
  }),
];

test.each([
  ['True', 'False'],
  ['YES', 'no'],
  ['T', 'F'],
  ['WAHR', 'FALSCH'],
  ['1', 'false'],
])('%s and %s are 1 and 0', (yes, no) => {
  expect(column([yes, no, yes])).toEqual([1, 0, 1]);
  for (const equals of [no, false, 0]) expect(column([yes, no, yes], {}, { equals })).toEqual([0, 1, 0]);
});

describe('dates are days since 1970', () => {
  // 1 February 2024 is 54 years, 13 leap days and 31 days on.
  const DAY = 54 * 365 + 13 + 31;

  test.each([
    ['2024-02-01', '2024-02-13T06:00:00Z', 12.25],
    ['2024/2/1', '2024-02-13 07:30+01:30', 12.25],
    ['01/02/2024', '13/02/2024', 12],
    ['2/1/24', '2/13/24 6:00 PM', 12.75],
    ['01.02.2024', '02.02.2024', 1],
    ['1-Feb-24', 'February 13, 2024', 12],
    ['2024-02', 'Mar 2024', 29],
  ])('%s and %s', (first, second, later) => expect(column([first, second])).toEqual([DAY, DAY + later]));

  test('an open order needs the option', () => {
    const cells = ['01/02/2024', '01/03/2024'];
    expect(() => column(cells)).toThrow(/ambiguous.*option dates/);
    expect(column(cells, { dates: 'dmy' })).toEqual([DAY, DAY + 29]);
    expect(column(cells, { dates: 'mdy' })).toEqual([DAY - 30, DAY - 29]);
    expect(() => column(['2024-02-01', '2024-02-02', '2024-02-30'])).toThrow(/row 3.*not a date/);
  });
});

const SALES = read(
  'day,region,size,y\n2024-01-01,west,10,1\n2024-01-02,East,9,2\n2024-01-03,north,10,3\n2024-01-04,west,9,4',
);

describe('categorical columns', () => {
  test('text in a matrix is told to use them', () => {
    expect(() => datasetMatrix(SALES)).toThrow(
      /"west" is not a finite number; list the column under "categorical"/,
    );
  });

  test('levels are sorted, stand in place, and lose the first to an intercept', () => {
    const selection = { columns: ['region', 'y', 'size'], categorical: ['size', 1] };
    const { matrix, names } = datasetMatrix(SALES, selection);
    expect(names).toEqual(['region=East', 'region=north', 'region=west', 'y', 'size=9', 'size=10']);
    expect(rowsOf(matrix)[0]).toEqual([0, 0, 1, 1, 0, 1]);
    expect(selected(SALES, { ...selection, intercept: true, rows: { from: 1, to: 3 } })).toEqual([
      [0, 0, 2, 0, 1],
      [1, 0, 3, 1, 1],
    ]);
  });

  test('values that look alike get a warning', () => {
    const { warnings } = datasetMatrix(read('side,y\nnorth,1\nNorth.,2\nsouth,3'), { categorical: ['side'] });
    expect(warnings).toEqual([expect.stringMatching(/"north" and "North."/)]);
  });

  test('many levels, and a sparse dataset, give a sparse matrix', () => {
    const { matrix } = datasetMatrix(read(`id\n${[...'fedcba'].join('\n')}`), { categorical: ['id'] });
    expect(matrix).toMatchObject({ format: 'csr', indices: Int32Array.of(5, 4, 3, 2, 1, 0) });
    expect(selected(read('2 1:5\n0 2:7'), { categorical: ['label'] })).toEqual([
      [0, 1, 5, 0],
      [1, 0, 0, 7],
    ]);
  });
});

describe('rows', () => {
  const y = (selection) => [...datasetVector(SALES, { column: 'y', ...selection })];

  test.each([
    [{ rows: { from: 2 } }, [3, 4]],
    [{ where: { region: 'west' } }, [1, 4]],
    [{ where: { region: ['north', 'East'], size: 9 } }, [2]],
    [{ where: { day: { from: '2024-01-02', to: '2024-01-04' } } }, [2, 3]],
    [{ rows: { to: 3 }, where: { 2: { from: 9.5 } } }, [1, 3]],
  ])('%j', (selection, values) => expect(y(selection)).toEqual(values));

  test.each([
    [{ rows: { to: 5 } }, /has 4 rows/],
    [{ where: { region: 'West' } }, /it holds "west"/],
    [{ where: { region: { from: 1 } } }, /give the values to keep/],
    [{ where: { day: { to: 'soon' } } }, /must be a date/],
    [{ where: { y: { from: 7 } } }, /no row meets/],
  ])('%j is refused', (selection, message) => expect(() => y(selection)).toThrow(message));
});
