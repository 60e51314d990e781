import { tidy } from '../columns.js';
import { isMissing, readNumber } from '../numbers.js';
import { FormatError } from '../types.js';
import { judgeFirstRow } from './first-row.js';
import {
  BLANKS,
  filled,
  hasNumber,
  isComment,
  isWord,
  type Row,
  type RowSource,
  usualWidth,
  withoutComments,
  wordsAboveNumbers,
} from './rows.js';
import { furtherHeaderRows, joinedNames } from './subheader.js';

export interface Heading {
  /** One per column; null where there is no header. */
  names: string[] | null;
  /** The rows that the names came from. */
  rows: Row[];
  width: number;
  /** The columns that hold numbers. */
  numeric: number[];
  /** Data begins on this line or later. */
  firstLine: number;
  /** The lines above the table. */
  titles: Row[];
  warnings: string[];
}

/** Tells titles, the header and the data apart, from the first rows of a table. */
export function findHeading({ sample, delimiter }: RowSource, header?: boolean): Heading {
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
  const isStated = header === false || (header === true && !commented);
  const { isHeader, warnings } = isStated
    ? { isHeader: header, warnings: [] }
    : judgeFirstRow(first, below, numeric, commented !== null);
  if (!isHeader)
    return { names: commented, rows: [], width, numeric, firstLine: first.line, titles, warnings };

  const further = furtherHeaderRows(below, numeric);
  const groups = titles.at(-1)?.line === first.line - 1 ? titles.at(-1) : undefined;
  const names = joinedNames(first, groups, further[0]);
  if (names.length === width - 1 && hasRowNames(below.slice(further.length))) names.unshift('');
  for (const { line } of further)
    warnings.push(`Line ${line} was read as units or as part of the header, not as data.`);
  const firstLine = (further.at(-1) ?? first).line + 1;
  return { names, rows: [first, ...further], width: names.length, numeric, firstLine, titles, warnings };
}

/** The columns in which numbers outnumber words, going by the later rows, which are surely data. */
function numericColumns(rows: Row[], width: number): number[] {
  const body = rows.slice(Math.floor(rows.length / 2));
  return Array.from({ length: width }, (_, j) => j).filter((j) => {
    const cells = body.map((row) => row.cells[j] ?? '').filter((cell) => !isMissing(cell));
    return cells.length > 0 && 2 * cells.filter(isWord).length <= cells.length;
  });
}

/** The position of the table's first row, be it the header or data. */
function topRow(rows: Row[], numeric: number[], width: number, delimited: boolean): number {
  const usual = filled(rows[rows.length >> 1]);
  const shortest = delimited || hasRowNames(rows.filter(hasNumber)) ? width - 1 : width;
  const fits = ({ cells }: Row) => cells.length >= shortest && cells.findLastIndex(Boolean) < width;
  const isDetail = ({ cells }: Row) =>
    cells[0].endsWith(':') && !rows[rows.length - 1].cells[0].endsWith(':');
  // pandas heads a series with its name alone, above row numbers and values.
  const isSeriesName = ({ cells }: Row) => width === 2 && cells.length === 2 && cells[0] === '';
  const isTitle = (row: Row) =>
    usual > 1 && (isDetail(row) || (filled(row) === 1 && !hasNumber(row) && !isSeriesName(row)));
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
function commentedNames({ cells }: Row, delimiter: string | undefined, width: number): string[] | null {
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
