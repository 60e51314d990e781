// Tells the rows of data from the notes, repeated headers and further tables among them.
import { tidy } from '../columns.js';
import { readNumber } from '../numbers.js';
import { lineError } from '../text.js';
import { counted } from '../wording.js';
import type { Heading } from './header.js';
import { SET_RANGE } from './range.js';
import { BLANKS, hasNumber, isComment, type Row, type RowSource, wordsAboveNumbers } from './rows.js';

export interface Leftovers {
  notes: Row[];
  /** The first line that is set apart as a title or header is, and yet has data below it. */
  seam?: number;
}

/** Visits the rows of data. */
export function forEachDataRow(source: RowSource, heading: Heading, visit: (row: Row) => void): Leftovers {
  const { width, numeric, firstLine } = heading;
  const headers = [heading.names ?? [], ...heading.rows.map(({ cells }) => cells.map(tidy))];
  const repeatsHeader = ({ cells }: Row) =>
    width > 1 &&
    headers.some(
      (names) => tidy(cells[0]) === names[0] && cells.every((cell, j) => tidy(cell) === (names[j] ?? '')),
    );
  const isNewHeader = (row: Row) =>
    width > 1 &&
    !hasNumber(row) &&
    wordsAboveNumbers(row, numeric) >= Math.min(2, Math.max(1, numeric.length)) &&
    row.cells.filter(Boolean).length > 1;

  let notes: Row[] = [];
  let seam: number | undefined;
  let previous = firstLine - 1;
  let afterNumber = false;
  const accept = (row: Row) => {
    checkWidth(row, width, source.delimiter);
    visit(row);
  };
  source.forEach((row) => {
    const { cells, line } = row;
    if (line < firstLine) return;
    if (isComment(row) && (!hasNumber(row) || cells.length !== width || cells[0] === '#')) return;
    const isApart = notes.length > 0 || line > previous + 1;
    if (repeatsHeader(row)) {
      // A row of data may equal a header that is all numbers.
      const mayBeData = cells.every((cell) => readNumber(cell));
      if (isApart || mayBeData) seam ??= line;
      if (!mayBeData) return;
    }
    // A lone piece of text is a footnote if it is set apart, and if no data follows it.
    const isLoneText = width > 1 && !cells.some((cell, j) => j > 0 && cell) && !readNumber(cells[0]);
    if ((isLoneText && (isApart || afterNumber)) || (isApart && isNewHeader(row))) notes.push(row);
    else {
      const header = notes.find(isNewHeader);
      if (header)
        throw lineError(
          header.line,
          `a second table begins here; ${SET_RANGE} ${heading.rows[0]?.line ?? firstLine}:${notes[0].line - 1}`,
        );
      seam ??= notes[0]?.line;
      notes.forEach(accept);
      notes = [];
      accept(row);
      afterNumber = /^[-+.\d]/.test(cells[0]) && cells[0].length < 30 && !Number.isNaN(Number(cells[0]));
    }
    previous = line;
  });
  return { notes, seam };
}

function checkWidth({ cells, line }: Row, width: number, delimiter?: string): void {
  if (cells.length === width) return;
  if (cells.findLastIndex(Boolean) >= width) {
    throw lineError(
      line,
      `the row has ${cells.length} cells but the table has ${counted(width, 'column')}; quote any cell that contains the delimiter, or set the option delimiter or range`,
    );
  }
  if (delimiter === BLANKS) {
    throw lineError(
      line,
      `the row has ${counted(cells.length, 'cell')} of ${width}, and blanks do not show which are missing`,
    );
  }
}
