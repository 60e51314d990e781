import { describe, expect, test } from 'vitest';
import { datasetVector } from '../../src/formats/select/index.js';
import { npy, read, selected } from './helpers.js';

const market = (kind, body) => `%%MatrixMarket matrix ${kind}\n% a comment\n${body}\n`;

describe('Matrix Market', () => {
  test.each([
    [
      'array real general',
      '2 3\n1\n2\n3\n4\n5\n6D0',
      [
        [1, 3, 5],
        [2, 4, 6],
      ],
    ],
    [
      'array integer symmetric',
      '2 2\n1\n2\n3',
      [
        [1, 2],
        [2, 3],
      ],
    ],
    [
      'array real skew-symmetric',
      '3 3\n1\n2\n3',
      [
        [0, -1, -2],
        [1, 0, -3],
        [2, 3, 0],
      ],
    ],
    [
      'coordinate real general',
      '2 2 3\n2 1 1.5\n1 2 4\n\n2 1 1',
      [
        [0, 4],
        [2.5, 0],
      ],
    ],
    [
      'Coordinate Pattern Symmetric',
      '2 2 2\n1 1\n2 1',
      [
        [1, 1],
        [1, 0],
      ],
    ],
    [
      'coordinate integer skew-symmetric',
      '2 2 1\n2 1 5',
      [
        [0, -5],
        [5, 0],
      ],
    ],
    ['coordinate real general', '1 2 0', [[0, 0]]],
  ])('%s', (kind, body, rows) => expect(selected(read(market(kind, body)))).toEqual(rows));

  test.each([
    ['coordinate complex general', '1 1 1\n1 1 1 0', /complex/],
    ['coordinate real general', '2 2 1\n0 1 1', /line 4: .*counting from 1/],
    ['coordinate real general', '2 2 2\n1 1 1', /declares 2 entries but holds 1/],
    ['coordinate real general', '2 2 1\n1 1 nan', /line 4: "nan"/],
    ['coordinate real symmetric', '2 2 2\n2 1 1\n1 2 1', /one triangle/],
    ['coordinate real general', '2000000000 2 1\n1 1 1', /2000000000 rows, over the limit/],
    ['array real general', '90000 90000\n1', /too short/],
  ])('refuses %s %j', (kind, body, message) => expect(() => read(market(kind, body))).toThrow(message));
});

describe('LIBSVM', () => {
  test('the label is a column, and features count from 1', () => {
    const dataset = read('# two classes\n+1 3:2 1:0.5 # first\n-1\n-1 qid:4 2:7\n');
    expect(dataset.columns).toEqual(['label', '1', '2', '3']);
    expect([...datasetVector(dataset, { column: 'label' })]).toEqual([1, -1, -1]);
    expect(selected(dataset, { exclude: ['label'], intercept: true })).toEqual([
      [0.5, 0, 2, 1],
      [0, 0, 0, 1],
      [0, 7, 0, 1],
    ]);
  });

  test('a file that uses index 0 keeps it', () => {
    expect(selected(read('2 0:5\n3 1:6'))).toEqual([
      [2, 5, 0],
      [3, 0, 6],
    ]);
  });

  test('a table with times of day is not taken for it', () => {
    expect(read('n time y\n1 12:30 5\n2 13:45 6').format).toBe('csv');
  });

  test.each([
    ['1 1:2\n1 1:2 1:3', /line 2: feature 1 is given twice/],
    ['1 1:2 2:x', /line 1: .*"2:x"/],
    ['1 4000000000:1', /over the limit/],
  ])('refuses %j', (content, message) => expect(() => read(content)).toThrow(message));
});

describe('.npy', () => {
  const types = {
    i1: Int8Array,
    u1: Uint8Array,
    i2: Int16Array,
    u2: Uint16Array,
    i4: Int32Array,
    u4: Uint32Array,
    i8: BigInt64Array,
    u8: BigUint64Array,
    f4: Float32Array,
    f8: Float64Array,
  };

  test.each(Object.entries(types))('%s, in both byte orders and layouts', (code, Type) => {
    const last = code[0] === 'u' ? 200 : -6;
    const bytes = Buffer.from(Type.from([1, 2, 3, 4, 5, last].map(String)).buffer);
    expect(selected(read(npy(`'<${code}'`, '(2, 3)', bytes)))).toEqual([
      [1, 2, 3],
      [4, 5, last],
    ]);
    // Reversing all the bytes swaps the byte order and reverses the entries.
    const swapped = npy(`'>${code}'`, '(2, 3)', bytes.reverse(), { fortran: true, version: 2 });
    expect(selected(read(swapped))).toEqual([
      [last, 4, 2],
      [5, 3, 1],
    ]);
  });

  test('booleans and half precision, in one dimension', () => {
    expect(selected(read(npy("'|b1'", '(2,)', [1, 0])))).toEqual([[1], [0]]);
    expect([...datasetVector(read(npy("'>f2'", '(3,)', [0x3e, 0, 0xc0, 0, 0, 1])))]).toEqual([
      1.5,
      -2,
      2 ** -24,
    ]);
  });

  test.each([
    [npy("'<f8'", '(2,)', Float64Array.of(1, Infinity).buffer), /row 2, column 0: "Infinity"/],
    [npy("'<f8'", '(100000, 100000)', [0]), /needs 80000000000 bytes/],
    [npy("'|O'", '(1,)', [0]), /pickled objects/],
    [npy("[('a', '<f8')]", '(1,)', [0]), /records/],
    [npy("'|u1'", '(1, 1, 1)', [0]), /3 dimensions/],
  ])('refusal %#', (bytes, message) => expect(() => selected(read(bytes))).toThrow(message));
});
