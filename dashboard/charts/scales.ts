// Values are mapped to small plot coordinates here, so that uPlot meets only tame linear axes,
// whether the data span 1e-300 to 1e300, are all equal, or reach 0 on a logarithmic axis.
import { formatNumber } from '../ui/format.js';

export type Values = ArrayLike<number | null>;

export interface Scale {
  toPlot(value: number): number;
  fromPlot(coordinate: number): number;
  range: [number, number];
  /** In plot coordinates. Absent where uPlot's own will do. */
  ticks?: number[];
  tickLabel(coordinate: number): string;
}

const MOST_TICKS = 6;

/** The least and greatest of the values above `floor`, or null if there are none. */
export function extent(lists: Values[], floor = -Infinity): [number, number] | null {
  let [least, greatest] = [Infinity, -Infinity];
  for (const values of lists) {
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (value === null || !(value > floor) || value === Infinity) continue;
      if (value < least) least = value;
      if (value > greatest) greatest = value;
    }
  }
  return least <= greatest ? [least, greatest] : null;
}

export function linearScale(lists: Values[]): Scale {
  const [least, greatest] = extent(lists) ?? [0, 1];
  const size = Math.max(-least, greatest);
  const unit = size < 1e-300 ? 1 : 10 ** Math.floor(Math.log10(size));
  const [low, high] = [least / unit, greatest / unit];
  const margin = high - low < 1e-12 ? 1 : Math.max(0.05 * (high - low), 1e-5);
  return {
    toPlot: (value) => value / unit,
    fromPlot: (coordinate) => coordinate * unit,
    range: [low - margin, high + margin],
    tickLabel: (coordinate) => formatNumber(coordinate * unit, 7),
  };
}

/** Exact zeros get a line of their own, one tick below the rest. */
export function logScale(lists: Values[]): Scale {
  const [least, greatest] = (extent(lists, 0) ?? [1, 1]).map(Math.log10);
  const step = Math.max(1, Math.ceil((greatest - least) / (MOST_TICKS - 1)));
  const lowest = step * Math.floor(least / step);
  const highest = Math.max(Math.ceil(greatest), lowest + step);
  const zero = lowest - step;
  const bottom = extent(lists)?.[0] === 0 ? zero : lowest;
  return {
    toPlot: (value) => (value > 0 ? Math.log10(value) : zero),
    fromPlot: (coordinate) => (coordinate === zero ? 0 : 10 ** coordinate),
    range: [bottom - step / 8, highest + step / 8],
    ticks: Array.from({ length: Math.floor((highest - bottom) / step) + 1 }, (_, k) => bottom + k * step),
    tickLabel: (power) =>
      power === zero
        ? '0'
        : power === 0 || (lowest >= -3 && highest <= 4)
          ? formatNumber(10 ** power)
          : `1e${power}`,
  };
}
