// Why a problem has no answer.
import type { Result } from '../../sdk/index.js';
import { type Child, div, el } from '../ui/dom.js';
import { counted, formatCount, formatNumber } from '../ui/format.js';
import { card, cell, hint, table } from '../ui/parts.js';
import { namedViews } from './named-values.js';
import { solutionCard } from './solution.js';

type Certificate = NonNullable<Result['certificate']>;
type Row = NonNullable<Certificate['conflict']>[number];
type Violation = NonNullable<Certificate['relaxed']>['violations'][number];

const MOST_ROWS = 100;

const nameOf = ({ name, constraint, row }: Row | Violation) =>
  el('bdi', {}, name ?? `/constraints/${constraint}, row ${row}`);

const rest = ({ length }: unknown[]) =>
  length > MOST_ROWS && hint(`${formatCount(length - MOST_ROWS)} more are in the result’s JSON.`);

function conflictCard(conflict: Row[]): HTMLElement {
  const items = conflict
    .slice(0, MOST_ROWS)
    .map((row) =>
      el(
        'li',
        {},
        nameOf(row),
        ' ',
        el('span', { className: 'hint' }, `${row.side} limit ${formatNumber(row.limit)}`),
      ),
    );
  const lead =
    conflict.length > 1
      ? `These ${counted(conflict.length, 'row')} cannot all hold. Loosen or remove one.`
      : 'This row cannot hold.';
  return card(
    'Conflict',
    el('p', {}, lead),
    el('ul', { className: 'conflict', ariaLabel: 'Rows in conflict' }, ...items),
    rest(conflict),
  );
}

function violationsCard(violations: Violation[]): HTMLElement {
  const rows = violations
    .toSorted((a, b) => Math.abs(b.violation) - Math.abs(a.violation))
    .slice(0, MOST_ROWS)
    .map((row) =>
      el('tr', {}, el('th', { scope: 'row' }, nameOf(row)), cell('number', formatNumber(row.violation))),
    );
  const list = table('Violations', [['Row'], ['Missed by', 'number']], el('tbody', {}, ...rows));
  return card(
    'What has to give',
    hint('The rows that the point below misses.'),
    div('values', list),
    rest(violations),
  );
}

export function certificateCards({ certificate, variables, outcome }: Result, signal: AbortSignal): Child[] {
  const { conflict, relaxed, point, ray, values } = certificate ?? {};
  const vector = (title: string, x?: number[], named?: Record<string, unknown>) =>
    named
      ? card(title, ...namedViews(named, variables ?? [], signal))
      : x && solutionCard({ x, names: variables ?? null }, signal, title);
  return [
    conflict?.length ? conflictCard(conflict) : null,
    relaxed && violationsCard(relaxed.violations),
    vector('The point that misses least', relaxed?.x, values?.relaxed),
    outcome === 'infeasible' &&
      conflict &&
      !relaxed &&
      hint('With "relax": true, the result also has the point that misses the rows least.'),
    vector('A direction in which it improves without end', ray, values?.ray),
    vector('A feasible point to go from', point, values?.point),
  ];
}
