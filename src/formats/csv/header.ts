import { tidy } from '../columns.js';
import { isMissing, readNumber } from '../numbers.js';
import { lineError } from '../text.js';
import { FormatError } from '../types.js';
import { BLANKS, type Row } from './records.js';
import { hasNumber, isComment, usualWidth, withoutComments } from './delimiter.js';

export interface Heading {
  /** The header's cells, one per column; null where there is no header. */
  names: string[] | null;
  width: number;
  /** Data begins on this line or later. */
  firstLine: number;
  /** The lines above the table. */
  titles: Row[];
}

const isWord = (cell: string) => !isMissing(cell) && !readNumber(cell);
const filled = ({ cells }: Row) => cells.filter(Boolean).length;

/** Tells titles, the header and the data apart, from the first rows of a table. */
export function findHeading(sample: Row[], delimiter: string, header?: boolean): Heading {
  const rows = withoutComments(sample);
  if (rows.length === 0) throw new FormatError('the file has no rows of data');
  const width = usualWidth(rows.some(hasNumber) ? rows.filter(hasNumber) : rows);
  const numeric = numericColumns(rows, width);
  const top = topRow(rows, numeric, width, delimiter !== BLANKS);
  const first = rows[top];
  const below = rows.slice(top + 1);
  const titles = rows.slice(0, top);

  const comment = sample.findLast((row) => row.line < first.line && isComment(row));
  const commented = comment && header !== false ? commentedNames(comment, delimiter, width) : null;
  const named = header === true && !commented ? true : header !== false && isHeader(first, below, numeric);
  if (!named) return { names: commented, width, firstLine: first.line, titles };

  const names = first.cells.map(tidy);
  if (names.length === width - 1 && hasRowNames(below)) names.unshift('');
  return { names, width: names.length, firstLine: first.line + 1, titles };
}

/** The columns in which numbers outnumber words, going by the later rows, which are surely data. */
function numericColumns(rows: Row[], width: number): number[] {
  const body = rows.slice(Math.floor(rows.length / 2));
  return Array.from({ length: width }, (_, j) => j).filter((j) => {
    const cells = body.map((row) => row.cells[j] ?? '').filter((cell) => !isMissing(cell));
    return cells.length > 0 && 2 * cells.filter(isWord).length <= cells.length;
  });
}

function wordsAboveNumbers({ cells }: Row, numeric: number[]): number {
  return numeric.filter((j) => isWord(cells[j] ?? '')).length;
}

/** The position of the table's first row, be it the header or data. */
function topRow(rows: Row[], numeric: number[], width: number, delimited: boolean): number {
  const usual = filled(rows[rows.length >> 1]);
  const shortest = delimited || hasRowNames(rows.filter(hasNumber)) ? width - 1 : width;
  const fits = ({ cells }: Row) => cells.length >= shortest && cells.findLastIndex(Boolean) < width;
  const isDetail = ({ cells }: Row) =>
    cells[0].endsWith(':') && !rows[rows.length - 1].cells[0].endsWith(':');
  const isTitle = (row: Row) => usual > 1 && (isDetail(row) || (filled(row) === 1 && !hasNumber(row)));
  const isData = (row: Row) =>
    fits(row) &&
    !isTitle(row) &&
    filled(row) >= 0.75 * Math.min(usual, width) &&
    wordsAboveNumbers(row, numeric) === 0 &&
    (numeric.length === 0 || hasNumber(row));
  const firstData = rows.findIndex(isData);
  const above = firstData < 0 ? rows : rows.slice(0, firstData);

  // The header is the row with the most words where numbers are expected. In one column, it is the last.
  let [top, most] = [-1, 0];
  above.forEach((row, k) => {
    if (!fits(row) || isTitle(row)) return;
    const words = wordsAboveNumbers(row, numeric);
    const afterGap = k > 0 && row.line > above[k - 1].line + 1;
    if (words > most || (words > 0 && words === most && (usual === 1 || afterGap))) [top, most] = [k, words];
  });
  if (top >= 0) return top;
  // With no header, the table begins after the lines that have neither numbers nor its shape.
  const mayBegin = (row: Row) => !isTitle(row) && (hasNumber(row) || fits(row) || delimited);
  return Math.max(0, rows.findIndex(mayBegin));
}

function isHeader(row: Row, below: Row[], numeric: number[]): boolean {
  const { cells } = row;
  if (numeric.length === 0)
    return !cells.some((cell, j) => cell && below.some((other) => other.cells[j] === cell));
  const words = wordsAboveNumbers(row, numeric);
  const numbers = numeric.flatMap((j) => readNumber(cells[j] ?? '')?.value ?? []);
  if (numbers.length === 0) return words > 0;
  const rising = numbers.length > 1 && numbers.every((value, k) => k === 0 || value > numbers[k - 1]);
  const isYear = (value = NaN) => Number.isInteger(value) && value >= 1800 && value <= 2200;
  const years = numbers.every((value) => isYear(value));
  const counting = rising && numbers.every((value, k) => value === k);
  if (words > numbers.length || (words > 0 && (years || counting))) return true;
  if (counting && cells[0] === '' && below.every((other) => other.cells[0] !== '')) return true;

  const next = below
    .slice(0, 5)
    .flatMap((other) => numeric.flatMap((j) => readNumber(other.cells[j] ?? '')?.value ?? []));
  if (years && rising && next.length > 0 && !next.some(isYear)) return true;
  // Whole numbers that rise above fractions may be names: pandas' 0, 1, 2, or wavelengths after a label.
  const mayBeNames =
    (counting || (rising && isWord(cells[0]))) && numbers.length > 2 && numbers.every(Number.isInteger);
  if (words === 0 && !(mayBeNames && !next.every(Number.isInteger))) return false;
  throw lineError(
    row.line,
    'this row may be column names or data; read the file with the option header set to true or false',
  );
}

/** R writes a name for each row, and no heading above those names. */
function hasRowNames(rows: Row[]): boolean {
  const labels = rows.map(({ cells }) => cells[0]);
  const numbered = labels.every((label, k) => label === `${k + 1}`);
  return (
    rows.every(({ cells }) => cells.at(-1)) &&
    (numbered || (labels.every(isWord) && new Set(labels).size === labels.length))
  );
}

/** NumPy's savetxt writes the header as a comment. */
function commentedNames({ cells }: Row, delimiter: string, width: number): string[] | null {
  const names = [cells[0].replace(delimiter === BLANKS ? /^[#%]/ : /^# (?!of )/, ''), ...cells.slice(1)].map(
    tidy,
  );
  if (delimiter === BLANKS && names[0] === '') names.shift();
  return names.length === width &&
    names.filter(Boolean).length >= width - 1 &&
    !names.some((name) => readNumber(name))
    ? names
    : null;
}
