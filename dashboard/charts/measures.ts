// What can be plotted from a trace, and against what.
import type { TraceEntry } from '../../sdk/index.js';
import type { Followed } from '../api/follow.js';
import { formatCount, formatNumber, formatSeconds } from '../ui/format.js';
import type { HorizontalAxis } from './line-chart.js';
import { extent, type Values } from './scales.js';

export interface Measure {
  title: string;
  meaning: string;
  /** `either` is logarithmic where the values allow it and span enough to need it. */
  scale: 'log' | 'linear' | 'either';
  values(trace: Followed, all: Followed[]): (number | null)[];
}

const lastObjective = ({ solve, entries }: Followed) =>
  solve.result?.objective ?? entries.findLast(({ objective }) => objective !== null)?.objective ?? null;

/** A difference suits a log scale whatever the objective's sign. Its 0 means arrival only at an optimum. */
function differences({ entries, solve }: Followed, reference: number | null): (number | null)[] {
  const hasArrived = solve.result?.outcome === 'optimal';
  return entries.map(({ objective }) => {
    if (objective === null || reference === null) return null;
    return objective === reference && !hasArrived ? null : Math.abs(objective - reference);
  });
}

export const MEASURES = {
  remaining: {
    title: 'Objective: still to go',
    meaning: 'How far the objective was from its last value.',
    scale: 'log',
    values: (trace) => differences(trace, lastObjective(trace)),
  },
  behind: {
    title: 'Objective: behind the best',
    meaning: 'How far it was from the lowest that these solves ended on. For solves of the same problem.',
    scale: 'log',
    values: (trace, all) => differences(trace, extent([all.map(lastObjective)])?.[0] ?? null),
  },
  objective: {
    title: 'Objective: value',
    meaning: 'The quantity that is being minimised or maximised.',
    scale: 'either',
    values: ({ entries }) => entries.map(({ objective }) => objective),
  },
  residual: {
    title: 'Residual',
    meaning: 'How far a downhill step would still move the point.',
    scale: 'log',
    values: ({ entries }) => entries.map(({ residual }) => residual),
  },
  distance: {
    title: 'Distance',
    meaning: 'From the point given as nearestTo, where the method reports it.',
    scale: 'linear',
    values: ({ entries }) => entries.map(({ distance }) => distance ?? null),
  },
} satisfies Record<string, Measure>;

export type MeasureName = keyof typeof MEASURES;

export function isLogarithmic({ scale }: Measure, lists: Values[]): boolean {
  if (scale !== 'either') return scale === 'log';
  const [least, greatest] = extent(lists) ?? [0, 0];
  return least >= 0 && greatest > 10 * least;
}

export interface TraceAxis extends HorizontalAxis {
  position(entry: TraceEntry): number;
}

/** On the logarithmic axis, iteration 0 stands where ½ would. */
const iterationAt = (power: number) => (power < 0 ? 0 : Math.round(10 ** power));

export const AXES = {
  iterations: {
    title: 'Iteration',
    hasWholeTicks: true,
    position: ({ iteration }) => iteration,
    tickLabel: formatCount,
    describe: formatCount,
  },
  logIterations: {
    title: 'Iteration (log)',
    hasWholeTicks: true,
    position: ({ iteration }) => Math.log10(Math.max(0.5, iteration)),
    tickLabel: (power) => formatCount(iterationAt(power)),
    describe: (power) => formatCount(iterationAt(power)),
  },
  seconds: {
    title: 'Seconds',
    hasWholeTicks: false,
    position: ({ seconds }) => seconds,
    tickLabel: (seconds) => formatNumber(seconds),
    describe: formatSeconds,
  },
} satisfies Record<string, TraceAxis>;

/** Never falling, although a resumed solve's clock goes back to its checkpoint. */
export function positions(entries: TraceEntry[], axis: TraceAxis): number[] {
  let furthest = -Infinity;
  return entries.map((entry) => (furthest = Math.max(furthest, axis.position(entry))));
}
