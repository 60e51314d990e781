import { tidy } from '../columns.js';
import { type DecimalMark, readNumber } from '../numbers.js';
import { lineError, linesOf } from '../text.js';
import { type Dataset, FormatError } from '../types.js';
import { counted, quoted, quotedList } from '../wording.js';
import { Cells } from './cells.js';
import { detectDelimiter, hasNumber, isComment, sampleRows } from './delimiter.js';
import { findHeading, type Heading } from './header.js';
import { BLANKS, forEachRow, NO_DELIMITER, type Row } from './records.js';

export interface TableOptions {
  delimiter?: string;
  decimal?: DecimalMark;
  header?: boolean;
}

/** Reads delimited text, as spreadsheets, statistics packages and people write it. */
export function readTable(source: string, options: TableOptions): Dataset {
  if (/^\s*(?:[[{]\s*["[{]|<[?!a-z])/i.test(source.slice(0, 200))) {
    throw new FormatError('the file is JSON, XML or HTML, not a table; save the data as CSV');
  }
  // Excel's way to declare the delimiter. Its line stays, empty, so that line numbers hold.
  const declared = /^"?sep=(.)"?(?=\n)/i.exec(source);
  const text = declared ? source.slice(declared[0].length) : source;
  const delimiter = options.delimiter ?? declared?.[1] ?? detectDelimiter(text, options.decimal);
  const heading = findHeading(sampleRows(text, delimiter), delimiter, options.header);
  const capacity = rowCapacity(text, heading);

  const cells = new Cells(capacity, heading.width, options.decimal);
  const lines = new Int32Array(capacity);
  let rows = 0;
  const skipped = forEachDataRow(text, delimiter, heading, (row) => {
    cells.setRow(rows, row.cells);
    lines[rows++] = row.line;
  });
  if (rows === 0) throw new FormatError('the file has a header but no rows of data');
  cells.settle(rows, delimiter);
  const hasTotals = endsInTotals(cells, rows, heading.width);
  if (hasTotals) rows--;

  const kept = keptColumns(cells, rows, heading);
  const { names } = heading;
  const columns = names && kept.map((j, k) => names[j] || `column ${k}`);
  const warnings = skippedLines(skipped);
  const warnOfColumns = (finding: string, applies: (j: number) => boolean) => {
    const found = kept.flatMap((j, k) => (applies(j) ? (columns?.[k] ?? `column ${k}`) : []));
    if (found.length > 0) warnings.push(`${finding} ${quotedList(found)}.`);
  };
  if (hasTotals)
    warnings.push(`Line ${lines[rows]} was skipped, since it holds the totals of the rows above.`);
  if (kept.length === 1 && lines[rows - 1] - lines[0] >= rows)
    warnings.push('Empty lines among the values were skipped.');
  if (delimiter === NO_DELIMITER && !options.decimal && /^[-\d]+[, ]\d+$/m.test(text)) {
    warnings.push('Each line was read as one number. If the file has two columns, set the option delimiter.');
  }
  warnOfColumns('Percentages were read as fractions, 5% as 0.05, in', (j) => cells.hasPercentages(j));
  warnOfColumns('Both decimal points and decimal commas were found in', (j) => cells.mixesMarks(j));
  warnOfColumns('A column with no name may be row numbers, to be excluded:', (j) => names?.[j] === '');
  const format = delimiter === '\t' ? 'tsv' : 'csv';
  return {
    format,
    ...compact(cells, rows, heading.width, kept),
    columns,
    lines: lines.slice(0, rows),
    warnings,
  };
}

function skippedLines(rows: Row[]): string[] {
  const warnings = rows
    .slice(0, 5)
    .map(
      ({ line, cells }) => `Line ${line} was skipped as a title or note: ${quoted(cells.join(' ').trim())}.`,
    );
  return rows.length > 5 ? [...warnings, `In all, ${rows.length} such lines were skipped.`] : warnings;
}

/** An upper bound on the number of rows. Every cell takes a character, unless rows are far too short. */
function rowCapacity(text: string, { width, firstLine }: Heading): number {
  let capacity = 0;
  for (const { number } of linesOf(text)) if (number >= firstLine) capacity++;
  if (capacity * width > 2 * text.length + 2 ** 20) {
    throw new FormatError(
      `the table begins with ${width} columns, but most of its ${capacity} rows are far shorter`,
    );
  }
  return capacity;
}

/** Visits the rows of data, and returns the titles and notes around them. */
function forEachDataRow(text: string, delimiter: string, heading: Heading, visit: (row: Row) => void): Row[] {
  const { names, width, firstLine } = heading;
  let notes: Row[] = [];
  let previous = firstLine - 1;
  let afterNumber = false;
  const accept = (row: Row) => {
    checkWidth(row, width, delimiter);
    visit(row);
  };
  forEachRow(text, delimiter, (row) => {
    const { cells, line } = row;
    if (line < firstLine) return;
    if (isComment(row) && (!hasNumber(row) || cells.length !== width || cells[0] === '#')) return;
    if (
      names &&
      width > 1 &&
      tidy(cells[0]) === names[0] &&
      cells.every((cell, j) => tidy(cell) === (names[j] ?? ''))
    )
      return;
    // A lone piece of text is a footnote if it is set apart, and if no data follows it.
    const isLoneText = width > 1 && !cells.some((cell, j) => j > 0 && cell) && !readNumber(cells[0]);
    if (isLoneText && (notes.length > 0 || line > previous + 1 || afterNumber)) notes.push(row);
    else {
      notes.forEach(accept);
      notes = [];
      accept(row);
      afterNumber = /^[-+.\d]/.test(cells[0]) && cells[0].length < 30 && !Number.isNaN(Number(cells[0]));
    }
    previous = line;
  });
  return [...heading.titles, ...notes];
}

function checkWidth({ cells, line }: Row, width: number, delimiter: string): void {
  if (cells.length === width) return;
  if (cells.findLastIndex(Boolean) >= width) {
    throw lineError(
      line,
      `the row has ${cells.length} cells but the table has ${counted(width, 'column')}; quote any cell that contains the delimiter, or set the option delimiter`,
    );
  }
  if (delimiter === BLANKS) {
    throw lineError(
      line,
      `the row has ${counted(cells.length, 'cell')} of ${width}, and blanks do not show which are missing`,
    );
  }
}

/** Is the last row labelled as a total, with a number that is the sum of its column? */
function endsInTotals({ values, text }: Cells, rows: number, width: number): boolean {
  const isLabel = (cell: string) =>
    /^(?:(?:grand )?totals?|totale|sum|summe|gesamt|somme|suma):?$/i.test(cell);
  if (rows < 2 || !Object.values(text).some((column) => isLabel(column[rows - 1]))) return false;
  const sums = new Float64Array(width);
  for (let at = 0; at < (rows - 1) * width; at++) sums[at % width] += values[at] || 0;
  return sums.some((sum, j) => Math.abs(values[(rows - 1) * width + j] - sum) < 1e-3 * Math.abs(sum));
}

/** All but the columns with neither a name nor content, which spreadsheets leave around a table. */
function keptColumns({ values, text }: Cells, rows: number, { names, width }: Heading): number[] {
  const isEmpty = (j: number) =>
    text[j]?.every((cell, i) => i >= rows || (cell === '' && Number.isNaN(values[i * width + j])));
  const all = Array.from({ length: width }, (_, j) => j);
  const used = all.filter((j) => names?.[j] || !isEmpty(j));
  // Without names, a gap within the table stays, as a column of missing values.
  return names ? used : all.slice(used[0], used[used.length - 1] + 1);
}

function compact(
  cells: Cells,
  rows: number,
  width: number,
  kept: number[],
): Pick<Dataset, 'matrix' | 'text'> {
  const cols = kept.length;
  const text: Dataset['text'] = {};
  kept.forEach((j, k) => {
    if (cells.text[j]) text[k] = cells.text[j].slice(0, rows);
  });
  const { values } = cells;
  if (cols < width) {
    for (let i = 0, at = 0; i < rows; i++) for (const j of kept) values[at++] = values[i * width + j];
  }
  const exact = values.length === rows * cols ? values : values.slice(0, rows * cols);
  return { matrix: { format: 'dense', rows, cols, values: exact }, text };
}
