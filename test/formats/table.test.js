import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { datasetOptions } from '../../src/formats/dataset.js';
import { datasetMatrix, datasetVector } from '../../src/formats/select/index.js';
import { read, selected } from './helpers.js';

const CLEAN = 'city,price,area\nZürich,1250.5,45\nBern,-2300,80.125\nZürich,12000,0.5\n';
const BODY = CLEAN.slice(CLEAN.indexOf('\n') + 1);
const NUMBERS = [
  [1250.5, 45],
  [-2300, 80.125],
  [12000, 0.5],
];
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('a table reads the same when saved with', () => {
  test.each(
    Object.entries({
      'nothing unusual': CLEAN,
      gzip: gzipSync(CLEAN),
      'a byte-order mark': `\ufeff${CLEAN}`,
      'UTF-16 and tabs': utf16(`\ufeff${CLEAN.replaceAll(',', '\t')}`),
      'unmarked big-endian UTF-16': utf16(CLEAN).swap16(),
      'Windows-1252': Buffer.from(CLEAN, 'latin1'),
      'two encodings': Buffer.concat([
        Buffer.from(CLEAN.slice(0, 30)),
        Buffer.from(CLEAN.slice(30), 'latin1'),
      ]),
      'separate accents': CLEAN.normalize('NFD'),
      'Windows line ends and Ctrl-Z': `${CLEAN.replaceAll('\n', '\r\n')}\x1a`,
      'old Mac line ends': CLEAN.replaceAll('\n', '\r'),
      'blank rows': CLEAN.replaceAll('\n', '\n \n,,\n'),
      'stray spaces': CLEAN.replaceAll(',', ' , '),
      'quotes and spaces': CLEAN.replace(/[^,\n]+/g, ' "$&" '),
      'semicolons and decimal commas': CLEAN.replaceAll(',', ';').replaceAll('.', ','),
      'thousands points': 'city;price;area\nZürich;1.250,5;45\nBern;-2.300;80,125\nZürich;12.000;0,5',
      'thousands commas': 'city,price,area\nZürich,"$1,250.50",45\nBern,"-$2,300",80.125\nZürich,"12,000",.5',
      'spaced thousands': 'city|price|area\nZürich|1\u00a0250,5 €|45\nBern|−2 300|80,125\nZürich|12’000|0,5',
      'aligned columns': CLEAN.replaceAll(',', '   ').replace(/^/gm, '  '),
      'a declared delimiter': `sep=:\n${CLEAN.replaceAll(',', ':')}`,
      'a title': `Flats, by city\n\n${CLEAN}`,
      'a padded title and export details': `Flats,,\nYear:,2024,\n,,\n${CLEAN}`,
      'a row of group names': `,Measures,\n${CLEAN}`,
      'a header in a comment': `# made by a script\n# ${CLEAN}`,
      'a repeated header': CLEAN.replace('Bern', 'city,price,area\nBern'),
      'totals and a footnote': `${CLEAN}Total,10950.5,125.625\n\nSource: a survey\n`,
      'empty columns around it': CLEAN.replace(/.+/g, ',$&,,'),
      'names in capitals': `CITY,Price,AREA\n${BODY}`,
    }),
  )('%s', (_, content) => {
    const dataset = read(content);
    expect(selected(dataset, { exclude: ['city'] })).toEqual(NUMBERS);
    expect([...datasetVector(dataset, { column: 'city', equals: 'Zürich' })]).toEqual([1, 0, 1]);
  });
});

describe('headers', () => {
  test.each([
    ['1,2\n3,4', null, 2],
    [BODY, null, 3],
    ['A title\n1 2 3\n4 5 6', null, 2],
    ['y\n1\n2', ['y'], 2],
    ['A title\ny\n1\n2', ['y'], 2],
    ['M\nB\nM', null, 3],
    ['class\nM\nB', ['class'], 2],
    ['land,2019,2020\nA,1.5,2\nB,3,4', ['land', '2019', '2020'], 2],
    [',0,1\n0,1.5,2\n1,3,4', ['column 0', '0', '1'], 2],
    ['"a" "b"\n"1" 1.5 2\n"2" 3 4', ['column 0', 'a', 'b'], 2],
    ['# a b\n1 2\n3 4', ['a', 'b'], 2],
    ['#,% change\n1,2\n2,4', ['#', '% change'], 2],
    ['id,y\n#1,2\n#2,4\n#3,4', ['id', 'y'], 3],
    ['"two\nlines",y\n1,2', ['two lines', 'y'], 1],
    ['x,y\n1,\n2,\n3,4\n5,6\n7,8', ['x', 'y'], 5],
    ['name,y\nAnn Lee,1\nBo Li,2', ['name', 'y'], 2],
  ])('%j', (content, columns, rows) => {
    const dataset = read(content);
    expect([dataset.columns, dataset.matrix.rows]).toEqual([columns, rows]);
  });

  test.each(['0,1,2\n0.5,1,2\n3,4,5', 'nm,400,410,420\na,0.5,1,2\nb,3,4,5', '1,oops,3\n4,5,6\n7,8,9'])(
    'an unclear first row needs the option: %j',
    (content) => {
      expect(() => read(content)).toThrow(/line 1: .* option header/);
      expect(read(content, { header: true }).matrix.rows).toBe(2);
      expect(read(content, datasetOptions.parse({ header: 'false' })).matrix.rows).toBe(3);
    },
  );
});

