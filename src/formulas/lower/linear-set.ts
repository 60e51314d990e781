// Linear rows as the simplest set of the catalog that holds them.
import type { SparseData, Vec } from '../../linalg/types.js';
import { numbers, positions } from '../algebra/budget.js';
import { matrixFields } from '../algebra/catalog-fields.js';
import { areDistinct, type Form, lengthOf, rowsOf } from '../algebra/form.js';
import { rowLength } from '../algebra/sparse.js';
import type { Piece } from '../atom.js';

/** Limits on the linear part of a form; its offset is already in them. */
export interface Limits {
  lower: Vec;
  upper: Vec;
}

/** Row i of the form has the multiplier factor(i) × entry place(i) of the set's `field`, or none if that is −1. */
export interface LinearSet {
  set: Piece;
  field: 'rows' | 'bounds';
  place(row: number): number;
  factor(row: number): number;
}

/** Null if the rows are empty and hold anyway. */
export function linearSet(form: Form, limits: Limits, nameOf: (row: number) => string): LinearSet | null {
  const { lower, upper } = limits;
  if (form.linear?.format !== 'block') {
    const A = rowsOf(form);
    const isBounds = lower.every(
      (_, i) => rowLength(A, i) === 1 || (rowLength(A, i) === 0 && lower[i] <= 0 && upper[i] >= 0),
    );
    if (isBounds && areDistinct(A.indices)) return form.linear && boxOf(A, limits);
    const order = orderOf(A, limits);
    if (order) return order;
  }
  const names = Array.from({ length: lengthOf(form) }, (_, row) => nameOf(row));
  const isEquation = lower.every((limit, i) => limit === upper[i]);
  const fields = isEquation ? { type: 'affine', b: lower } : { type: 'polyhedron', ...boundFields(limits) };
  return {
    set: { ...fields, ...matrixFields(form), names },
    field: 'rows',
    place: (row) => row,
    factor: () => 1,
  };
}

function boundFields({ lower, upper }: Limits) {
  const brief = (bound: Vec) => (bound.every((limit) => limit === bound[0]) ? bound[0] : bound);
  const [least, most] = [brief(lower), brief(upper)];
  return { lower: least === -Infinity ? undefined : least, upper: most === Infinity ? undefined : most };
}

function boxOf(A: SparseData, { lower, upper }: Limits): LinearSet {
  const { indptr, indices, values } = A;
  const rows = positions(A.rows).filter((i) => rowLength(A, i) > 0);
  const bound = (side: number) =>
    numbers(rows.length, (k) => (side * values[k] < 0 ? lower : upper)[rows[k]] / values[k] + 0);
  return {
    set: { type: 'box', ...boundFields({ lower: bound(-1), upper: bound(1) }), indices },
    field: 'bounds',
    place: (row) => (rowLength(A, row) > 0 ? indptr[row] : -1),
    factor: (row) => 1 / values[indptr[row]],
  };
}

/** Rows ±(xᵢ₊₁ − xᵢ) ≥ 0 along one run of variables. */
function orderOf({ rows, indptr, indices, values }: SparseData, { lower, upper }: Limits): LinearSet | null {
  const step = values[1];
  const isAbove = lower[0] === 0;
  for (let i = 0; i < rows; i++) {
    const isStep = indptr[i + 1] === 2 * i + 2 && values[2 * i] === -step && values[2 * i + 1] === step;
    const isOneSided = isAbove
      ? lower[i] === 0 && upper[i] === Infinity
      : lower[i] === -Infinity && upper[i] === 0;
    if (!isStep || !isOneSided || (i > 0 && indices[2 * i] !== indices[2 * i - 1])) return null;
  }
  if (rows < 2) return null;
  const run = positions(rows + 1, (i) => indices[Math.max(0, 2 * i - 1)]);
  return {
    set: { type: 'monotone', decreasing: step > 0 !== isAbove, indices: run },
    field: 'rows',
    place: (row) => row,
    factor: () => (isAbove ? -1 : 1) / Math.abs(step),
  };
}
