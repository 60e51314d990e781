import { columnFinder } from '../columns.js';
import { type Dataset, FormatError } from '../types.js';
import { counted, quoted } from '../wording.js';
import { type CellValue, Column } from './column.js';
import { requireNumbers } from './faults.js';

/** `from` is included and `to` is not, so that adjoining spans share nothing. */
interface Span<Value> {
  from?: Value;
  to?: Value;
}

export type Condition = CellValue | CellValue[] | Span<string | number>;

export interface RowSelection {
  /** Counted from 0, in the dataset as a whole. */
  rows?: Span<number>;
  /** By a column's name, or its number where it has none. */
  where?: Record<string, Condition>;
}

/** The numbers of the selected rows, in order. `dropped` marks those of them to leave out. */
export function selectRows(
  dataset: Dataset,
  { rows: span, where = {} }: RowSelection,
  dropped?: Uint8Array,
): Int32Array {
  const count = dataset.matrix.rows;
  const { from = 0, to = count } = span ?? {};
  if (to > count || from >= to)
    throw new FormatError(
      `"rows" runs from ${from} to ${to}, but the dataset has ${counted(count, 'row')}, and "to" must be above "from"`,
    );
  let rows: Int32Array = new Int32Array(to - from).map((_, k) => from + k);
  const find = columnFinder(dataset);
  for (const [key, condition] of Object.entries(where)) {
    const isNumber = /^\d+$/.test(key) && !dataset.columns?.includes(key);
    rows = meeting(new Column(dataset, find(isNumber ? Number(key) : key)), condition, rows);
  }
  if (rows.length === 0) throw new FormatError('no row meets the conditions of "where"');
  return dropped ? rows.filter((_, k) => !dropped[k]) : rows;
}

/** A missing cell lies in no span. */
function meeting(column: Column, condition: Condition, rows: Int32Array): Int32Array {
  if (typeof condition !== 'object' || Array.isArray(condition)) {
    const wanted = [condition].flat();
    const matches = column.matcher(wanted);
    if (wanted.length > 0 && !column.values.some((_, row) => matches(row)))
      throw column.noSuchValue(wanted[0]);
    return rows.filter(matches);
  }
  requireNumbers(
    column,
    rows.filter((row) => !column.lacks(row)),
    'filter',
  );
  const [from, to] = [condition.from ?? -Infinity, condition.to ?? Infinity].map((end) => {
    const value = column.numberOf(end);
    if (!Number.isNaN(value)) return value;
    const kind = column.kind === 'date' ? 'a date such as "2024-01-31"' : 'a number';
    throw new FormatError(`a limit on ${column.name} must be ${kind}, but is ${quoted(String(end))}`);
  });
  return rows.filter((row) => column.values[row] >= from && column.values[row] < to);
}
