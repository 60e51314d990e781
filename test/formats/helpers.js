import { readFileSync } from 'node:fs';
import { readDataset } from '../../src/formats/dataset.js';
import { datasetMatrix } from '../../src/formats/select/index.js';

export const read = (content, options) => readDataset(Buffer.from(content), options);

/** A dense or sparse matrix as a list of rows. */
export function rowsOf({ format, rows, cols, indptr, indices, values }) {
  return Array.from({ length: rows }, (_, i) => {
    if (format === 'dense') return [...values.subarray(i * cols, (i + 1) * cols)];
    const row = new Array(cols).fill(0);
    for (let k = indptr[i]; k < indptr[i + 1]; k++) row[indices[k]] = values[k];
    return row;
  });
}

export const selected = (dataset, selection) => rowsOf(datasetMatrix(dataset, selection).matrix);

export function npy(descr, shape, data, { fortran = false, version = 1 } = {}) {
  const header = `{'descr': ${descr}, 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': ${shape}, }\n`;
  const length = Buffer.alloc(version === 1 ? 2 : 4);
  length.writeUInt16LE(header.length);
  const magic = Buffer.from([0x93, ...Buffer.from('NUMPY'), version, 0]);
  return Buffer.concat([magic, length, Buffer.from(header), Buffer.from(data)]);
}

export const QPS = `NAME toy
* A comment
ROWS
 N cost
 L cap
 G floor
 E link
COLUMNS
 x cost 1 cap 2
 x floor 1
 y cost -3 cap 1
 y link 1
 z link -1
RHS
 rhs cost -7 cap 10
 rhs floor 1
RANGES
 rng cap 4
BOUNDS
 UP bnd x 4
 FR bnd z
QUADOBJ
 x x 2
 x y 1
 y y 4
ENDATA
`;

export const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));
