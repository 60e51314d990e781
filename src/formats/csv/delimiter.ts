import { readNumber } from '../numbers.js';
import { BLANKS, hasNumber, type Row, usualWidth, withoutComments } from '../table/rows.js';
import { FormatError } from '../types.js';
import { forEachRow, NO_DELIMITER } from './records.js';

/** In order of preference, where two fit equally well. */
const CANDIDATES = ['\t', ';', ',', '|', BLANKS];
const SAMPLE_LINES = 200;
/** However long they are, so that a first row of numbers can be compared with those below. */
const FEWEST_LINES = 10;
const SAMPLE_LENGTH = 1 << 18;

/** The first records, without the comment lines among them unless there is nothing else. */
export function sampleRows(text: string, delimiter: string): Row[] {
  let end = 0;
  for (
    let line = 0;
    line < SAMPLE_LINES && end < text.length && (line < FEWEST_LINES || end < SAMPLE_LENGTH);
  ) {
    const next = text.indexOf('\n', end) + 1 || text.length;
    // Comments count for little and blank lines for nothing, so that a long preamble does not fill the sample.
    if (next > end + 1) line += text[end] === '#' ? 0.02 : 1;
    end = next;
  }
  const rows: Row[] = [];
  try {
    forEachRow(text.slice(0, end), delimiter, (row) => rows.push(row));
  } catch (error) {
    // The sample may end inside a quoted cell. A quote that really is open is reported by the full read.
    if (!(error instanceof FormatError)) throw error;
  }
  return rows;
}

/** The delimiter that gives the most even rows and the most numbers. */
export function detectDelimiter(text: string, decimal?: string): string {
  const whole = withoutComments(sampleRows(text, NO_DELIMITER)).map(({ cells }) => cells[0]);
  if (isOneColumn(whole, decimal)) return NO_DELIMITER;
  let best = { delimiter: NO_DELIMITER, score: 0 };
  for (const delimiter of CANDIDATES) {
    const score = fit(withoutComments(sampleRows(text, delimiter)), delimiter);
    if (score > best.score) best = { delimiter, score };
  }
  return best.delimiter;
}

/** Lines such as 1,5 are single numbers if the comma is known to be decimal, or if one name heads them. */
function isOneColumn(lines: string[], decimal?: string): boolean {
  const first = lines.findIndex((line) => readNumber(line));
  if (first < 0 || !lines.slice(first).every((line) => readNumber(line) && !line.includes('\t')))
    return false;
  const heading = lines[first - 1];
  if (heading === undefined) return decimal === ',';
  const separators = [',', ' '].filter((mark) => lines.slice(first).some((line) => line.includes(mark)));
  return separators.every((mark) => !heading.includes(mark)) && !/[\t;|]/.test(heading);
}

function fit(rows: Row[], delimiter: string): number {
  const body = rows.some(hasNumber) ? rows.slice(rows.findIndex(hasNumber)) : rows;
  const split = body.filter(({ cells }) => cells.length > 1);
  if (2 * split.length < body.length || split.length === 0) return 0;
  const width = usualWidth(split);
  const evenness = rows.filter(({ cells }) => cells.length === width).length / rows.length;
  const cells = body.flatMap((row) => row.cells.slice(0, 200)).filter(Boolean);
  const numbers = cells.filter((cell) => readNumber(cell)).length / cells.length;
  if (delimiter !== BLANKS) return evenness + numbers;
  // Text has spaces of its own, so they delimit only where they set numbers apart.
  return numbers > 0 ? 0.9 * (evenness + numbers) : 0;
}
