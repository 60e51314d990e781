import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { loadDataset } from '../../src/formats/dataset.js';
import { convertFile } from '../../src/formats/programs/index.js';
import { datasetMatrix, datasetVector } from '../../src/formats/select/index.js';
import { FormatError } from '../../src/formats/types.js';
import { fixture, npy, QPS, read, selected } from './helpers.js';
import { CBF, LP, SDPA } from './programs.js';

const settings = { seed: 11, numRuns: Number(process.env.FUZZ_RUNS ?? 300) };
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
  ...'([^',
  '\xff\xff\xff\x7f',
  '\n\nc,d\n',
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
    'a table with labels, units, flags and dates':
      ',day,on,a\n,,,m\n0,13/02/2024,yes,(1.5)\n1,01/03/2024 6:00,no,2-\n',
    'a header of numbers': `0,1,2\n${'0.5,1.5,7.25\n3.5,0.1,2.5\n'.repeat(4)}`,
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

/** Binary formats keep their offsets, so that the damage gets past the first check. */
const overwritten = (sample) =>
  fc
    .array(fc.tuple(fc.nat(sample.length - 1), fc.oneof(fc.nat(16), fc.nat(255))), {
      minLength: 1,
      maxLength: 4,
    })
    .map((edits) => {
      const bytes = Buffer.from(sample);
      for (const [at, byte] of edits) bytes[at] = byte;
      return bytes;
    });

/** One part of an archive is damaged, behind a good checksum. */
function withDamagedPart(name, pattern, damage) {
  const parts = unzipSync(fixture(name));
  const names = Object.keys(parts).filter((part) => pattern.test(part));
  return fc.oneof(
    ...names.map((part) =>
      damage(Buffer.from(parts[part])).map((bytes) => zipSync({ ...parts, [part]: bytes }, { level: 0 })),
    ),
  );
}

test.each([
  ['a dense MAT variable', overwritten(fixture('plain.mat')), 'A', 1],
  ['a sparse MAT variable', overwritten(fixture('plain.mat')), 'K', 1],
  ['a compressed MAT-file', overwritten(fixture('compressed.mat')), 'K', 1],
  ['a sparse npz file', withDamagedPart('csc.npz', /npy/, overwritten), undefined, 0.3],
  ['a zip archive', overwritten(fixture('coo.npz')), undefined, 0.3],
  ['a Parquet file', overwritten(fixture('zstd.parquet')), undefined, 0.3],
  ['a workbook', withDamagedPart('mac.xlsx', /sheet1|workbook/, damaged), undefined, 0.2],
])('damage to %s gives finite numbers or a FormatError', async (_, files, name, share) => {
  async function property(bytes) {
    const dataset = await loadDataset(bytes, { name, maxBytes: 1e6 }).catch((error) =>
      unlessRefused(() => {
        throw error;
      }),
    );
    if (dataset)
      unlessRefused(() =>
        expect(
          selected(dataset, { columns: [dataset.matrix.cols - 1], rows: { to: 1 } })
            .flat()
            .every(Number.isFinite),
        ).toBe(true),
      );
  }
  await fc.assert(fc.asyncProperty(files, property), { ...settings, numRuns: share * settings.numRuns });
});

test.each(
  Object.entries({ QPS, LP, CBF, SDPA, QCMATRIX: QPS.replace('ENDATA', 'QCMATRIX floor\n x x -1\nENDATA') }),
)('damaged %s gives plain JSON or a FormatError', (_, sample) => {
  const property = (bytes) =>
    unlessRefused(() => {
      const { problem } = convertFile(bytes);
      expect(JSON.parse(JSON.stringify(problem))).toEqual(problem);
    });
  fc.assert(fc.property(damaged(sample), property), settings);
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
