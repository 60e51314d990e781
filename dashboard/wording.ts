// Solves and datasets in plain words.
import type { Dataset, Result, Solve } from '../sdk/index.js';
import { div, el } from './ui/dom.js';
import { counted } from './ui/format.js';
import { notice } from './ui/parts.js';

export interface Verdict {
  /** A word or two, for lists. */
  badge: string;
  tone: 'good' | 'warning' | 'bad' | 'busy' | 'plain';
  headline: string;
  advice?: string;
}

const UNPROVEN = 'The point it reached is kept, but is not shown to be the best.';

const BY_OUTCOME: Record<Result['outcome'], Verdict> = {
  optimal: { badge: 'Optimal', tone: 'good', headline: 'Solved: this is a best possible answer' },
  'iteration-limit': {
    badge: 'Iteration limit',
    tone: 'warning',
    headline: 'It ran out of iterations',
    advice: `${UNPROVEN} To go further, raise stop.maxIterations.`,
  },
  'time-limit': {
    badge: 'Time limit',
    tone: 'warning',
    headline: 'It ran out of time',
    advice: `${UNPROVEN} To go further, raise stop.timeLimitSeconds.`,
  },
  stalled: {
    badge: 'Stalled',
    tone: 'warning',
    headline: 'It could make no more progress',
    advice: UNPROVEN,
  },
  cancelled: { badge: 'Cancelled', tone: 'plain', headline: 'It was cancelled', advice: UNPROVEN },
  infeasible: {
    badge: 'Infeasible',
    tone: 'bad',
    headline: 'No answer: the constraints contradict each other',
    advice: 'Loosen or remove one of them.',
  },
  unbounded: {
    badge: 'Unbounded',
    tone: 'bad',
    headline: 'No answer: the objective can be improved without end',
    advice: 'Add a bound or a penalty.',
  },
};

const BY_STATUS: Record<Solve['status'], Verdict> = {
  queued: { badge: 'Queued', tone: 'plain', headline: 'Waiting for a free worker' },
  running: { badge: 'Running', tone: 'busy', headline: 'Solving…' },
  completed: { badge: 'Completed', tone: 'plain', headline: 'It has ended' },
  cancelled: { badge: 'Cancelled', tone: 'plain', headline: 'It was cancelled before it had a result' },
  failed: { badge: 'Failed', tone: 'bad', headline: 'The service could not carry it out' },
};

export const verdictOf = ({ result, status }: Solve) =>
  result ? BY_OUTCOME[result.outcome] : BY_STATUS[status];

export const nameOf = ({ label, id }: Solve) => label?.trim() || `Solve ${id.slice(-6)}`;

export function badge(solve: Solve): HTMLElement {
  const verdict = verdictOf(solve);
  return el('span', { className: `badge ${verdict.tone}` }, verdict.badge);
}

/** The result's figures, or the latest while there is no result. */
export function figuresOf({ result, progress }: Solve) {
  if (result) return result;
  return { objective: progress?.objective, iterations: progress?.iteration, seconds: progress?.seconds };
}

export const warningNotices = (warnings: string[]) =>
  warnings.map((warning) => notice('warning', el('strong', {}, 'Warning: '), warning));

export function datasetSummary({ name, rows, cols, warnings }: Dataset): HTMLElement {
  const size = `: ${counted(rows, 'row')}, ${counted(cols, 'column')}`;
  return div('', notice('good', el('strong', {}, el('bdi', {}, name)), size), ...warningNotices(warnings));
}
