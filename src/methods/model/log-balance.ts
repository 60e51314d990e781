import type { Matrix, Vec } from '../../linalg/types.js';
import { isRows } from './model.js';

const MAX_SWEEPS = 40;
/** A sweep that changes no logarithm by more than this ends the search. */
const SETTLED = 0.05;

/**
 * Writes the squares of the column scales u that minimise Σ log²|rᵢ·aᵢⱼ·uⱼ| over the nonzeros (Curtis and
 * Reid). Unlike balancing norms, this undoes any change of units, however large. An image counts as one row.
 */
export function balanceLogarithms(parts: { A: Matrix }[], squares: Vec): void {
  const blocks = parts.map((part) => {
    const { indptr, indices, values } = part.A.toSparse();
    const starts = isRows(part) ? indptr : [0, indptr[part.A.rows]];
    return { starts, indices, logs: values.map((value) => Math.log(Math.abs(value))) };
  });
  const [columns, sums, counts] = [0, 1, 2].map(() => new Float64Array(squares.length));
  for (let sweep = 0, change = Infinity; sweep < MAX_SWEEPS && change > SETTLED; sweep++) {
    for (const { starts, indices, logs } of blocks) {
      for (let i = 0; i + 1 < starts.length; i++) {
        let [total, count] = [0, 0];
        for (let k = starts[i]; k < starts[i + 1]; k++) {
          if (logs[k] === -Infinity) continue;
          total += logs[k] + columns[indices[k]];
          count++;
        }
        // A row with one entry can take any scale, so it says nothing about its column.
        for (let k = starts[i]; count > 1 && k < starts[i + 1]; k++) {
          if (logs[k] === -Infinity) continue;
          sums[indices[k]] += total / count - logs[k];
          counts[indices[k]]++;
        }
      }
    }
    change = 0;
    for (let j = 0; j < columns.length; j++) {
      const next = counts[j] > 0 ? sums[j] / counts[j] : 0;
      change = Math.max(change, Math.abs(next - columns[j]));
      columns[j] = next;
      sums[j] = counts[j] = 0;
    }
  }
  columns.forEach((logarithm, j) => (squares[j] = Math.exp(2 * logarithm)));
}
