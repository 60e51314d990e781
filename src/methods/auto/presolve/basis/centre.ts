// Centring: where a column is nearly a multiple of a free variable's column in every row that has that variable,
// the multiple is taken out. Ratios within a row need no units, and no entry grows, so nothing has to be weighed.
import type { Matrix, Vec } from '../../../../linalg/types.js';
import { vector } from '../../../../linalg/workspace.js';
import { ROUNDING } from '../../../tolerances.js';
import { roundTo, type Change } from './shear.js';

/** The ratios may differ by this share. */
const ALIKE = 0.02;

interface Ratios {
  column: number;
  least: number;
  most: number;
}

interface Pivot {
  variable: number;
  rows: number[];
  /** Of the columns that have kept nearly one ratio to the pivot's so far. */
  ratios: Ratios[];
}

/** The changes for pivots that share no row. Any others are left for another round. */
export function centre(matrices: Matrix[], isFree: Uint8Array): Change[] {
  const pivots = findPivots(matrices, isFree).sort((a, b) => a.rows.length - b.rows.length);
  const [takenRows, takenColumns] = [new Set<number>(), new Set<number>()];
  const changes = new Map<number, Change>();
  for (const { variable, rows, ratios } of pivots) {
    if (changes.has(variable) || rows.some((i) => takenRows.has(i))) continue;
    for (const i of rows) takenRows.add(i);
    takenColumns.add(variable);
    for (const { column, least, most } of ratios) {
      if (takenColumns.has(column)) continue;
      const change = changes.get(column) ?? { variable: column, from: [], factors: [], cancels: true };
      change.from.push(variable);
      const isOneRatio = most - least <= (ROUNDING / 2) * Math.abs(least);
      change.factors.push(isOneRatio ? -least : -roundTo((least + most) / 2, (most - least) / 4));
      change.cancels &&= isOneRatio;
      changes.set(column, change);
    }
  }
  return [...changes.values()];
}

/** A pivot drops out with its last column, so ordinary data is done with after a few rows. */
function findPivots(matrices: Matrix[], isFree: Uint8Array): Pivot[] {
  let pivots: Pivot[] = [];
  isFree.forEach((flag, variable) => flag && pivots.push({ variable, rows: [], ratios: [] }));
  const row = vector(isFree.length);
  let index = 0;
  const survives = (pivot: Pivot) => {
    const own = row[pivot.variable];
    if (own === 0) return true;
    if (pivot.rows.push(index) > 1) {
      pivot.ratios = pivot.ratios.filter((ratios) => {
        ratios.least = Math.min(ratios.least, row[ratios.column] / own);
        ratios.most = Math.max(ratios.most, row[ratios.column] / own);
        return ratios.most - ratios.least <= ALIKE * Math.abs(ratios.least);
      });
    } else {
      for (let column = 0; column < row.length; column++)
        if (row[column] !== 0 && column !== pivot.variable)
          pivot.ratios.push({ column, least: row[column] / own, most: row[column] / own });
    }
    return pivot.ratios.length > 0;
  };
  for (const A of matrices) {
    if (pivots.length === 0) break;
    const read = rowReader(A);
    for (let i = 0; i < A.rows && pivots.length > 0; i++, index++) {
      read(i, row.fill(0));
      pivots = pivots.filter(survives);
    }
  }
  return pivots.filter(({ rows }) => rows.length > 0);
}

function rowReader(A: Matrix): (i: number, row: Vec) => void {
  if (A.dense) {
    const { data, columns } = A.dense;
    return (i, row) => {
      for (let k = 0; k < data.cols; k++) row[columns ? columns[k] : k] = data.values[i * data.cols + k];
    };
  }
  const { indptr, indices, values } = A.toSparse();
  return (i, row) => {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) row[indices[p]] = values[p];
  };
}
