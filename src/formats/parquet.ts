import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import {
  type Compressors,
  type FileMetaData,
  parquetMetadata,
  parquetRead,
  parquetSchema,
  snappyUncompress,
} from 'hyparquet';
import { overUnpackedLimit, startsWith } from './bytes.js';
import { tidy } from './columns.js';
import { dateText } from './dates.js';
import { Cells } from './table/cells.js';
import { type Dataset, FormatError, readingFile } from './types.js';
import { quotedList } from './wording.js';

/** pandas stores an index with no name as such a column, after the others. */
const PANDAS_INDEX = /^__index_level_\d+__$/;

export const isParquet = (bytes: Uint8Array) =>
  startsWith(bytes, 'PAR1') && bytes.subarray(4, 64).some((byte) => byte < 9);

export function readParquet(bytes: Uint8Array, maxBytes: number): Promise<Dataset> {
  return readingFile('Parquet file', async () => {
    const file = new Uint8Array(bytes).buffer;
    const metadata = parquetMetadata(file);
    const { names, labelColumns, warnings } = chooseColumns(metadata);
    const [rows, cols] = [checkedRows(metadata, names.length, maxBytes), names.length];
    const cells = new Cells(rows, cols);
    const place = new Map(names.map((name, j) => [name, j]));
    let count = 0;
    await parquetRead({
      file,
      metadata,
      columns: names,
      compressors: boundedCompressors(maxBytes),
      onChunk({ columnName, columnData, rowStart }) {
        const j = place.get(columnName) as number;
        const length = Math.min(columnData.length, rows - rowStart);
        for (let k = 0; k < length; k++) cells.set(rowStart + k, j, cellOf(columnData[k]));
        count += columnData.length;
      },
    });
    if (count !== rows * cols) throw new Error('its columns differ in length');
    cells.settle(rows);
    return {
      format: 'parquet',
      matrix: { format: 'dense', rows, cols, values: cells.values },
      columns: names.map(tidy),
      text: cells.text,
      lines: null,
      warnings,
      ...(labelColumns > 0 && { labelColumns }),
    };
  });
}

/** Those of single values, with an index first, as in the same table's CSV file. */
function chooseColumns(metadata: FileMetaData) {
  const { children } = parquetSchema(metadata);
  const namesOf = (isFlat: boolean) =>
    children
      .filter(
        ({ element, children }) =>
          (children.length === 0 && element.repetition_type !== 'REPEATED') === isFlat,
      )
      .map(({ element }) => element.name);
  const [flat, nested] = [namesOf(true), namesOf(false)];
  const [labels, data] = [true, false].map((isIndex) =>
    flat.filter((name) => PANDAS_INDEX.test(name) === isIndex),
  );
  if (data.length === 0)
    throw new FormatError('the file has no column of single values; spread lists and structs over columns');
  const warnings =
    nested.length > 0 ? [`Columns of lists or structs were left out: ${quotedList(nested)}.`] : [];
  return { names: [...labels, ...data], labelColumns: labels.length, warnings };
}

/** Runs of equal values take no room in the file, so its cells count as the 8 bytes that they become. */
function checkedRows({ num_rows, row_groups }: FileMetaData, cols: number, maxBytes: number): number {
  const rows = Number(num_rows);
  if (rows === 0) throw new FormatError('the file has a header but no rows of data');
  if (row_groups.reduce((sum, group) => sum + Math.abs(Number(group.num_rows)), 0) !== rows)
    throw new Error('its row groups do not add up');
  if (8 * rows * cols > maxBytes) throw overUnpackedLimit(maxBytes);
  return rows;
}

function cellOf(value: unknown): number | string {
  if (['number', 'bigint', 'boolean'].includes(typeof value)) return Number(value);
  if (value instanceof Date) return dateText(value);
  if (value === null || value === undefined) return '';
  return typeof value === 'string' ? value.trim() : '(binary)';
}

/** Each page states its length, and is stopped where it outgrows that. */
function boundedCompressors(maxBytes: number): Compressors {
  let total = 0;
  const bounded =
    (unpack: (input: Uint8Array, length: number) => Uint8Array) => (input: Uint8Array, length: number) => {
      total += Math.abs(length);
      if (total > maxBytes) throw overUnpackedLimit(maxBytes);
      return unpack(input, length);
    };
  const refused = () => {
    throw new FormatError(
      'the file is compressed with LZ4 or LZO; save it with snappy, zstd, gzip or brotli',
    );
  };
  return {
    SNAPPY: bounded(unsnappy),
    ZSTD: bounded(unzstd),
    GZIP: bounded((input, length) => gunzipSync(input, { maxOutputLength: length + 1 })),
    BROTLI: bounded((input, length) => brotliDecompressSync(input, { maxOutputLength: length + 1 })),
    LZ4: refused,
    LZ4_RAW: refused,
    LZO: refused,
  };
}

function unsnappy(input: Uint8Array, length: number): Uint8Array {
  const output = new Uint8Array(length);
  snappyUncompress(input, output);
  return output;
}

function unzstd(input: Uint8Array, length: number): Uint8Array {
  const output = new Uint8Array(length);
  let at = 0;
  new Decompress((block) => {
    output.set(block, at);
    at += block.length;
  }).push(input, true);
  return output.subarray(0, at);
}
