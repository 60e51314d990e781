import type { TraceEntry } from '../../sdk/index.js';
import { el } from '../ui/dom.js';
import { counted } from '../ui/format.js';
import { bandColour, swatch } from './line-chart.js';

/** A run of steps in one phase, from the entry that it set out from to the last that it made. */
export interface Stretch {
  phase: string;
  colour: string;
  from: number;
  to: number;
}

export function stretchesOf(entries: TraceEntry[]): Stretch[] {
  const phases: string[] = [];
  const stretches: Stretch[] = [];
  for (let to = 1; to < entries.length; to++) {
    const { phase } = entries[to];
    if (!phase) continue;
    if (!phases.includes(phase)) phases.push(phase);
    const last = stretches.at(-1);
    if (last?.phase === phase) last.to = to;
    else stretches.push({ phase, colour: bandColour(phases.indexOf(phase)), from: to - 1, to });
  }
  return stretches;
}

/** An item for each phase, with the iterations spent in it. */
export function phaseKey(stretches: Stretch[], entries: TraceEntry[]): HTMLElement[] {
  const totals = new Map<string, { colour: string; iterations: number }>();
  for (const { phase, colour, from, to } of stretches) {
    const iterations = (totals.get(phase)?.iterations ?? 0) + entries[to].iteration - entries[from].iteration;
    totals.set(phase, { colour, iterations });
  }
  return Array.from(totals, ([phase, { colour, iterations }]) =>
    el('li', {}, swatch(colour), `${phase} phase: ${counted(iterations, 'iteration')}`),
  );
}
