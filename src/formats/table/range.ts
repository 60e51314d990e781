// A part of a table, as spreadsheets write it: B3:F40, B3:F, B:F or 3:40.
import type { Row } from './rows.js';

export const RANGE = /^(?=.*\w.*:)\$?([a-z]{0,3})\$?([1-9]\d{0,8})?:\$?([a-z]{0,3})\$?([1-9]\d{0,8})?$/i;

/** Advice that an example completes. */
export const SET_RANGE = 'to read one table, set the option range, as in';

/** Lines count from 1 and columns from 0. Both ends are included. */
export interface Range {
  firstLine: number;
  lastLine: number;
  firstColumn: number;
  lastColumn: number;
}

/** A is 0, and AA is 26. */
export const columnNumber = (letters: string) =>
  [...letters.toUpperCase()].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0) - 1;

export function columnLetters(j: number): string {
  return (j >= 26 ? columnLetters(Math.floor(j / 26) - 1) : '') + String.fromCharCode(65 + (j % 26));
}

/** No text gives the whole table. */
export function parseRange(text = ''): Range {
  const [, left, top = 1, right, bottom = Infinity] = RANGE.exec(text) ?? [];
  return {
    firstLine: Number(top),
    lastLine: Number(bottom),
    firstColumn: left ? columnNumber(left) : 0,
    lastColumn: right ? columnNumber(right) : Infinity,
  };
}

/** The row's part in the range's columns; undefined if that is empty. */
export function cropped(row: Row, { firstColumn, lastColumn }: Range): Row | undefined {
  if (firstColumn === 0 && lastColumn === Infinity) return row;
  const cells = row.cells.slice(firstColumn, lastColumn + 1);
  if (cells.some(Boolean)) return { ...row, cells, numbers: row.numbers?.slice(firstColumn, lastColumn + 1) };
}
