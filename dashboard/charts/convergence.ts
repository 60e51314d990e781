import type { Followed } from '../api/follow.js';
import { div, el, fill, setText } from '../ui/dom.js';
import { select, titlesOf } from '../ui/fields.js';
import { counted, formatNumber, shortened } from '../ui/format.js';
import { controlledCard, hint } from '../ui/parts.js';
import { nameOf } from '../wording.js';
import { LineChart } from './line-chart.js';
import {
  AXES,
  isLogarithmic,
  type Measure,
  type MeasureName,
  MEASURES,
  positions,
  type TraceAxis,
} from './measures.js';
import { phaseKey, type Stretch, stretchesOf } from './phases.js';

const LONGEST_NAME = 28;
/** Beyond this a trace is thinned, evenly on a log axis, which then becomes the default. */
const LONG_TRACE = 1000;

/** One chart, and the choice of what it shows. */
class Panel {
  readonly element: HTMLElement;
  readonly choice;
  private readonly meaning = hint();
  private readonly chart: LineChart;

  constructor(name: string, isComparison: boolean, first: MeasureName, signal: AbortSignal) {
    this.choice = select(titlesOf(MEASURES), first);
    if (!isComparison) this.choice.querySelector('[value=behind]')?.remove();
    this.choice.ariaLabel = name;
    this.chart = new LineChart(signal);
    this.element = div('panel', this.choice, this.meaning, this.chart.element);
  }

  draw(traces: Followed[], axis: TraceAxis, stretches: Stretch[]): void {
    const measure: Measure = MEASURES[this.choice.value];
    const lines = traces.map((trace) => ({
      name: traces.length > 1 ? shortened(nameOf(trace.solve), LONGEST_NAME) : 'Value',
      x: positions(trace.entries, axis),
      y: measure.values(trace, traces),
    }));
    const summaries = lines.map(({ name, y }) => summary(name, y)).filter(Boolean);
    const isLog = isLogarithmic(
      measure,
      lines.map(({ y }) => y),
    );
    const remark = summaries.length === 0 ? ' Nothing to draw.' : isLog ? ' Log scale.' : '';
    setText(this.meaning, measure.meaning + remark);
    this.chart.draw({
      description: [`${measure.title}.`, ...summaries].join(' '),
      axis,
      lines,
      isLogarithmic: isLog,
      bands: stretches.map(({ from, to, colour }) => ({
        from: lines[0].x[from],
        to: lines[0].x[to],
        colour,
      })),
    });
  }
}

function summary(name: string, values: (number | null)[]): string {
  const known = values.filter((value) => value !== null);
  if (known.length === 0) return '';
  const [first, last] = [known[0], known.at(-1)].map((value) => formatNumber(value, 3));
  return `${name}: ${counted(known.length, 'point')}, from ${first} to ${last}.`;
}

/** Two charts of one trace with its phases, or of several traces. */
export class Convergence {
  readonly element: HTMLElement;
  private readonly axis = select(titlesOf(AXES));
  private readonly phases = el('ul', { className: 'key', ariaLabel: 'Phases' });
  private readonly panels: Panel[];
  private traces: Followed[] = [];
  /** The choices that the user has made. The others follow the traces. */
  private readonly chosen = new Set<EventTarget | null>();

  constructor(isComparison: boolean, signal: AbortSignal) {
    this.panels = [
      new Panel('First plot', isComparison, 'remaining', signal),
      new Panel('Second plot', isComparison, 'residual', signal),
    ];
    this.element = controlledCard(
      'Convergence',
      el('label', { className: 'row' }, 'Against', this.axis),
      div('panels', ...this.panels.map(({ element }) => element)),
      this.phases,
    );
    this.element.hidden = true;
    this.element.addEventListener('change', ({ target }) => {
      this.chosen.add(target);
      this.show(this.traces);
    });
  }

  show(traces: Followed[]): void {
    this.traces = traces;
    this.element.hidden = traces.every(({ entries }) => entries.length < 2);
    if (this.element.hidden) return;
    this.suggestChoices();
    const stretches = traces.length === 1 ? stretchesOf(traces[0].entries) : [];
    for (const panel of this.panels) panel.draw(traces, AXES[this.axis.value], stretches);
    fill(this.phases, ...phaseKey(stretches, traces[0].entries));
  }

  /** Short of an optimum, the distance from the last value would plunge at the end as if it had converged. */
  private suggestChoices(): void {
    const { choice } = this.panels[0];
    const haveArrived = this.traces.every(({ solve }) => solve.result?.outcome === 'optimal');
    const isLong = this.traces.some(({ entries }) => entries.length > LONG_TRACE);
    const suggestions = [
      [choice, haveArrived ? 'remaining' : 'objective'],
      [this.axis, isLong ? 'logIterations' : 'iterations'],
    ] as const;
    for (const [control, value] of suggestions)
      if (!this.chosen.has(control) && control.value !== value) control.value = value;
  }
}
