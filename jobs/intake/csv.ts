import { stringify } from 'csv-stringify/sync';
import type { TraceEntry } from '../../src/methods/types.js';
import type { Predictions } from '../../src/problem/predict.js';

type Cell = string | number | null | undefined;

const TRACE_COLUMNS = [
  'iteration',
  'objective',
  'residual',
  'seconds',
  'beta',
  'alpha',
  'backtracks',
  'level',
  'distance',
  'phase',
] as const satisfies (keyof TraceEntry)[];

/** A spreadsheet runs text that begins like this as a formula, unless an apostrophe comes first. */
const asText = (text: string) => (/^[\t\r\n]|^\s*[=+\-@＝＋－＠]/.test(text) ? `'${text}` : text);

function toCsv(rows: Cell[][]): string {
  // Where semicolons or tabs separate cells, an unquoted one would begin a new cell.
  const text = stringify(rows, {
    record_delimiter: 'windows',
    cast: { string: asText },
    quoted_match: /[;\t\r\n]/,
  });
  // Excel reads UTF-8 only after a byte-order mark, which other readers are spared where it is not needed.
  return /[^\t-~]/.test(text) ? `\uFEFF${text}` : text;
}

export function traceCsv(entries: TraceEntry[]): string {
  return toCsv([[...TRACE_COLUMNS], ...entries.map((entry) => TRACE_COLUMNS.map((name) => entry[name]))]);
}

export function predictionsCsv({ lines, predicted, actual }: Predictions): string {
  const rows = lines.map((line, i) => [
    line,
    predicted[i],
    ...(actual ? [actual[i], actual[i] - predicted[i]] : []),
  ]);
  return toCsv([['line', 'predicted', ...(actual ? ['actual', 'residual'] : [])], ...rows]);
}

export function solutionCsv(x: ArrayLike<number>, names: string[] | null): string {
  return toCsv([['index', 'name', 'value'], ...Array.from(x, (value, i) => [i, names?.[i], value])]);
}
