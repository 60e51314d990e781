import type { Result, Solve } from '../../sdk/index.js';
import { type Child, div, el, fill } from '../ui/dom.js';
import { formatBound, formatCount, formatNumber, formatSeconds, sentence } from '../ui/format.js';
import { card, hint } from '../ui/parts.js';
import { figuresOf, verdictOf, warningNotices } from '../wording.js';

export const figure = (name: string, value: string, meaning = '') =>
  div('', el('dt', {}, name), el('dd', {}, el('strong', {}, value), hint(meaning)));

/** Above this share of the objective, and above rounding, a gap says less than `optimal` does. */
const LOOSE = { relative: 1e-4, absolute: 1e-9 };

function gapFigure({ gap, objective, outcome }: Result): HTMLElement {
  if (gap === null) return figure('Gap', 'not known', 'No bound was proven for this problem');
  const isLoose =
    outcome === 'optimal' && gap > Math.max(LOOSE.relative * Math.abs(objective ?? 0), LOOSE.absolute);
  const meaning = isLoose
    ? 'Only a rough bound; other checks showed the optimum'
    : 'No answer is better by more than this';
  return figure('Gap', `≤ ${formatBound(gap, 'upper')}`, meaning);
}

function distanceFigure({ distance, distanceLowerBound: bound }: Result): Child {
  const floor = bound === null ? '' : `; no best answer is nearer than ${formatBound(bound, 'lower')}`;
  return distance !== null && figure('Distance', formatNumber(distance), `From the given point${floor}`);
}

function resultFigures(result: Result): Child[] {
  const { infeasibility } = result;
  return [
    gapFigure(result),
    distanceFigure(result),
    Boolean(infeasibility) &&
      figure('Violation', formatNumber(infeasibility, 2), 'How far outside the constraints'),
  ];
}

function figures(solve: Solve): Child[] {
  const { objective, iterations, seconds } = figuresOf(solve);
  if (iterations === undefined) return [];
  const hasValue = typeof objective === 'number';
  return [
    hasValue && figure('Objective', formatNumber(objective), 'Such as a fit’s error, a cost or a profit'),
    ...(hasValue && solve.result ? resultFigures(solve.result) : []),
    figure('Iterations', formatCount(iterations)),
    figure('Time', formatSeconds(seconds)),
  ];
}

function verdict(solve: Solve): Child[] {
  const { headline, advice } = verdictOf(solve);
  const { result, error } = solve;
  const message = result?.message ?? error?.message;
  return [
    el('h2', {}, headline),
    advice && el('p', {}, advice),
    message && hint(message),
    ...warningNotices(result?.warnings ?? []),
  ];
}

/** The state in words, which a screen reader hears as it changes, and the figures, which it does not. */
export class Outcome {
  private readonly words = el('div', { role: 'status' });
  private readonly figures = el('dl', { className: 'figures' });
  private status?: Solve['status'];
  readonly element = el('section', { ariaLabel: 'Outcome' }, this.words, this.figures);

  show(solve: Solve): void {
    this.element.className = `card outcome ${verdictOf(solve).tone}`;
    if (solve.status !== this.status) fill(this.words, ...verdict(solve));
    this.status = solve.status;
    fill(this.figures, ...figures(solve));
  }
}

export function planCard({ plan, evaluations }: Result): HTMLElement {
  const counts = Object.entries(evaluations).map(([name, count]) => `${name} ${formatCount(count)}`);
  return card(
    'How it was solved',
    el('p', {}, el('strong', {}, `${plan.method}: `), sentence(plan.reason)),
    el('ol', {}, ...plan.steps.map((step) => el('li', {}, step))),
    hint(`Evaluations: ${counts.join(', ')}.`),
  );
}
