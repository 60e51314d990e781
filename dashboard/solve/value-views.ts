// The solution as a chart and as a table.
import { LineChart } from '../charts/line-chart.js';
import { extent } from '../charts/scales.js';
import { div, el, fill, setText } from '../ui/dom.js';
import { checkbox, labelled } from '../ui/fields.js';
import { counted, formatCount, formatNumber, shortened } from '../ui/format.js';
import { button, cell, hint, setAvailable, table } from '../ui/parts.js';

export interface Solution {
  x: number[];
  names: string[] | null;
  /** Of the whole vector, where its entries have none. Default: x. */
  name?: string;
  /** A remark on each entry, or ''. */
  notes?: string[];
}

const MOST_BARS = 40;
const ROWS_PER_PAGE = 25;

const nameAt = ({ names, name = 'x' }: Solution, i: number) => names?.[i] ?? `${name}[${i}]`;

const noteAt = ({ notes }: Solution, i: number) =>
  notes?.[i] && el('span', { className: 'badge warning' }, notes[i]);

export const chartView = (solution: Solution, signal: AbortSignal) =>
  solution.x.length <= MOST_BARS ? bars(solution) : curve(solution, signal);

/** Bars are elements, so that names of any length wrap and can be read aloud. */
function bars(solution: Solution): HTMLElement {
  const size = Math.max(...solution.x.map(Math.abs)) || 1;
  const shares = solution.x.map((value) => value / size);
  const least = Math.min(0, ...shares);
  const span = Math.max(0, ...shares) - least || 1;
  const items = shares.map((share, i) => {
    const bar = div(share < 0 ? 'bar negative' : 'bar');
    bar.style.marginLeft = `${(100 * (Math.min(0, share) - least)) / span}%`;
    bar.style.width = `${(100 * Math.abs(share)) / span}%`;
    const value = el('span', { className: 'number' }, formatNumber(solution.x[i]));
    return el(
      'li',
      {},
      div('noted', el('bdi', {}, nameAt(solution, i)), noteAt(solution, i)),
      value,
      div('', bar),
    );
  });
  return el('ul', { className: 'bars', ariaLabel: 'Values' }, ...items);
}

function curve(solution: Solution, signal: AbortSignal): HTMLElement {
  const { x, names } = solution;
  const [least, greatest] = extent([x]) ?? [0, 0];
  const zeros = x.reduce((count, value) => count + Number(value === 0), 0);
  const range = `${counted(x.length, 'value')} from ${formatNumber(least)} to ${formatNumber(greatest)}`;
  const description = zeros > 0 ? `${range}; ${formatCount(zeros)} at 0.` : `${range}.`;
  const chart = new LineChart(signal);
  chart.draw({
    description,
    axis: {
      title: solution.name ? 'Entry' : 'Variable',
      hasWholeTicks: true,
      tickLabel: (i) => (names ? shortened(names[i] ?? '', 10) : formatCount(i)),
      describe: (i) => nameAt(solution, i),
    },
    lines: [{ name: 'Value', x: x.map((_, i) => i), y: x }],
    isLogarithmic: false,
  });
  return div('', hint(`${description} Drag to zoom in, double-click to zoom out.`), chart.element);
}

export function tableView(solution: Solution): HTMLElement {
  const { x } = solution;
  const all = Int32Array.from(x, (_, i) => i);
  const body = el('tbody');
  const place = el('span', { className: 'hint', role: 'status' });
  const previous = button('Previous', () => from > 0 && show(from - ROWS_PER_PAGE));
  const next = button('Next', () => from + ROWS_PER_PAGE < listed.length && show(from + ROWS_PER_PAGE));
  const hideZeros = checkbox();
  let listed = all;
  let from = 0;

  const row = (i: number) =>
    el(
      'tr',
      {},
      el('th', { scope: 'row' }, div('noted', el('bdi', {}, nameAt(solution, i)), noteAt(solution, i))),
      cell('number', String(x[i])),
    );

  function show(start: number): void {
    from = start;
    const to = Math.min(from + ROWS_PER_PAGE, listed.length);
    fill(body, ...Array.from(listed.subarray(from, to), row));
    setText(
      place,
      `${formatCount(Math.min(from + 1, to))} to ${formatCount(to)} of ${formatCount(listed.length)}`,
    );
    setAvailable(previous, from > 0);
    setAvailable(next, to < listed.length);
  }

  hideZeros.addEventListener('change', () => {
    listed = hideZeros.checked ? all.filter((i) => x[i] !== 0) : all;
    show(0);
  });
  show(0);
  const pager = x.length > ROWS_PER_PAGE && div('row', place, previous, next);
  return div(
    'values',
    div('toolbar', labelled(hideZeros, 'Hide zeros'), pager),
    table('Values', [['Variable'], ['Value', 'number']], body),
  );
}
