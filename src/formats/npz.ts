// NumPy's savez, and SciPy's save_npz, whose arrays together are one sparse matrix.
import { forEachCompressed, sparseTable } from './arrays.js';
import { chooseMember } from './members.js';
import { readNpy, readNpyArray, readNpyText } from './npy.js';
import type { DatasetOptions } from './options.js';
import { type Dataset, FormatError, type Table } from './types.js';
import { quoted } from './wording.js';
import type { Archive } from './zip.js';

export const isNpz = ({ names }: Archive) => names.length > 0 && names.every((name) => name.endsWith('.npy'));

export async function readNpz(archive: Archive, options: DatasetOptions): Promise<Dataset> {
  if (['format', 'shape', 'data'].every((name) => archive.has(`${name}.npy`)))
    return { format: 'npz', ...(await readSparse(archive)) };
  const arrays = archive.names.map((name) => name.replace(/\.npy$/, ''));
  const [member, name] = [options.member, options.name].map((name) => name?.replace(/\.npy$/, ''));
  const source = chooseMember(arrays, { member, name }, 'array');
  return { ...readNpy(await archive.read(`${source.member}.npy`)), format: 'npz', source };
}

async function readSparse(archive: Archive): Promise<Table> {
  const array = async (name: string) => readNpyArray(await archive.read(`${name}.npy`)).values;
  const format = readNpyText(await archive.read('format.npy'));
  if (!['csr', 'csc', 'coo'].includes(format))
    throw new FormatError(
      `the sparse matrix is in the format ${quoted(format)}; save matrix.tocsr() instead`,
    );
  const [shape, data] = [await array('shape'), await array('data')];
  if (shape.length !== 2)
    throw new FormatError('the sparse array is not a matrix; reshape it to two dimensions');
  if (format === 'coo') {
    const coords = archive.has('coords.npy') && (await array('coords'));
    const [row, col] = coords
      ? [coords, coords.subarray(data.length)]
      : [await array('row'), await array('col')];
    return sparseTable(shape, archive.length, (add) =>
      data.forEach((value, k) => add(row[k], col[k], value)),
    );
  }
  const [indptr, indices] = [await array('indptr'), await array('indices')];
  return sparseTable(shape, archive.length, (add) =>
    forEachCompressed(indptr, data.length, (major, k) =>
      format === 'csr' ? add(major, indices[k], data[k]) : add(indices[k], major, data[k]),
    ),
  );
}
