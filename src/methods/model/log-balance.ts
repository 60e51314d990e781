import type { Matrix, Vec } from '../../linalg/types.js';
import { sharingOf } from './groups.js';

const MAX_SWEEPS = 40;
/** A sweep that changes no logarithm by more than this ends the search. */
const SETTLED = 0.05;

/**
 * Writes the squares of the column scales u that minimise Σ log²|rᵢ·aᵢⱼ·uⱼ| over the nonzeros (Curtis and
 * Reid). Unlike balancing norms, this undoes any change of units, however large. A cone counts as one row.
 */
export function balanceLogarithms(parts: { A: Matrix }[], squares: Vec): void {
  const rows = linkingRows(parts);
  const [columns, sums, counts] = [0, 1, 2].map(() => new Float64Array(squares.length));
  for (let k = 0; k < rows.indices.length; k++) counts[rows.indices[k]]++;
  for (let sweep = 0, change = Infinity; sweep < MAX_SWEEPS && change > SETTLED; sweep++) {
    addWishes(rows, columns, sums);
    change = average(sums, counts, columns);
  }
  for (let j = 0; j < squares.length; j++) squares[j] = Math.exp(2 * columns[j]);
}

/** The logarithms of the nonzeros, row by row. */
interface LogRows {
  starts: Int32Array;
  indices: Int32Array;
  logs: Vec;
}

/** A row with one entry can take any scale, so it says nothing about its column and is left out. */
function linkingRows(parts: { A: Matrix }[]): LogRows {
  const blocks = parts.map(({ A }) => A.toSparse());
  const most = blocks.reduce((total, { indptr, rows }) => total + indptr[rows], 0);
  const [starts, kept, logs] = [
    new Int32Array((most >> 1) + 2),
    new Int32Array(most),
    new Float64Array(most),
  ];
  let count = 0;
  for (let b = 0; b < blocks.length; b++) {
    const { rows, indptr, indices, values } = blocks[b];
    const groups = sharingOf(parts[b]);
    for (let i = 0, g = 0, step = 1; i < rows; i += step) {
      if (groups) step = groups[g++];
      let end = starts[count];
      for (let k = indptr[i]; k < indptr[i + step]; k++) {
        if (values[k] === 0) continue;
        kept[end] = indices[k];
        logs[end++] = Math.log(Math.abs(values[k]));
      }
      if (end - starts[count] > 1) starts[++count] = end;
    }
  }
  return { starts: starts.subarray(0, count + 1), indices: kept.subarray(0, starts[count]), logs };
}

/** Each row asks for the column scales that would make its entries equal. */
function addWishes({ starts, indices, logs }: LogRows, columns: Vec, sums: Vec): void {
  for (let i = 0; i + 1 < starts.length; i++) {
    const from = starts[i];
    const to = starts[i + 1];
    let total = 0;
    for (let k = from; k < to; k++) total += logs[k] + columns[indices[k]];
    const mean = total / (to - from);
    for (let k = from; k < to; k++) sums[indices[k]] += mean - logs[k];
  }
}

/** Moves the means of the sums to `columns`, and returns the largest change. */
function average(sums: Vec, counts: Vec, columns: Vec): number {
  let change = 0;
  for (let j = 0; j < columns.length; j++) {
    const next = counts[j] > 0 ? sums[j] / counts[j] : 0;
    change = Math.max(change, Math.abs(next - columns[j]));
    columns[j] = next;
    sums[j] = 0;
  }
  return change;
}
