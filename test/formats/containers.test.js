// fixtures/write.py states what each file holds.
import { deflateSync, gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { loadDataset } from '../../src/formats/dataset.js';
import { datasetMatrix, datasetVector } from '../../src/formats/select/index.js';
import { fixture, rowsOf, selected } from './helpers.js';

const load = (name, options) => loadDataset(fixture(name), options);
const zip = (files, options) =>
  zipSync(
    Object.fromEntries(Object.entries(files).map(([name, content]) => [name, Buffer.from(content)])),
    options,
  );

const A = [
  [1.234, 0, -3],
  [0, 5, 0.125],
];

test.each(['snappy.parquet', 'zstd.parquet', 'gzip.parquet', 'brotli.parquet', 'pandas.xlsx'])(
  '%s keeps dates, text, flags and gaps, and its index is not data',
  async (name) => {
    const dataset = await load(name);
    const { matrix, names } = datasetMatrix(dataset, { exclude: ['power'], categorical: ['region'] });
    expect(names).toEqual(['day', 'region=north', 'region=south', 'cooled', 'count']);
    expect(rowsOf(matrix)).toEqual([
      [2, 0, 1, 1, 3],
      [19783.5, 1, 0, 0, 1],
      [-1, 0, 1, 1, 2],
    ]);
    expect([...datasetVector(dataset, { column: 5, where: { cooled: true } })]).toEqual([1.234, -2.5]);
    expect(() => datasetVector(dataset, { column: 'power' })).toThrow(/row 2.*missing/);
  },
);

test.each([
  ['arrays.npz', { name: 'A' }],
  ['csr.npz', { name: 'a label' }],
  ['csc.npz'],
  ['coo.npz'],
  ['plain.mat', { name: 'A' }],
  ['compressed.mat', { member: 'A', name: 'a label' }],
  ['compressed.mat', { member: 'K' }],
  ['pandas.xlsx', { sheet: 4 }],
])('%s with %j holds the matrix', async (name, options) =>
  expect(selected(await load(name, options))).toEqual(A),
);

test('small integer types and logical matrices are numbers', async () => {
  for (const file of ['arrays.npz', 'plain.mat'])
    expect([...datasetVector(await load(file, { name: 'b' }))]).toEqual([1, 2]);
  expect(selected(await load('plain.mat', { name: 'mask' }))).toEqual(
    A.map((row) => row.map((a) => Number(a !== 0))),
  );
});

test('a workbook tells what it chose and what it lacks', async () => {
  const runs = await load('pandas.xlsx');
  expect(runs.source).toEqual({ member: 'Runs', members: ['Hidden', 'Runs', 'Levels', 'Array'] });
  expect(runs.warnings[0]).toMatch(/"Runs" was read.*option sheet/);
  expect([...runs.lines]).toEqual([4, 5, 6]);
  expect(selected(await load('pandas.xlsx', { range: 'F3:G4' }))).toEqual([[3, 1.234]]);
  const { columns } = await load('pandas.xlsx', { sheet: 'levels' });
  expect(columns).toEqual(['run', 'speed mean', 'max', 'load mean']);
  const mac = await load('mac.xlsx');
  expect([...datasetVector(mac, { column: 'day' })]).toEqual([2, 3]);
  expect(mac.warnings).toEqual([expect.stringMatching(/no stored result/)]);
});

test('a zip archive gives its one file, or the one that is named', async () => {
  const one = zip({ 'data/a.csv': 'y\n1\n2', '__MACOSX/data/._a.csv': '\0', 'data/.DS_Store': '\0' });
  expect(selected(await loadDataset(gzipSync(one), { name: 'upload.zip' }))).toEqual([[1], [2]]);
  const several = zip({ 'a.csv': 'y\n1', 'in/book.xlsx': fixture('pandas.xlsx') });
  expect(selected(await loadDataset(several, { name: 'book', sheet: 'Array' }))).toEqual(A);
  await expect(loadDataset(several)).rejects.toMatchObject({ choices: ['a.csv', 'in/book.xlsx'] });
});

const ZEROS = Buffer.alloc(2e5, '0\n');

function withFalseSize(archive) {
  const bytes = Buffer.from(archive);
  bytes.writeUInt32LE(10, bytes.lastIndexOf('PK\x01\x02') + 24);
  return bytes;
}

function paddedMat() {
  const file = fixture('plain.mat');
  const packed = deflateSync(Buffer.concat([file.subarray(128), ZEROS]));
  return Buffer.concat([
    file.subarray(0, 128),
    Buffer.from(Uint32Array.of(15, packed.length).buffer),
    packed,
  ]);
}

test.each([
  [fixture('arrays.npz'), {}, /several arrays; set the option name or member to one of "A", "b"/],
  [fixture('plain.mat'), { name: 'notes' }, /not a numeric matrix/],
  [fixture('plain.mat'), { name: 'z' }, /complex/],
  [fixture('plain.mat').subarray(0, 300), {}, /cut short/],
  [fixture('pandas.xlsx'), { sheet: 'Rums' }, /no sheet "Rums".*"Runs"/],
  [fixture('pandas.xlsx').subarray(0, 3000), {}, /cut short/],
  [fixture('stray.xlsx'), {}, /spread over 1048576 rows/],
  [fixture('zstd.parquet').subarray(0, 500), {}, /cut short/],
  [zip({ 'a.csv': ZEROS }), { maxBytes: 1e5 }, /decompressed.*100000 bytes/],
  [withFalseSize(zip({ 'a.csv': ZEROS })), {}, /damaged/],
  [paddedMat(), { maxBytes: 1e5 }, /decompressed.*100000 bytes/],
  [
    Buffer.from(
      Buffer.from(zip({ a: '123' }, { level: 0 }))
        .toString('latin1')
        .replace('123', '124'),
      'latin1',
    ),
    {},
    /checksum/,
  ],
  [zip({ 'a.zip': zip({ 'a.csv': '1' }) }), {}, /within a zip/],
  [zip({ mimetype: 'ods', 'content.xml': '' }), {}, /save it as xlsx/],
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), {}, /\.xls.*save it as xlsx/],
  [Buffer.from('MATLAB 7.3 MAT-file'), {}, /-v7/],
  [Buffer.from('80049510', 'hex'), {}, /pickle.*to_parquet/],
  [Buffer.from('1 2000000:1'), {}, /2000000 features, over the limit/],
])('refusal %#', (bytes, options, message) => expect(loadDataset(bytes, options)).rejects.toThrow(message));
