// Is a table's first row its header? Words above numbers settle it. A row of numbers takes more evidence.
import { isMissing, readNumber } from '../numbers.js';
import { lineError } from '../text.js';
import { isWord, type Row, wordsAboveNumbers } from './rows.js';

export interface Verdict {
  isHeader: boolean;
  warnings: string[];
}

/** Fewer rows than this do not show a column's range. */
const ENOUGH_ROWS = 8;
/** The first columns of a wide table tell as much as all of them. */
const ENOUGH_COLUMNS = 200;

/** `isNamedAbove` is set where a comment names the columns, so that numbers below it are data. */
export function judgeFirstRow(row: Row, below: Row[], numeric: number[], isNamedAbove: boolean): Verdict {
  const { cells, line } = row;
  const plainly = (isHeader: boolean) => ({ isHeader, warnings: [] });
  if (numeric.length === 0)
    return plainly(!cells.some((cell, j) => cell && below.some((other) => other.cells[j] === cell)));
  const words = wordsAboveNumbers(row, numeric);
  const headed = numeric.filter((j) => readNumber(cells[j] ?? ''));
  if (headed.length === 0 || words > headed.length) return plainly(words > 0);
  // Files that were joined repeat their header, but a row of bare numbers may recur as data.
  const isRepeat = (other: Row) => other.cells.every((cell, j) => cell === cells[j]);
  const others = cells.some(isWord) ? below.filter((other) => !isRepeat(other)) : below;
  if (words === 0 && (isNamedAbove || others.length === 0)) return plainly(false);

  const columns = headed.slice(0, ENOUGH_COLUMNS).map((j) => compare(cells[j], others, j));
  const series = seriesOf(columns.map(({ first }) => first));
  if (words > 0 && (series.isYears || (series.isCount && columns.length > 1))) return plainly(true);
  if (cells[0] === '' && isIndex(below) && (series.isCount || series.isOrdered)) return plainly(true);

  const evidence = weigh(series, columns, others.length);
  const option = 'read the file with the option header set to';
  if (evidence === 'names') {
    const warning = `Line ${line} holds numbers, and was read as column names. If it is data, ${option} false.`;
    return { isHeader: true, warnings: [warning] };
  }
  const isLabelled = series.isOrdered && (series.isCountFromZero || isWord(cells[0]));
  const mayBeNames =
    isLabelled && columns.length > 2 && series.isWhole && columns.some(({ hasFractions }) => hasFractions);
  if (words > 0 || mayBeNames)
    throw lineError(line, `this row may be column names or data; ${option} true or false`);
  const warning = `Line ${line} was read as data. If its numbers are column names, ${option} true.`;
  return { isHeader: false, warnings: evidence === 'doubt' ? [warning] : [] };
}

const isYear = (value: number) => Number.isInteger(value) && value >= 1800 && value <= 2200;

/** Does the first column number or name the rows? */
function isIndex(rows: Row[]): boolean {
  const labels = rows.map(({ cells }) => cells[0]);
  return (
    labels.every((label) => /^\d+$/.test(label) || isWord(label)) && new Set(labels).size === labels.length
  );
}

/** What the row's numbers look like, taken together. */
function seriesOf(values: number[]) {
  const steps = values.slice(1).map((value, k) => value - values[k]);
  const isOrdered = steps.length > 0 && steps.every((step) => step * steps[0] > 0);
  const sizes = steps.map(Math.abs);
  const isCount = values[0] * (values[0] - 1) === 0 && steps.every((step) => step === 1);
  return {
    isOrdered,
    isCount,
    isCountFromZero: isCount && values[0] === 0,
    isWhole: values.every(Number.isInteger),
    isYears: values.every(isYear) && new Set(values).size === values.length,
    /** As wavelengths and times are, and powers of one number are not. */
    isGrid: isOrdered && steps.length > 1 && Math.max(...sizes) <= 2 * Math.min(...sizes),
  };
}

/** How a column's first cell stands to those below it. */
function compare(cell: string, below: Row[], j: number) {
  const first = readNumber(cell)?.value ?? NaN;
  const cells = below.map(({ cells }) => cells[j] ?? '').filter((other) => !isMissing(other));
  const values = cells.flatMap((other) => readNumber(other)?.value ?? []);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const [distance, spread] = [Math.max(least - first, first - most), most - least];
  const longestStep = Math.max(...values.slice(1).map((value, k) => Math.abs(value - values[k])));
  const isWritten = (text: string) => /^\d+$/.test(text);
  const wholeCells = cells.filter((other) => isWritten(other.replace(/^-/, ''))).length;
  return {
    first,
    hasFractions: !values.every(Number.isInteger),
    hasYears: values.slice(0, 5).some(isYear),
    isOutside: distance > 0,
    isFar: distance > 2 * spread,
    /** A whole number above numbers with a decimal mark, but for the one in five that rounding leaves whole. */
    isWrittenApart: isWritten(cell) && cells.length > 0 && 5 * wholeCells <= cells.length,
    hasWholeCells: wholeCells > 0,
    /** The column is a smooth curve or a ramp, and this cell is its start. */
    leadsIn: 2 * longestStep <= spread && Math.abs(values[0] - first) <= 2 * longestStep,
  };
}

function weigh(series: ReturnType<typeof seriesOf>, columns: ReturnType<typeof compare>[], rows: number) {
  const all = (trait: keyof (typeof columns)[0]) => columns.every((column) => column[trait]);
  const some = (trait: keyof (typeof columns)[0]) => columns.some((column) => column[trait]);
  const width = columns.length;
  if (series.isYears && width > 1 && !some('hasYears') && (series.isOrdered || all('isFar'))) return 'names';
  const isConventional = series.isCountFromZero || (width > 1 && (series.isCount || series.isYears));
  const isApart = all('isWrittenApart') || all('isFar');
  if (columns[0].leadsIn && !some('isFar')) return series.isCountFromZero && isApart ? 'doubt' : 'data';
  // A lone 0 is weak evidence, and pandas writes no float without its point.
  if (width === 1 && series.isCountFromZero && some('hasWholeCells'))
    return rows >= ENOUGH_ROWS ? 'doubt' : 'data';
  if (series.isCountFromZero && all('isWrittenApart') && rows * width >= ENOUGH_ROWS) return 'names';
  if (rows >= ENOUGH_ROWS) {
    if (isConventional && width > 1 && isApart) return 'names';
    // Whole numbers seldom count up by chance, and never from outside their column's range.
    if (series.isCountFromZero && width > 2 && (width > 3 || some('isOutside'))) return 'names';
    if (all('isFar') && (series.isGrid || (series.isOrdered && all('isWrittenApart')))) return 'names';
    if (series.isGrid && all('isWrittenApart') && !some('leadsIn')) return 'names';
    if (all('isFar') || (series.isOrdered && isApart)) return 'doubt';
  }
  return series.isCountFromZero && (width > 1 || rows >= ENOUGH_ROWS) ? 'doubt' : 'data';
}
