import { readTable, type TableOptions } from '../table/index.js';
import { cropped, parseRange, type Range } from '../table/range.js';
import type { RowSource } from '../table/rows.js';
import { linesOf } from '../text.js';
import { type Dataset, FormatError } from '../types.js';
import { detectDelimiter, sampleRows } from './delimiter.js';
import { forEachRow, NO_DELIMITER } from './records.js';

/** Reads delimited text, as spreadsheets, statistics packages and people write it. */
export function readDelimited(file: string, options: TableOptions & { delimiter?: string }): Dataset {
  if (/^\s*(?:[[{]\s*["[{]|<[?!a-z])/i.test(file.slice(0, 200))) {
    throw new FormatError('the file is JSON, XML or HTML, not a table; save the data as CSV');
  }
  // Excel's way to declare the delimiter. Its line stays, empty, so that line numbers hold.
  const declared = /^"?sep=(.)"?(?=\n)/i.exec(file);
  const range = parseRange(options.range);
  const text = linesIn(declared ? file.slice(declared[0].length) : file, range);
  const delimiter = options.delimiter ?? declared?.[1] ?? detectDelimiter(text, options.decimal);
  const source: RowSource = {
    delimiter,
    firstColumn: range.firstColumn,
    sample: sampleRows(text, delimiter).flatMap((row) => cropped(row, range) ?? []),
    forEach: (visit) =>
      forEachRow(text, delimiter, (row) => {
        const part = cropped(row, range);
        if (part) visit(part);
      }),
    capacity: (firstLine, width) => rowCapacity(text, firstLine, width),
  };
  const table = readTable(source, options);
  if (delimiter === NO_DELIMITER && !options.decimal && /^[-\d]+[, ]\d+$/m.test(text)) {
    table.warnings.push(
      'Each line was read as one number. If the file has two columns, set the option delimiter.',
    );
  }
  return { format: delimiter === '\t' ? 'tsv' : 'csv', ...table };
}

/** The range's lines, below as many empty ones as keep their numbers. */
function linesIn(text: string, { firstLine, lastLine }: Range): string {
  const endOf = (count: number) => {
    let [at, lines] = [0, 0];
    for (; lines < count && at < text.length; lines++) at = text.indexOf('\n', at) + 1 || text.length;
    return { at, lines };
  };
  const above = endOf(firstLine - 1);
  return (
    '\n'.repeat(above.lines) + text.slice(above.at, lastLine < Infinity ? endOf(lastLine).at : undefined)
  );
}

/** An upper bound on the number of rows. Every cell takes a character, unless rows are far too short. */
function rowCapacity(text: string, firstLine: number, width: number): number {
  let capacity = 0;
  for (const { number } of linesOf(text)) if (number >= firstLine) capacity++;
  if (capacity * width > 2 * text.length + 2 ** 20) {
    throw new FormatError(
      `the table begins with ${width} columns, but most of its ${capacity} rows are far shorter`,
    );
  }
  return capacity;
}
