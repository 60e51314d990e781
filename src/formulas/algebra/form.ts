// A form is a list of affine functions of the columns: the variables, and the results of nonlinear functions.
import type { SparseData, Vec } from '../../linalg/types.js';
import { addAsBlock, combineBlock, type Linear, toSparse } from './block.js';
import { numbers, positions, spend } from './budget.js';
import {
  addSparse,
  allocate,
  pickRows,
  product,
  regular,
  rowLength,
  scaleRows,
  stackRows,
} from './sparse.js';

/** Row i is (linear·columns)ᵢ + offsetᵢ. A constant has no linear part. Neither array is ever changed. */
export interface Form {
  readonly linear: Linear | null;
  readonly offset: Vec;
}

export const lengthOf = (form: Form) => form.offset.length;

export const formOf = (linear: Linear | null, offset: Vec): Form => ({
  linear: linear?.values.length ? linear : null,
  offset,
});

export const constants = (length: number, value: number): Form => formOf(null, numbers(length).fill(value));

/** The columns from `first` on. */
export function columnRange(first: number, count: number): Form {
  const linear = regular(count, first + count, 1, (k) => first + k);
  return formOf(linear, numbers(count));
}

export const rowsOf = (form: Form): SparseData =>
  form.linear ? toSparse(form.linear) : allocate(lengthOf(form), 0, 0);

export const withOffset = ({ linear }: Form, offset: Vec): Form => ({ linear, offset });

export function scale({ linear, offset }: Form, by: number | Vec): Form {
  const factor = typeof by === 'number' ? () => by : (i: number) => by[i];
  const scaled = numbers(offset.length, (i) => factor(i) * offset[i]);
  if (linear?.format !== 'block') return formOf(linear && scaleRows(linear, factor), scaled);
  const factors = numbers(linear.rows, (i) => factor(i) * (linear.factors?.[i] ?? 1));
  return formOf({ ...linear, factors }, scaled);
}

export const negate = (form: Form) => scale(form, -1);

export function add(a: Form, b: Form): Form {
  const [left, right] = [a.offset, b.offset];
  const offset = numbers(left.length, (i) => left[i] + right[i]);
  if (!a.linear || !b.linear) return formOf(a.linear ?? b.linear, offset);
  const isDense = a.linear.format === 'block' || b.linear.format === 'block';
  return formOf((isDense && addAsBlock(a.linear, b.linear)) || addSparse(rowsOf(a), rowsOf(b)), offset);
}

export const subtract = (a: Form, b: Form) => add(a, negate(b));

export const shift = (form: Form, by: number) => add(form, constants(lengthOf(form), by));

/** These rows, in this order. Row −1 is 0. */
export function pick(form: Form, rows: Int32Array): Form {
  const { linear, offset } = form;
  if (rows.length === offset.length && rows.every((row, i) => row === i)) return formOf(linear, offset);
  const picked = numbers(rows.length, (i) => (rows[i] < 0 ? 0 : offset[rows[i]]));
  if (!linear) return formOf(null, picked);
  if (linear.format === 'csr' || rows.includes(-1)) return formOf(pickRows(toSparse(linear), rows), picked);
  const map = regular(rows.length, offset.length, 1, (k) => rows[k]);
  return formOf(combineBlock(map, linear), picked);
}

export const slice = (form: Form, from: number, to: number) =>
  pick(
    form,
    positions(to - from, (i) => from + i),
  );

/** Each row `times` times in a row. */
export const repeat = (form: Form, times: number) =>
  pick(
    form,
    positions(lengthOf(form) * times, (i) => Math.floor(i / times)),
  );

/** map·form */
export function combine(map: SparseData, { linear, offset }: Form): Form {
  const combined = numbers(map.rows, (i) => {
    let sum = 0;
    for (let k = map.indptr[i]; k < map.indptr[i + 1]; k++) sum += map.values[k] * offset[map.indices[k]];
    return sum;
  });
  if (linear?.format !== 'block') return formOf(linear && product(map, linear), combined);
  spend(map.values.length * linear.columns.length);
  return formOf(combineBlock(map, linear), combined);
}

/** The sums of `groups` runs of consecutive rows, with each row weighted. */
export function sumGroups(form: Form, groups: number, weights?: Vec): Form {
  const length = lengthOf(form);
  return combine(
    regular(groups, length, length / groups, (k) => k, weights && ((k) => weights[k])),
    form,
  );
}

export function stack(parts: Form[]): Form {
  if (parts.length === 1) return formOf(parts[0].linear, parts[0].offset);
  const offset = numbers(parts.reduce((sum, part) => sum + lengthOf(part), 0));
  parts.reduce((at, part) => (offset.set(part.offset, at), at + lengthOf(part)), 0);
  return formOf(parts.some((part) => part.linear) ? stackRows(parts.map(rowsOf)) : null, offset);
}

/** Cuts each part into `groups` runs, and lays out the first run of every part, then the second, and so on. */
export function interleave(groups: number, parts: Form[]): Form {
  const stacked = stack(parts);
  const order = positions(lengthOf(stacked));
  const stride = order.length / groups;
  let [source, lead] = [0, 0];
  for (const part of parts) {
    const width = lengthOf(part) / groups;
    for (let g = 0; g < groups; g++) for (let j = 0; j < width; j++) order[g * stride + lead + j] = source++;
    lead += width;
  }
  return pick(stacked, order);
}

/** The columns, if each row is another one of them plus a constant. */
export function selectionOf({ linear }: Form): Int32Array | null {
  if (linear?.format !== 'csr' || linear.values.length !== linear.rows) return null;
  for (let i = 0; i < linear.rows; i++) if (rowLength(linear, i) !== 1 || linear.values[i] !== 1) return null;
  return areDistinct(linear.indices) ? linear.indices : null;
}

export function areDistinct(list: Int32Array): boolean {
  const ascends = (sorted: Int32Array) => sorted.every((entry, k) => k === 0 || sorted[k - 1] < entry);
  return ascends(list) || ascends(list.toSorted());
}

export const isNearly = (a: number, b: number) =>
  Math.abs(a - b) <= 1e-12 * Math.max(Math.abs(a), Math.abs(b));

/** The factors with a's linear part = factors·b's, row by row and up to rounding, if there are such. */
export function proportion(a: Form, b: Form): Vec | null {
  const [p, q] = [rowsOf(a), rowsOf(b)];
  const factors = numbers(p.rows);
  for (let i = 0; i < p.rows; i++) {
    const length = rowLength(p, i);
    if (length === 0) continue;
    if (length !== rowLength(q, i)) return null;
    factors[i] = p.values[p.indptr[i]] / q.values[q.indptr[i]];
    for (let k = p.indptr[i], l = q.indptr[i]; k < p.indptr[i + 1]; k++, l++) {
      if (p.indices[k] !== q.indices[l] || !isNearly(p.values[k], factors[i] * q.values[l])) return null;
    }
  }
  return factors;
}

/** form = signs·unsigned, where `unsigned` has the data as it was given wherever only signs changed it. */
export function splitSigns(form: Form): { signs: Vec; unsigned: Form } {
  const { linear } = form;
  const leading = linear?.format === 'csr' && linear.values.length === linear.rows ? linear.values : null;
  const factors = linear?.format === 'block' ? linear.factors : leading;
  const signs = numbers(lengthOf(form), (i) => (factors && factors[i] < 0 ? -1 : 1));
  return { signs, unsigned: factors ? scale(form, signs) : form };
}
