import uPlot from 'uplot';
import { el } from '../ui/dom.js';
import { formatNumber } from '../ui/format.js';
import { linearScale, logScale, type Scale, type Values } from './scales.js';

/** Each stands out on both backgrounds. Dashes tell lines apart without colour. */
const COLOURS = ['#3b7df0', '#e0701a', '#12a07a', '#c850b8', '#b08f00', '#e04848', '#1ba0c4', '#8a8f9c'];
const DASHES = [[], [9, 4], [2, 3], [9, 3, 2, 3]];
const BAND_COLOURS = ['#3b7df0', '#12a07a', '#e0a01a', '#c850b8', '#1ba0c4', '#e04848'];
const HEIGHT = 240;
export const FONT = '12px system-ui, sans-serif';
const CHARACTER_WIDTH = 7.5;

export const MOST_LINES = COLOURS.length;
export const lineColour = (index: number) => COLOURS[index];
export const bandColour = (index: number) => BAND_COLOURS[index % BAND_COLOURS.length];

export interface Line {
  name: string;
  /** Ascending. */
  x: number[];
  y: Values;
}

/** A shaded stretch of the horizontal axis. */
export interface Band {
  from: number;
  to: number;
  colour: string;
}

export interface HorizontalAxis {
  title: string;
  hasWholeTicks: boolean;
  tickLabel(x: number): string;
  /** For the point under the cursor. */
  describe(x: number): string;
}

export interface Drawing {
  /** For those who cannot see it. */
  description: string;
  axis: HorizontalAxis;
  lines: Line[];
  isLogarithmic: boolean;
  bands?: Band[];
}

const WHOLE_STEPS = Array.from({ length: 12 }, (_, power) => [1, 2, 5].map((m) => m * 10 ** power)).flat();
export const themeColour = (name: string) => () => getComputedStyle(document.body).getPropertyValue(name);

/** A uPlot chart that follows its box's width and the colour scheme, until `signal` aborts. */
export class LineChart {
  readonly element = el('div', { className: 'chart', role: 'img' });
  private plot?: uPlot;
  private layout = '';
  private scale: Scale = linearScale([]);
  private bands: Band[] = [];

  constructor(private readonly signal: AbortSignal) {
    const observer = new ResizeObserver(() => requestAnimationFrame(() => this.plot?.setSize(this.size())));
    observer.observe(this.element);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.plot?.redraw(), {
      signal,
    });
    signal.addEventListener('abort', () => {
      observer.disconnect();
      this.plot?.destroy();
      this.plot = undefined;
    });
  }

  draw(drawing: Drawing): void {
    if (this.signal.aborted) return;
    const { description, axis, lines, isLogarithmic, bands = [] } = drawing;
    this.element.ariaLabel = description;
    this.element.classList.toggle('single', lines.length === 1);
    this.bands = bands;
    this.scale = (isLogarithmic ? logScale : linearScale)(lines.map(({ y }) => y));
    const tables = lines.map(({ x, y }): uPlot.AlignedData => [x, this.coordinates(y)]);
    const data = tables.length === 1 ? tables[0] : uPlot.join(tables);
    const layout = JSON.stringify([axis.title, isLogarithmic, lines.map(({ name }) => name)]);
    if (this.plot && layout === this.layout) return this.plot.setData(data);
    this.layout = layout;
    this.plot?.destroy();
    this.plot = new uPlot(this.options(drawing), data, this.element);
  }

  private coordinates(values: Values): (number | null)[] {
    return Array.from(values, (value) =>
      value !== null && Number.isFinite(value) ? this.scale.toPlot(value) : null,
    );
  }

  private size() {
    return { width: Math.max(200, this.element.clientWidth), height: HEIGHT };
  }

  private options({ axis, lines }: Drawing): uPlot.Options {
    return {
      ...this.size(),
      padding: [10, 24, 0, 0],
      cursor: { y: false },
      scales: {
        x: { time: false, range: (_, from, to) => (from < to ? [from, to] : [from ?? 0, (from ?? 0) + 1]) },
        y: { range: () => this.scale.range },
      },
      axes: this.axes(axis),
      series: [
        { label: axis.title, value: (_, x) => (x === null ? '' : axis.describe(x)) },
        ...lines.map((line, index) => this.series(line, index)),
      ],
      hooks: { drawClear: [(plot) => this.shade(plot)] },
    };
  }

  private axes({ title, hasWholeTicks, tickLabel }: HorizontalAxis): uPlot.Axis[] {
    const grid = { stroke: themeColour('--line'), width: 1 };
    const common = { stroke: themeColour('--muted'), font: FONT, grid, ticks: { ...grid, size: 4 } };
    const horizontal: uPlot.Axis = {
      ...common,
      ...(hasWholeTicks && { incrs: WHOLE_STEPS }),
      label: title,
      labelFont: FONT,
      labelSize: 18,
      size: 28,
      space: 70,
      values: (_, ticks) => ticks.map(tickLabel),
    };
    const vertical: uPlot.Axis = {
      ...common,
      ...(this.scale.ticks && { splits: () => this.scale.ticks ?? [] }),
      values: (_, ticks) => ticks.map(this.scale.tickLabel),
      size: (_, labels) => 16 + CHARACTER_WIDTH * Math.max(4, ...(labels ?? []).map(({ length }) => length)),
    };
    return [horizontal, vertical];
  }

  private series({ name }: Line, index: number): uPlot.Series {
    return {
      label: name,
      stroke: lineColour(index),
      dash: DASHES[index % DASHES.length].map((length) => length * devicePixelRatio),
      width: 2,
      spanGaps: true,
      points: { size: 5, fill: lineColour(index) },
      value: (_, y) => (typeof y === 'number' ? formatNumber(this.scale.fromPlot(y)) : ''),
    };
  }

  private shade(plot: uPlot): void {
    const { left, top, width, height } = plot.bbox;
    const position = (x: number) => Math.min(left + width, Math.max(left, plot.valToPos(x, 'x', true)));
    plot.ctx.save();
    plot.ctx.globalAlpha = 0.11;
    for (const { from, to, colour } of this.bands) {
      plot.ctx.fillStyle = colour;
      plot.ctx.fillRect(position(from), top, position(to) - position(from), height);
    }
    plot.ctx.restore();
  }
}

export function swatch(colour: string): HTMLElement {
  const element = el('span', { className: 'swatch' });
  element.style.backgroundColor = colour;
  return element;
}
