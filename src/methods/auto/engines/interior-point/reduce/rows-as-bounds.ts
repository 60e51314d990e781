import { copyOf } from '../../../../../linalg/workspace.js';
import { gradientAt, type Finding, type Reduction } from '../finding.js';
import type { QuadraticProgram } from '../program.js';
import { keepRows, spreadRows } from './kept-rows.js';

/** With fewer such rows than this share of all, the copies cost more than they save. */
const WORTHWHILE = 0.1;

/** Row `row` of a block of rows is factor·x[variable]. */
interface Single {
  block: number;
  row: number;
  variable: number;
  factor: number;
}

/**
 * Turns constraints on one variable into bounds. Any that would cross them stay, for the certificate.
 * Only beside cones of vectors: other programs are polished or rebalanced with these rows' multipliers.
 */
export function rowsAsBounds(qp: QuadraticProgram): Reduction | null {
  if (qp.cones.every(({ cone }) => cone.kind === 'semidefinite')) return null;
  const singles = singlesOf(qp);
  if (singles.length <= WORTHWHILE * qp.rows.reduce((total, { A }) => total + A.rows, 0)) return null;
  const [lower, upper] = [copyOf(qp.bounds.lower), copyOf(qp.bounds.upper)];
  const isDropped = qp.rows.map(({ A }) => new Uint8Array(A.rows));
  /** For each variable, 1 + the index of the row that gives its bound, or 0. */
  const [fromBelow, fromAbove] = [new Int32Array(qp.dimension), new Int32Array(qp.dimension)];
  singles.forEach(({ block, row, variable: j, factor }, k) => {
    const first = qp.rows[block].lower[row] / factor;
    const second = qp.rows[block].upper[row] / factor;
    const low = factor > 0 ? first : second;
    const high = factor > 0 ? second : first;
    if (Math.max(low, lower[j]) > Math.min(high, upper[j])) return;
    isDropped[block][row] = 1;
    if (low > lower[j]) [lower[j], fromBelow[j]] = [low, k + 1];
    if (high < upper[j]) [upper[j], fromAbove[j]] = [high, k + 1];
  });
  const undo = (found: Finding): Finding => {
    const finding = { ...found, rows: spreadRows(found.rows, isDropped) };
    const gradient = gradientAt(qp, finding);
    const { x, kind } = finding;
    for (let j = 0; j < x.length; j++) {
      if (kind === 'point') x[j] = Math.max(lower[j], Math.min(upper[j], x[j]));
      const source = gradient[j] > 0 ? fromBelow[j] : fromAbove[j];
      if (source === 0) continue;
      const { block, row, factor } = singles[source - 1];
      finding.rows[block][row] = -gradient[j] / factor;
    }
    return finding;
  };
  const rows = qp.rows.map((part, block) => keepRows(part, isDropped[block]));
  return { qp: { ...qp, bounds: { lower, upper }, rows }, undo };
}

function singlesOf({ rows }: QuadraticProgram): Single[] {
  const singles: Single[] = [];
  rows.forEach(({ A, price }, block) => {
    if (A.dense || price) return;
    const { indptr, indices, values } = A.toSparse();
    for (let row = 0; row < A.rows; row++) {
      const p = indptr[row];
      if (indptr[row + 1] === p + 1 && values[p] !== 0)
        singles.push({ block, row, variable: indices[p], factor: values[p] });
    }
  });
  return singles;
}
