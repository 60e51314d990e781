// Which rows and columns of a table are data.
import { describe, expect, test } from 'vitest';
import { datasetVector } from '../../src/formats/select/index.js';
import { read, selected } from './helpers.js';

/** Twelve rows of `cell(i, j)`, by default scattered over 0 to 5. */
const body = (width, cell = (i, j) => (((i * 7 + j * 5) % 11) / 2.3 + 0.01).toFixed(2)) =>
  Array.from({ length: 12 }, (_, i) => Array.from({ length: width }, (_, j) => cell(i, j)).join()).join('\n');
const counts = (i, j) => 3 + ((i * 7 + j * 5) % 11);

describe('a first row of numbers', () => {
  test.each([
    ['0', body(1)],
    ['0,1', body(2)],
    ['1,2,3', body(3)],
    ['0,1,2', body(3, counts)],
    ['2024,2023,2022', body(3, counts)],
    ['2021,2019,2024', body(3)],
    ['400.5,401,401.5', body(3)],
  ])('%s is a header, with a warning', (first, rows) => {
    const dataset = read(`${first}\n${rows}`);
    expect(dataset).toMatchObject({
      columns: first.split(','),
      warnings: [expect.stringMatching(/header set to false/)],
    });
    expect(read(`${first}\n${rows}`, { header: false }).matrix.rows).toBe(13);
  });

  test.each([
    ['0', body(1, (i) => Math.sin((i + 1) / 10).toFixed(4)), true],
    ['0,1', body(2, (i, j) => (i + j) % 3), true],
    ['0,1', body(2, (i, j) => (j ? counts(i, j) / 4 + 0.1 : (i + 1) / 20)), true],
    ['0', body(1, (i) => (i === 5 ? 0 : counts(i, 0) + 0.5)), true],
    ['900,-700', body(2), true],
    ['3,4,9', body(3, counts), false],
    ['1.25,2.5,3.75', body(3), false],
    ['0,1,2', body(3, (i, j) => 3 * i + j + 3), false],
    ['1990,1995', body(2, (i, j) => 1980 + counts(i, j)), false],
  ])('%s is data, with a warning where in doubt', (first, rows, warns) => {
    const { columns, warnings } = read(`${first}\n${rows}`);
    expect([columns, warnings.some((text) => /header set to true/.test(text))]).toEqual([null, warns]);
  });
});

describe('row labels keep their column number, but are not data', () => {
  test.each([
    ',a,b\n0,1.5,2\n1,3,4',
    ',a,b\n17,1.5,2\n4,3,4',
    '"","a","b"\n"Fiat",1.5,2\n"Volvo",3,4',
    '"a" "b"\n"1" 1.5 2\n"2" 3 4',
    'Unnamed: 0,a,b\n0,1.5,2\n1,3,4',
    ',0,1\n0,1.5,2\n1,3,4',
  ])('%j', (content) => {
    const dataset = read(content);
    expect(selected(dataset)).toEqual([
      [1.5, 2],
      [3, 4],
    ]);
    expect(selected(dataset, { exclude: [0, 2] })).toEqual([[1.5], [3]]);
  });

  test.each([',power\n0,1.5\n1,3', ',0\n0,1.5\n1,3'])('a series is a vector: %j', (content) =>
    expect([...datasetVector(read(content))]).toEqual([1.5, 3]),
  );

  test('unless they are listed, named, fractional or stored without the mark', () => {
    const labelled = read(',a\n1,5\n2,6');
    const both = [
      [1, 5],
      [2, 6],
    ];
    expect(selected(labelled, { columns: [0, 1] })).toEqual(both);
    expect(selected({ ...labelled, labelColumns: undefined })).toEqual(both);
    expect(selected(read('week,a\n1,5\n2,6'))).toEqual(both);
    expect(read(',a,b\n0.5,5,1\n2.5,6,1').warnings).toEqual([expect.stringMatching(/Column 0 has no name/)]);
    expect(read(body(2, (i, j) => (j ? counts(i, j) : i + 1))).warnings).toEqual([
      expect.stringMatching(/counts the rows/),
    ]);
  });
});

test.each([
  ['depth,flow,ratio\nm,l/min,1', ['depth', 'flow', 'ratio']],
  ['depth,flow,ratio\n[m],,', ['depth', 'flow', 'ratio']],
  ['depth,flow,ratio\n-,,-', ['depth', 'flow', 'ratio']],
  ['speed,speed,load\nmean,max,mean', ['speed mean', 'speed max', 'load']],
  ['speed,,load\nmean,max,mean', ['speed mean', 'max', 'load mean']],
  ['depth,flow,ratio\nat the inlet,through the valve,of both\nm,l/min,%', ['depth', 'flow', 'ratio']],
])('the header %j takes no row of data', (header, columns) =>
  expect(read(`${header}\n${body(3)}`)).toMatchObject({ columns, matrix: { rows: 12 } }),
);

test('one word in the first row of data is a faulty cell, not a unit', () => {
  expect(read('name,age\nAnn,unknown\nBo,3\nCy,4\nDi,5').matrix.rows).toBe(4);
});

test('a repeated header is skipped, unless it is all numbers and so may be data', () => {
  expect(read('land,2019,2020\nA,1.5,2\nland,2019,2020\nB,3,4').matrix.rows).toBe(2);
  const { matrix, warnings } = read(`0,1,2\n${body(3)}\n0,1,2\n${body(3)}`);
  expect([matrix.rows, warnings.at(-1)]).toEqual([25, expect.stringMatching(/second table.*line 14/)]);
});

test("accountants' negatives", () => {
  const dataset = read('a;b\n(2,25);2,25-\n€ (1.200,50);(5%)\n($3);1,5e−2');
  expect(selected(dataset)).toEqual([
    [-2.25, -2.25],
    [-1200.5, -0.05],
    [-3, 0.015],
  ]);
});

describe('two tables', () => {
  const FIRST = [
    [1.5, 2],
    [3, 4],
    [5, 6],
  ];
  const rangeIn = (advice) => /as in (\w+:\w+)/.exec(advice)[1];

  test('with different headers are refused, and the advice works', () => {
    const content = 'a,b\n1.5,2\n3,4\n5,6\n\nCosts\nc,d\n7,8\n9,1';
    expect(() => read(content)).toThrow(/line 7: a second table.* 1:5$/);
    expect(selected(read(content, { range: '1:5' }))).toEqual(FIRST);
    expect(read(content, { range: 'B7:B' })).toMatchObject({ columns: ['d'], lines: Int32Array.of(8, 9) });
  });

  test.each(['a,b\n1.5,2\n3,4\n5,6\n\na,b\n7,8', 'a,b,,c,d\n1.5,2,,7,8\n3,4,,9,1\n5,6,,,'])(
    '%j gets a warning, and the advice works',
    (content) => {
      const [warning] = read(content).warnings;
      expect(selected(read(content, { range: rangeIn(warning) }))).toEqual(FIRST);
    },
  );
});
