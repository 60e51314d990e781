// Rows of cells, as delimited text and worksheets both give them.
import { isMissing, readNumber } from '../numbers.js';

/** A record with at least one cell that is not empty. Cells are trimmed. */
export interface Row {
  cells: string[];
  /** The cells that a worksheet holds as numbers, whose spelling tells nothing. */
  numbers?: (number | undefined)[];
  line: number;
}

export interface RowSource {
  /** The first rows. */
  sample: Row[];
  forEach(visit: (row: Row) => void): void;
  /** An upper bound on the number of rows from a line on. */
  capacity(firstLine: number, width: number): number;
  /** The file's column that the rows begin with. */
  firstColumn: number;
  /** Absent for a worksheet. */
  delimiter?: string;
}

/** As a delimiter, a space stands for any run of blanks. */
export const BLANKS = ' ';

export const isWord = (cell = '') => !isMissing(cell) && !readNumber(cell);
export const filled = ({ cells }: Row) => cells.filter(Boolean).length;

export function wordsAboveNumbers({ cells }: Row, numeric: number[]): number {
  return numeric.filter((j) => isWord(cells[j])).length;
}

export function isComment({ cells: [first] }: Row): boolean {
  return /^(?:#(?![A-Z/0]+[!?]$|N\/A$)|%|\/\/|```)/.test(first);
}

export function withoutComments(rows: Row[]): Row[] {
  const isTagged = (row: Row) => /^#\S/.test(row.cells[0]) && row.cells.length > 1 && hasNumber(row);
  // Where all rows of numbers begin like #1042, that is an identifier.
  const tagged = !rows.some((row) => !isComment(row) && hasNumber(row));
  const kept = rows.filter((row) => !isComment(row) || (tagged && isTagged(row)));
  return kept.length > 1 || kept.length === rows.length || kept.some(hasNumber) ? kept : rows;
}

export function hasNumber({ cells }: Row): boolean {
  return cells.some((cell) => readNumber(cell));
}

/** The commonest number of cells; of two that are as common, the later. */
export function usualWidth(rows: Row[]): number {
  const counts = new Map<number, number>();
  let usual = 0;
  for (const { cells } of rows) {
    const count = (counts.get(cells.length) ?? 0) + 1;
    counts.set(cells.length, count);
    if (count >= (counts.get(usual) ?? 0)) usual = cells.length;
  }
  return usual;
}
