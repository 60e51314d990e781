import uPlot from 'uplot';
import { el } from '../ui/dom.js';
import { formatNumber } from '../ui/format.js';
import { FONT, lineColour, themeColour } from './line-chart.js';
import { extent } from './scales.js';

const HEIGHT = 280;
/** More would only darken the same places. */
const MOST_POINTS = 20_000;

export interface Scatter {
  description: string;
  x: { title: string; values: number[] };
  y: { title: string; values: number[] };
  /** The line on which the points would ideally lie. */
  ideal(x: number): number;
}

const axis = (label: string): uPlot.Axis => ({
  label,
  font: FONT,
  labelFont: FONT,
  stroke: themeColour('--muted'),
  grid: { stroke: themeColour('--line'), width: 1 },
  ticks: { show: false },
  values: (_, ticks) => ticks.map((tick) => formatNumber(tick)),
});

/** Leaves room for whole dots, also where all values are equal. */
function padded(values: number[]): [number, number] {
  const [least, greatest] = extent([values]) ?? [0, 0];
  const margin = 0.05 * Math.max(greatest - least, 1e-4 * Math.abs(greatest), 1e-12);
  return [least - margin, greatest + margin];
}

/** Follows its box's width and the colour scheme, until `signal` aborts. */
export function scatterChart({ description, x, y, ideal }: Scatter, signal: AbortSignal): HTMLElement {
  const step = Math.ceil(x.values.length / MOST_POINTS);
  const rows = [...x.values.keys()]
    .filter((row) => row % step === 0)
    .sort((a, b) => x.values[a] - x.values[b]);
  const [xs, ys] = [x, y].map(({ values }) => rows.map((row) => values[row]));
  const line = xs.map(ideal);
  const element = el('div', { className: 'chart', role: 'img', ariaLabel: description });
  const options: uPlot.Options = {
    width: 300,
    height: HEIGHT,
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false, range: padded(xs) }, y: { range: padded([...ys, ...line]) } },
    axes: [
      { ...axis(x.title), size: 28, space: 70 },
      { ...axis(y.title), size: 62 },
    ],
    series: [
      {},
      { stroke: themeColour('--edge'), dash: [6, 4], points: { show: false } },
      {
        stroke: lineColour(0),
        paths: () => null,
        points: { show: true, size: rows.length > 1000 ? 3 : 6, width: 0, fill: lineColour(0) },
      },
    ],
  };
  const plot = new uPlot(options, [xs, line, ys], element);
  const resize = () => signal.aborted || plot.setSize({ width: element.clientWidth, height: HEIGHT });
  const observer = new ResizeObserver(() => requestAnimationFrame(resize));
  observer.observe(element);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => plot.redraw(), { signal });
  signal.addEventListener('abort', () => {
    observer.disconnect();
    plot.destroy();
  });
  return element;
}
