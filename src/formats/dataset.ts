import { DEFAULT_MAX_BYTES, unpack } from './bytes.js';
import { readDelimited } from './csv/index.js';
import { isLibsvm, readLibsvm } from './libsvm.js';
import { isMat, readMat } from './mat/index.js';
import { isMatrixMarket, readMatrixMarket } from './matrix-market.js';
import { chooseMember } from './members.js';
import { isNpy, readNpy } from './npy.js';
import { isNpz, readNpz } from './npz.js';
import type { DatasetOptions } from './options.js';
import { isParquet, readParquet } from './parquet.js';
import type { TableOptions } from './table/index.js';
import { decodeText } from './text.js';
import { type Dataset, type DatasetFormat, FormatError } from './types.js';
import { quoted } from './wording.js';
import { isWorkbook, readWorkbook } from './xlsx.js';
import { Archive, isZip } from './zip.js';

export { type DatasetOptions, datasetOptions } from './options.js';

/** Reads a file of any supported format, plain or gzipped. Throws `FormatError`. */
export async function loadDataset(bytes: Uint8Array, options: DatasetOptions = {}): Promise<Dataset> {
  return load(bytes, options, false);
}

/** The same, synchronously, for all formats but Parquet and those that are zip archives. */
export function readDataset(bytes: Uint8Array, options: DatasetOptions = {}): Dataset {
  const content = unpack(bytes, options.maxBytes);
  if (isZip(content) || isParquet(content))
    throw new FormatError(
      'xlsx, Parquet, npz and zip files are read by loadDataset, which returns a promise',
    );
  return withDateOrder(readContent(content, options), options);
}

async function load(bytes: Uint8Array, options: DatasetOptions, isMember: boolean): Promise<Dataset> {
  const { maxBytes = DEFAULT_MAX_BYTES } = options;
  const content = unpack(bytes, maxBytes);
  if (isParquet(content)) return withDateOrder(await readParquet(content, maxBytes), options);
  if (!isZip(content)) return withDateOrder(readContent(content, options), options);
  const archive = await Archive.open(content, maxBytes);
  if (isWorkbook(archive))
    return withDateOrder(
      await readWorkbook(archive, options.sheet ?? options.member, tableOptions(options)),
      options,
    );
  if (isNpz(archive)) return readNpz(archive, options);
  if (isMember) throw new FormatError('it is a zip archive within a zip archive; unpack it');
  const source = chooseMember(archive.names, options, 'file');
  const inner = { ...options, member: undefined, name: undefined };
  try {
    return { ...(await load(await archive.read(source.member), inner, true)), source };
  } catch (error) {
    throw error instanceof FormatError
      ? new FormatError(`${quoted(source.member)}: ${error.message}`)
      : error;
  }
}

const withDateOrder = (dataset: Dataset, { dates }: DatasetOptions) =>
  dates ? { ...dataset, dates } : dataset;

const tableOptions = ({ decimal, header, range }: DatasetOptions): TableOptions => ({
  decimal,
  range,
  header: typeof header === 'string' ? header === 'true' : header,
});

function readContent(content: Uint8Array, options: DatasetOptions): Dataset {
  const { format } = options;
  if (format ? format === 'npy' : isNpy(content)) return readNpy(content);
  if (isMat(content)) return readMat(content, options);
  if (format && ['xlsx', 'parquet', 'npz', 'mat'].includes(format))
    throw new FormatError(
      `the file is not in the format ${format}; leave that option out to have it detected`,
    );
  const { text, warnings } = decodeText(content, options.encoding);
  const dataset = readText(text, options);
  return { ...dataset, warnings: [...warnings, ...dataset.warnings] };
}

function readText(text: string, options: DatasetOptions): Dataset {
  const { format, delimiter } = options;
  const chosen = format ?? (delimiter ? 'csv' : detectFormat(text));
  if (chosen === 'matrix-market') return readMatrixMarket(text);
  if (chosen === 'libsvm') return readLibsvm(text);
  const named = delimiter ?? (chosen === 'tsv' ? 'tab' : undefined);
  return readDelimited(text, {
    ...tableOptions(options),
    delimiter: named === 'tab' ? '\t' : named === 'space' ? ' ' : named,
  });
}

function detectFormat(text: string): DatasetFormat {
  if (isMatrixMarket(text)) return 'matrix-market';
  return isLibsvm(text) ? 'libsvm' : 'csv';
}
