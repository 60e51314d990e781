// A model's values or prices: the numbers in one table, and each array in a view of its own.
import { LineChart, MOST_LINES } from '../charts/line-chart.js';
import { extent } from '../charts/scales.js';
import { type Child, div, el } from '../ui/dom.js';
import { formatCount, formatNumber } from '../ui/format.js';
import { card, cell, hint, table } from '../ui/parts.js';
import { imageView } from './image-view.js';
import { switchedViews } from './solution.js';
import { chartView, tableView } from './value-views.js';

type Named = Record<string, unknown> | unknown[];

const MOST_ARRAYS = 24;
/** The grid shows this many rows and columns, and is the first view of a matrix up to `first`. */
const GRID = { most: 40, first: 12 };
/** Beside the largest entry, a smaller one than this is the solver's rounding. The full table still has it. */
const NEGLIGIBLE = 1e-7;

function grid(name: string, rows: number[][]): HTMLElement {
  const size = Math.max(...(extent(rows) ?? [0]).map(Math.abs));
  const shown = rows.slice(0, GRID.most).map((row) => row.slice(0, GRID.most));
  const entry = (value: number) => {
    const element = cell('number', formatNumber(Math.abs(value) < NEGLIGIBLE * size ? 0 : value, 5));
    element.title = String(value);
    element.style.setProperty('--share', `${size && (30 * Math.abs(value)) / size}%`);
    element.classList.toggle('negative', value < 0);
    return element;
  };
  const body = shown.map((row, i) => el('tr', {}, el('th', { scope: 'row' }, String(i)), ...row.map(entry)));
  const titles = shown[0].map((_, j): [string, string] => [String(j), 'number']);
  const isCut = Math.max(rows.length, rows[0].length) > GRID.most;
  const frame = el(
    'div',
    { className: 'grid', tabIndex: 0 },
    table(name, [['Row'], ...titles], el('tbody', {}, ...body)),
  );
  return div(
    '',
    frame,
    isCut && hint(`Only the first ${GRID.most} rows and columns; the result’s JSON has all.`),
  );
}

/** A line along the longer axis, for each place on the shorter. */
function curves(name: string, rows: number[][], signal: AbortSignal): HTMLElement {
  const isWide = rows.length <= rows[0].length;
  const lines = (isWide ? rows : rows[0].map((_, j) => rows.map((row) => row[j]))).map((y, k) => ({
    name: isWide ? `${name}[${k}]` : `${name}[:, ${k}]`,
    x: y.map((_, i) => i),
    y,
  }));
  const chart = new LineChart(signal);
  const axis = {
    title: isWide ? 'Column' : 'Row',
    hasWholeTicks: true,
    tickLabel: formatCount,
    describe: formatCount,
  };
  chart.draw({ description: `${name}, as ${lines.length} lines`, axis, lines, isLogarithmic: false });
  return chart.element;
}

function matrixViews(name: string, rows: number[][], signal: AbortSignal) {
  const [short, long] = [rows.length, rows[0].length].sort((a, b) => a - b);
  const hasChart = short <= MOST_LINES;
  const makers = {
    ...(hasChart && { chart: () => curves(name, rows, signal) }),
    table: () => grid(name, rows),
    image: () => imageView(rows.flat(), rows[0].length, { isFixed: true }),
  };
  return switchedViews(name, makers, long <= GRID.first ? 'table' : hasChart ? 'chart' : 'image');
}

function vectorViews(name: string, x: number[], variables: string[], signal: AbortSignal) {
  const own = variables.filter((entry) => entry.startsWith(`${name}[`));
  const names = own.length === x.length && own[0] !== `${name}[0]` ? own : null;
  const size = Math.max(...(extent([x]) ?? [0]).map(Math.abs));
  const rounded = x.map((value) => (Math.abs(value) < NEGLIGIBLE * size ? 0 : value));
  const makers = {
    chart: () => chartView({ x: rounded, names, name }, signal),
    table: () => tableView({ x, names, name }),
  };
  return switchedViews(name, makers, 'chart');
}

function arraySection(name: string, value: number[] | number[][], variables: string[], signal: AbortSignal) {
  const [first] = value;
  const { control, view } = Array.isArray(first)
    ? matrixViews(name, value as number[][], signal)
    : vectorViews(name, value as number[], variables, signal);
  const shape = Array.isArray(first)
    ? `${formatCount(value.length)} × ${formatCount(first.length)}`
    : formatCount(value.length);
  const title = el('h3', {}, el('bdi', {}, name), ' ', el('span', { className: 'hint' }, shape));
  return el('section', { className: 'named', ariaLabel: name }, div('card-head', title, control), view);
}

/** A chain of matrices has a third axis, which becomes an entry for each comparison. */
function entriesOf(named: Named): [string, unknown][] {
  const entries = Array.isArray(named)
    ? named.map((value, k) => [`constraint ${k + 1}`, value] as const)
    : Object.entries(named);
  return entries.flatMap(([name, value]): [string, unknown][] =>
    Array.isArray((value as number[][][])[0]?.[0])
      ? (value as unknown[]).map((part, k) => [`${name}, comparison ${k + 1}`, part])
      : [[name, value]],
  );
}

/** `variables` are the result's names for the entries of x, which may come from a dataset's columns. */
export function namedViews(named: Named, variables: string[], signal: AbortSignal): Child[] {
  const entries = entriesOf(named);
  const numbers = entries.filter(([, value]) => typeof value === 'number') as [string, number][];
  const arrays = entries.filter(([, value]) => Array.isArray(value)) as [string, number[]][];
  const rows = numbers.map(([name, value]) =>
    el('tr', {}, el('th', { scope: 'row' }, el('bdi', {}, name)), cell('number', formatNumber(value))),
  );
  return [
    rows.length > 0 &&
      div('values', table('Numbers', [['Name'], ['Value', 'number']], el('tbody', {}, ...rows))),
    ...arrays.slice(0, MOST_ARRAYS).map(([name, value]) => arraySection(name, value, variables, signal)),
    arrays.length > MOST_ARRAYS &&
      hint(`${formatCount(arrays.length - MOST_ARRAYS)} more arrays are in the result’s JSON.`),
  ];
}

const PRICES =
  'Easing an inequality by a small t improves the objective by about t times its price; at 0 it does not bind. ' +
  'For an equation, that is raising its right side. A chain such as 0 <= x <= 1 has a row for each comparison.';

export function pricesCard(duals: Named, signal: AbortSignal): Child {
  return Object.keys(duals).length > 0 && card('Prices', hint(PRICES), ...namedViews(duals, [], signal));
}