describe('nothing is guessed', () => {
  test.each([
    ['a;b\n1,234;1\n2,500;2', { '.': 1234, ',': 1.234 }],
    ['a;b\n1.234;1\n2.500;2', { '.': 1.234, ',': 1234 }],
    ['a,b\n"1,234",1\n"2,500",2', { '.': 1234, ',': 1.234 }],
  ])('the mark in %j', (content, byDecimal) => {
    expect(() => selected(read(content))).toThrow(
      /row 1 \(line 2 of the file\), column "a".*ambiguous.*decimal/,
    );
    expect(selected(read(content), { columns: ['b'] })).toEqual([[1], [2]]);
    for (const [decimal, value] of Object.entries(byDecimal))
      expect(selected(read(content, { decimal }))[0][0]).toBe(value);
  });

  test('a single column may have decimal commas', () => {
    expect(selected(read('y\n1,5\n2\n3,25'))).toEqual([[1.5], [2], [3.25]]);
    expect(read('y\n1,5\n3,25').warnings).toEqual([expect.stringMatching(/one number/)]);
    expect(selected(read('1,5\n3,25', { decimal: ',' }))).toEqual([[1.5], [3.25]]);
    expect(selected(read('1,5\n3,25'))).toEqual([
      [1, 5],
      [3, 25],
    ]);
  });

  test.each([
    ['', /missing/],
    ['NA', /missing/],
    ['0x10', /not a finite/],
    ['1e999', /not a finite/],
    ['(-5)', /not a finite/],
  ])('a cell %j in a used column is reported with its place', (cell, cause) => {
    const dataset = read(`"a\nb",y\n1,2\n\n3,${cell}\n5,6\n7,8`);
    expect(() => datasetVector(dataset, { column: 'y' })).toThrow('row 2 (line 5 of the file), column "y"');
    expect(() => datasetMatrix(dataset)).toThrow(cause);
  });

  test('skipped lines and percentages are noted', () => {
    const dataset = read('Report\nx,rate\n1,7%\n2,12.5 %');
    expect(selected(dataset)).toEqual([
      [1, 0.07],
      [2, 0.125],
    ]);
    expect(dataset.warnings).toEqual([
      expect.stringMatching(/Line 1 .*Report/),
      expect.stringMatching(/Percentages.*rate/),
    ]);
  });

  test.each([
    ['a,b\n1,2\n3,4,5\n6,7', /line 3: the row has 3 cells/],
    ['a,b\n1,2,3\n4,5,6\n4,5,6', /line 2: the row has 3 cells/],
    ['a b c\n1 2 3\n4 5\n6 7 8', /line 3: the row has 2 cells of 3/],
    ['a,b\n1,2\n"3,4\n5,6', /line 3: a quote/],
    ['a,b\n', /no rows/],
    ['', /empty/],
    ['PK\x03\x04rest', /loadDataset/],
    ['{"a": 1}', /JSON/],
    [gzipSync(CLEAN).subarray(0, 30), /gzip/],
    [`${'a,'.repeat(9000)}a\n${'1,2\n'.repeat(9000)}`, /far shorter/],
  ])('refusal %#', (content, message) => expect(() => read(content)).toThrow(message));

  test('the size limit holds after decompression', () => {
    expect(() => read(gzipSync('1\n'.repeat(1e5)), { maxBytes: 1e4 })).toThrow(/decompressed.*10000 bytes/);
  });

  test('a code page can be named', () => {
    const bytes = [0xf6, 0xe5, 0xed, 0xe0, 0x0a, 0x31];
    expect(read(bytes, { encoding: 'windows-1251' }).columns).toEqual(['цена']);
    expect(read([0x79, 0x80, 0x0a, 0x31])).toMatchObject({
      columns: ['y€'],
      warnings: [expect.stringMatching(/encoding/)],
    });
  });
});

describe('selection', () => {
  const dataset = read(CLEAN);

  test('by name or number, in order, with an intercept', () => {
    const selection = { columns: ['area', 1], intercept: true };
    expect(selected(dataset, selection)).toEqual(NUMBERS.map(([price, area]) => [area, price, 1]));
    expect(datasetMatrix(dataset, selection).names).toEqual(['area', 'price', 'intercept']);
  });

  test('a single row is a vector, and numbers can be compared', () => {
    expect([...datasetVector(read('3,1,2'))]).toEqual([3, 1, 2]);
    expect([...datasetVector(dataset, { column: 'area', equals: '45.0' })]).toEqual([1, 0, 0]);
  });

  test.each([
    [{ column: 'prize' }, /did you mean "price"/],
    [{ column: 'weight' }, /the columns are "city", "price", "area"/],
    [{ column: 3 }, /3 columns, numbered from 0/],
    [{}, /needs "column"/],
    [{ column: 'city' }, /0 and 1 with "equals"/],
    [{ column: 'city', equals: 'Zurich' }, /it holds "Zürich", "Bern"/],
  ])('%j is refused with a hint', (selection, hint) =>
    expect(() => datasetVector(dataset, selection)).toThrow(hint),
  );

  test('a repeated name and a missing class are refused', () => {
    expect(() => datasetVector(read('a,a\n1,2\n3,4'), { column: 'a' })).toThrow(/choose by number/);
    expect(() => datasetVector(read('a,c\n1,M\n2,\n3,B'), { column: 'c', equals: 'M' })).toThrow(
      /row 2.*missing/,
    );
  });
});
