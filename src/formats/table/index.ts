// Rows of cells become a table of numbers, read as a careful person would read them.
import type { DecimalMark } from '../numbers.js';
import { type Dataset, FormatError, type Table } from '../types.js';
import { quoted, quotedList } from '../wording.js';
import { forEachDataRow } from './body.js';
import { Cells } from './cells.js';
import { findHeading, type Heading } from './header.js';
import { columnLetters, SET_RANGE } from './range.js';
import { findRowLabels } from './row-labels.js';
import type { Row, RowSource } from './rows.js';

export interface TableOptions {
  decimal?: DecimalMark;
  header?: boolean;
  range?: string;
}

/** The source holds the rows of the range alone. */
export function readTable(source: RowSource, options: TableOptions): Table {
  const heading = findHeading(source, options.header);
  const capacity = source.capacity(heading.firstLine, heading.width);
  const cells = new Cells(capacity, heading.width, options.decimal);
  const lines = new Int32Array(capacity);
  let rows = 0;
  const { notes, seam } = forEachDataRow(source, heading, (row) => {
    cells.setRow(rows, row);
    lines[rows++] = row.line;
  });
  if (rows === 0) throw new FormatError('the file has a header but no rows of data');
  cells.settle(rows, source.delimiter);
  const hasTotals = endsInTotals(cells, rows, heading.width);
  if (hasTotals) rows--;

  const kept = keptColumns(cells, rows, heading);
  const { names } = heading;
  const columns = names && kept.map((j, k) => names[j] || `column ${k}`);
  const warnings = [...skippedLines([...heading.titles, ...notes]), ...heading.warnings];
  const warnOfColumns = (finding: string, applies: (j: number) => boolean) => {
    const found = kept.flatMap((j, k) => (applies(j) ? (columns?.[k] ?? `column ${k}`) : []));
    if (found.length > 0) warnings.push(`${finding} ${quotedList(found)}.`);
  };
  if (hasTotals)
    warnings.push(`Line ${lines[rows]} was skipped, since it holds the totals of the rows above.`);
  if (kept.length === 1 && lines[rows - 1] - lines[0] >= rows)
    warnings.push('Empty lines among the values were skipped.');
  if (seam) {
    const first = heading.rows[0]?.line ?? lines[0];
    warnings.push(
      `A second table may begin at line ${seam}. Both were read as one; ${SET_RANGE} ${first}:${seam - 1}.`,
    );
  }
  warnings.push(...tablesSideBySide(kept, source.firstColumn));
  warnOfColumns('Percentages were read as fractions, 5% as 0.05, in', (j) => cells.hasPercentages(j));
  warnOfColumns('Both decimal points and decimal commas were found in', (j) => cells.mixesMarks(j));

  const table = {
    ...compact(cells, rows, heading.width, kept),
    columns,
    lines: lines.slice(0, rows),
    warnings,
  };
  const labels = findRowLabels(table, names && kept.map((j) => names[j]));
  warnings.push(...labels.warnings);
  return labels.count > 0 ? { ...table, labelColumns: labels.count } : table;
}

function tablesSideBySide(kept: number[], offset: number): string[] {
  const next = kept.findIndex((j, k) => k > 0 && j > kept[k - 1] + 1);
  if (next < 0) return [];
  const [first, last, other] = [0, next - 1, next].map((k) => columnLetters(offset + kept[k]));
  return [
    `A second table may begin at column ${other}. Both were read as one; ${SET_RANGE} ${first}:${last}.`,
  ];
}

function skippedLines(rows: Row[]): string[] {
  const warnings = rows
    .slice(0, 5)
    .map(
      ({ line, cells }) => `Line ${line} was skipped as a title or note: ${quoted(cells.join(' ').trim())}.`,
    );
  return rows.length > 5 ? [...warnings, `In all, ${rows.length} such lines were skipped.`] : warnings;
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
