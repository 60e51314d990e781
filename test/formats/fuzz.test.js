import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convertFile } from '../../src/formats/programs/index.js';
import { datasetMatrix, datasetVector } from '../../src/formats/select/index.js';
import { FormatError } from '../../src/formats/types.js';
import { npy, QPS, read, selected } from './helpers.js';

const settings = { seed: 11, numRuns: Number(process.env.FUZZ_RUNS ?? 500) };
const PIECES = [
  ...',;\t "\n\r#%:.-0\0\xff\xc3',
  '',
  '1e308',
  '99999999999',
  '1,234',
  'NA',
  'x',
  'constructor',
  'RHS\n',
];

/** The sample with a few stretches replaced. */
const damaged = (sample) =>
  fc
    .array(fc.tuple(fc.nat(), fc.oneof(fc.nat(2), fc.nat(30)), fc.constantFrom(...PIECES)), {
      minLength: 1,
      maxLength: 6,
    })
    .map((edits) => {
      const text = edits.reduce((text, [place, length, piece]) => {
        const at = place % (text.length + 1);
        return text.slice(0, at) + piece + text.slice(at + length);
      }, sample.toString('latin1'));
      return Buffer.from(text, 'latin1');
    });

function unlessRefused(check) {
  try {
    check();
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    expect(error.message).not.toMatch(/undefined/);
  }
}

test.each(
  Object.entries({
    CSV: 'Title\n\nname,a,b\n"x, y",1.5,2\nz,3,4%\nTotal,4.5,\n',
    'a table with blanks': '# a b\n1 2,5\n3 4\n',
    'sparse Matrix Market': '%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n1 1 2\n3 1 4\n3 2 -1\n',
    'dense Matrix Market': '%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n',
    LIBSVM: '1 1:2 3:4\n-1 2:0.5\n',
    '.npy': npy("'<f4'", '(2, 2)', Float32Array.of(1, 2, 3, 4).buffer),
  }),
)('damaged %s gives finite numbers or a FormatError', (_, sample) => {
  const property = (bytes) =>
    unlessRefused(() => {
      const dataset = read(bytes);
      const { rows, cols } = dataset.matrix;
      expect(rows * cols).toBeGreaterThan(0);
      expect(datasetVector(dataset, { column: cols - 1 }).filter(Number.isFinite)).toHaveLength(rows);
      expect(datasetMatrix(dataset, { intercept: true }).matrix.values.every(Number.isFinite)).toBe(true);
    });
  fc.assert(fc.property(damaged(sample), property), settings);
});

test('damaged QPS gives plain JSON or a FormatError', () => {
  const property = (bytes) =>
    unlessRefused(() => {
      const { problem } = convertFile(bytes);
      expect(JSON.parse(JSON.stringify(problem))).toEqual(problem);
    });
  fc.assert(fc.property(damaged(QPS), property), settings);
});

test('any table of numbers is read back exactly', () => {
  const number = fc.oneof(
    fc.integer({ min: -99, max: 99 }),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
  );
  const table = fc
    .integer({ min: 1, max: 4 })
    .chain((cols) => fc.array(fc.array(number, { minLength: cols, maxLength: cols }), { minLength: 1 }));
  const property = (rows, delimiter, quote) => {
    const lines = [rows[0].map((_, j) => `c${j}`), ...rows].map((row) =>
      row.map((cell) => quote + cell + quote).join(delimiter),
    );
    expect(selected(read(lines.join('\n')))).toEqual(rows);
  };
  fc.assert(fc.property(table, fc.constantFrom(...',;\t |'), fc.constantFrom('', '"'), property), settings);
});
