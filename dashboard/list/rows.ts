import type { Solve } from '../../sdk/index.js';
import { solveAddress } from '../navigation.js';
import { type Child, el, fill, setText } from '../ui/dom.js';
import { counted, formatCount, formatNumber, formatSeconds, formatTime } from '../ui/format.js';
import { cell, hint, offscreen, table } from '../ui/parts.js';
import { badge, figuresOf, nameOf } from '../wording.js';

/** A row is updated in place, so that a refresh does not take the focus from it. */
class Row {
  readonly element: HTMLElement;
  private readonly state = cell('');
  private readonly objective = cell('number wide');
  private readonly iterations = cell('number wide');
  private readonly time = cell('number wide');

  constructor(solve: Solve, lead: Child) {
    const link = el('a', { href: solveAddress(solve.id) }, el('bdi', {}, nameOf(solve)));
    const details = ` · ${counted(solve.dimension, 'variable')} · ${solve.method}`;
    const about = hint(formatTime(solve.createdAt), el('span', { className: 'wide' }, details));
    const name = el('th', { scope: 'row', className: 'name' }, link, about);
    this.element = el(
      'tr',
      {},
      cell('lead', lead),
      name,
      this.state,
      this.objective,
      this.iterations,
      this.time,
    );
  }

  update(solve: Solve): void {
    const { objective, iterations, seconds } = figuresOf(solve);
    const state = badge(solve);
    if (state.textContent !== this.state.textContent) fill(this.state, state);
    setText(this.objective, formatNumber(objective));
    setText(this.iterations, iterations === undefined ? '–' : formatCount(iterations));
    setText(this.time, formatSeconds(seconds));
  }
}

export class SolveTable {
  private readonly body = el('tbody');
  private rows = new Map<string, Row>();
  readonly element: HTMLElement;

  /** `lead` fills the first cell of a row, under the title `leadTitle`. */
  constructor(
    leadTitle: string,
    private readonly lead: (solve: Solve) => Child,
  ) {
    const figures = ['Objective', 'Iterations', 'Time'].map((title): [string, string] => [
      title,
      'number wide',
    ]);
    this.element = table(
      'Solves',
      [[offscreen(leadTitle), 'lead'], ['Solve'], ['State'], ...figures],
      this.body,
    );
    this.element.hidden = true;
  }

  show(solves: Solve[]): void {
    const before = this.rows;
    this.rows = new Map();
    for (const solve of solves) {
      const row = before.get(solve.id) ?? new Row(solve, this.lead(solve));
      row.update(solve);
      this.rows.set(solve.id, row);
    }
    for (const [id, { element }] of before) if (!this.rows.has(id)) element.remove();
    for (const [place, { element }] of [...this.rows.values()].entries()) {
      const occupant = this.body.children.item(place);
      if (occupant !== element) this.body.insertBefore(element, occupant);
    }
    this.element.hidden = solves.length === 0;
  }
}
