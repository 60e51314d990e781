// Modelling tools give each entry of a cone a variable of its own, and an equation that defines it.
import type { PricedRows } from '../../../../../catalog/types.js';
import { multiplySparse } from '../../../../../linalg/matrices/sparse-data.js';
import { matrixFrom } from '../../../../../linalg/matrix.js';
import type { Matrix, SparseData, Vec } from '../../../../../linalg/types.js';
import { axpy, combine, dot } from '../../../../../linalg/vector.js';
import { indexVector, vector } from '../../../../../linalg/workspace.js';
import { emptyRows } from '../compressed.js';
import { gradientAt, type Finding, type Reduction } from '../finding.js';
import type { QuadraticProgram } from '../program.js';
import { keepRows, spreadRows } from './kept-rows.js';

/** The most entries that one substitution may add to the other rows. */
const MAX_FILL = 6;
/** With fewer such variables than this share of all, the copies cost more than they save. */
const WORTHWHILE = 0.1;
/** A dense matrix with more entries would lose more by being compressed. */
const MOST_DENSE = 1e3;

/** Row `row` of a block of rows gives `variable`, whose coefficient there is `pivot`. */
interface Definition {
  block: number;
  row: number;
  variable: number;
  pivot: number;
}

/** Removes the free variables that occur in one equation alone, with that equation. */
export function substitute(qp: QuadraticProgram): Reduction | null {
  if (qp.quadratics.length > 0 || qp.cones.every(({ cone }) => cone.kind === 'semidefinite')) return null;
  if ([...qp.rows, ...qp.squares].some(({ A }) => A.dense && A.nonzeros > MOST_DENSE)) return null;
  const data = qp.rows.map(({ A }) => A.toSparse());
  const definitions = definitionsOf(qp, data);
  if (definitions.length < WORTHWHILE * qp.dimension || definitions.length === qp.dimension) return null;
  const { map, origin, kept } = mapOf(qp, data, definitions);
  const M = matrixFrom(map);
  const isDropped = data.map(({ rows }) => new Uint8Array(rows));
  for (const { block, row } of definitions) isDropped[block][row] = 1;

  /** A·M, and each of the vectors less A·origin. */
  const mapped = (A: Matrix, ...limits: Vec[]): [Matrix, ...Vec[]] => {
    const shift = vector(A.rows);
    A.times(origin, shift);
    const shifted = limits.map((limit) => {
      const out = vector(A.rows);
      combine(-1, shift, 1, limit, out);
      return out;
    });
    return [matrixFrom(multiplySparse(A.toSparse(), map)), ...shifted];
  };
  const linear = vector(kept.length);
  M.addTransposeTimes(qp.linear, linear);
  const pick = (v: Vec) => vector(kept.length).map((_, k) => v[kept[k]]);
  const reduced: QuadraticProgram = {
    ...qp,
    dimension: kept.length,
    linear,
    constant: qp.constant + dot(qp.linear, origin),
    bounds: { lower: pick(qp.bounds.lower), upper: pick(qp.bounds.upper) },
    squares: qp.squares.map((part) => {
      const [A, b] = mapped(part.A, part.b);
      return { ...part, A, b };
    }),
    rows: qp.rows.map((all, block): PricedRows => {
      const part = keepRows(all, isDropped[block]);
      const [A, lower, upper] = mapped(part.A, part.lower, part.upper);
      return { ...part, A, lower, upper };
    }),
    cones: qp.cones.map((part) => {
      const [A, apex] = mapped(part.A, part.apex);
      return { ...part, A, apex };
    }),
  };
  const undo = (found: Finding): Finding => {
    const finding = { ...found, x: vector(qp.dimension), rows: spreadRows(found.rows, isDropped) };
    M.times(found.x, finding.x);
    if (found.kind === 'point') axpy(1, origin, finding.x);
    const gradient = gradientAt(qp, finding);
    for (const { block, row, variable, pivot } of definitions)
      finding.rows[block][row] = -gradient[variable] / pivot;
    return finding;
  };
  return { qp: reduced, undo };
}

const isEquation = ({ lower, upper, price }: PricedRows, i: number): boolean =>
  lower[i] === upper[i] && (!price || price[i] === Infinity);

function definitionsOf(qp: QuadraticProgram, data: SparseData[]): Definition[] {
  const { lower, upper } = qp.bounds;
  const [equations, uses] = [indexVector(qp.dimension), indexVector(qp.dimension)];
  const count = ({ indptr, indices }: SparseData, from: number, to: number, counts: Int32Array, each = 1) => {
    for (let p = indptr[from]; p < indptr[to]; p++) counts[indices[p]] += each;
  };
  data.forEach((A, block) => {
    for (let i = 0; i < A.rows; i++) count(A, i, i + 1, isEquation(qp.rows[block], i) ? equations : uses);
  });
  for (const { A } of qp.squares) count(A.toSparse(), 0, A.rows, uses);
  for (const { A, cone } of qp.cones)
    count(
      A.toSparse(),
      0,
      A.rows,
      cone.kind === 'semidefinite' ? equations : uses,
      cone.kind === 'semidefinite' ? 2 : 1,
    );

  const definitions: Definition[] = [];
  data.forEach(({ rows, indptr, indices, values }, block) => {
    for (let row = 0; row < rows; row++) {
      if (!isEquation(qp.rows[block], row)) continue;
      const fill = indptr[row + 1] - indptr[row] - 2;
      let best = -1;
      for (let p = indptr[row]; p < indptr[row + 1]; p++) {
        const j = indices[p];
        if (equations[j] !== 1 || values[p] === 0 || lower[j] > -Infinity || upper[j] < Infinity) continue;
        if (uses[j] > 0 && fill * uses[j] <= MAX_FILL && (best < 0 || uses[j] < uses[indices[best]]))
          best = p;
      }
      if (best >= 0) definitions.push({ block, row, variable: indices[best], pivot: values[best] });
    }
  });
  return definitions;
}

/** x = map·(the kept variables) + origin */
function mapOf({ dimension, rows }: QuadraticProgram, data: SparseData[], definitions: Definition[]) {
  const place = indexVector(dimension);
  let entries = dimension;
  definitions.forEach(({ block, row, variable }, k) => {
    place[variable] = ~k;
    entries += data[block].indptr[row + 1] - data[block].indptr[row];
  });
  const kept = indexVector(dimension - definitions.length);
  for (let j = 0, count = 0; j < dimension; j++) if (place[j] >= 0) kept[(place[j] = count++)] = j;
  const [map, origin] = [emptyRows(dimension, kept.length, entries), vector(dimension)];
  for (let j = 0, used = 0; j < dimension; map.indptr[++j] = used) {
    if (place[j] >= 0) {
      map.indices[used] = place[j];
      map.values[used++] = 1;
      continue;
    }
    const { block, row, pivot } = definitions[~place[j]];
    const { indptr, indices, values } = data[block];
    origin[j] = rows[block].lower[row] / pivot;
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      if (indices[p] === j) continue;
      map.indices[used] = place[indices[p]];
      map.values[used++] = -values[p] / pivot;
    }
  }
  return { map, origin, kept };
}
