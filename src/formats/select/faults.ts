// Why a cell cannot be used, with advice that works where it is used.
import { readNumber } from '../numbers.js';
import { FormatError } from '../types.js';
import { counted, quoted } from '../wording.js';
import { type Column, hasTwoReadings } from './column.js';

const ADVICE_ON_TEXT = {
  matrix:
    'list the column under "categorical" to get a 0/1 column for each value, or leave it out with "exclude"',
  vector: 'turn the column into 0 and 1 with "equals"',
  filter: 'give the values to keep, not "from" and "to"',
};

export type Use = keyof typeof ADVICE_ON_TEXT;

/** Leaving out its row would mend this. */
export class MissingCell extends FormatError {}

/** Refuses the first of the rows that is faulty. */
export function refuseFaults(
  column: Column,
  rows: Int32Array,
  use: Use,
  isFaulty: (row: number) => boolean,
): void {
  const faulty = rows.filter(isFaulty);
  if (faulty.length === 0) return;
  // Dropping rows cannot mend a cell that is there, so that is told first.
  const row = faulty.find((row) => !column.lacks(row)) ?? faulty[0];
  const others = faulty.length > 1 ? ` (and ${counted(faulty.length - 1, 'more row')} of this column)` : '';
  const [place, cell] = [column.place(row) + others, column.cell(row)];
  if (!column.lacks(row))
    throw new FormatError(`${place}: ${quoted(cell)} ${whyNoNumber(column, cell, use)}`);
  const Fault = faulty.length < rows.length ? MissingCell : FormatError;
  throw new Fault(`${place}: the value is missing${cell && ` (${quoted(cell)})`}`);
}

function whyNoNumber({ kind, isOrderOpen }: Column, cell: string, use: Use): string {
  if (isOrderOpen)
    return 'is ambiguous, as its day or its month may come first; read the file with the option dates set to "dmy" or "mdy"';
  if (kind === 'date') return 'is not a date, or not written as the others are';
  if (hasTwoReadings(cell))
    return 'is ambiguous, as its mark may be decimal or group thousands; read the file with the option decimal set to "." or ","';
  if (readNumber(cell)) return 'does not fit the decimal mark that was set';
  return `is not a finite number${kind === 'text' ? `; ${ADVICE_ON_TEXT[use]}` : ''}`;
}

export function requireNumbers(column: Column, rows: Int32Array, use: Use): void {
  refuseFaults(column, rows, use, (row) => Number.isNaN(column.values[row]));
}

/** For a column whose cells are compared, not computed with. */
export function requireCells(column: Column, rows: Int32Array, use: Use): void {
  const isUnread = (row: number) => Number.isNaN(column.values[row]) && hasTwoReadings(column.cell(row));
  refuseFaults(column, rows, use, (row) => column.lacks(row) || isUnread(row));
}
