import { canonical } from '../../catalog/sparse.js';
import { shaped, transpose } from './expression.js';
import { add, type Form, formOf, lengthOf, rowsOf, scale, subtract } from './form.js';

/** Mirrored entries may differ by this share of the largest, as the rounding of data leaves them. */
const ROUNDING = 1e-9;

const mirrored = (form: Form) =>
  transpose(shaped([Math.sqrt(lengthOf(form)), Math.sqrt(lengthOf(form))], form));

const largestOf = (values: Float64Array) =>
  values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

export const symmetricPart = (form: Form): Form => scale(add(form, mirrored(form)), 0.5);

/** Whether a square form equals its transpose, given the columns that `mirrors` says are equal. */
export function isSymmetric(form: Form, mirrors: ReadonlyMap<number, number>): boolean {
  const rows = rowsOf(form);
  const folded = canonical({ ...rows, indices: rows.indices.map((column) => mirrors.get(column) ?? column) });
  const own = formOf(folded, form.offset);
  const difference = subtract(own, mirrored(own));
  return (
    largestOf(difference.offset) <= ROUNDING * largestOf(form.offset) &&
    largestOf(rowsOf(difference).values) <= ROUNDING * largestOf(folded.values)
  );
}
