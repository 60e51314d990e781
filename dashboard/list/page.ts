import type { Solve } from '../../sdk/index.js';
import { pause } from '../../sdk/retry.js';
import { client, dataOf, patiently } from '../api/client.js';
import { hasEnded } from '../api/follow.js';
import { address, type Page, remember, type Visit } from '../navigation.js';
import { Activity } from '../ui/activity.js';
import { div, el, fill, newId, setText } from '../ui/dom.js';
import { Field, select } from '../ui/fields.js';
import { button, form, heading, hint, setAvailable } from '../ui/parts.js';
import { SolveTable } from './rows.js';
import { Selection } from './selection.js';

const PAGE_SIZE = 20;
const REFRESH_MS = { busy: 1000, idle: 3000 };

const STATUSES: Record<Solve['status'] | '', string> = {
  '': 'Any',
  queued: 'Queued',
  running: 'Running',
  completed: 'Completed',
  cancelled: 'Cancelled',
  failed: 'Failed',
};

const welcome = () =>
  div(
    'welcome',
    el('h2', {}, 'No solves yet'),
    el('p', {}, 'Nearpoint finds the numbers that fit your data best, within the limits that you set.'),
    div(
      'row',
      el('a', { className: 'button primary', href: address('fit') }, 'Fit a spreadsheet'),
      el('a', { className: 'button', href: address('editor') }, 'Run an example'),
    ),
  );

class SolveList {
  private readonly status = select(STATUSES);
  private readonly label = el('input', { type: 'search', placeholder: 'The whole label' });
  private readonly knownLabels = el('datalist', { id: newId() });
  private readonly selection = new Selection();
  private readonly table = new SolveTable('Compare', this.selection.tickBox);
  private readonly activity = new Activity();
  private readonly empty = el('div', { role: 'status' });
  private readonly pageNumber = el('span', { className: 'hint', role: 'status' });
  private readonly newer = button(
    'Newer',
    () => this.cursors.length > 0 && this.open(this.cursors.slice(0, -1)),
  );
  private readonly older = button('Older', () => this.next && this.open([...this.cursors, this.next]));
  private readonly pager = div('row end', this.pageNumber, this.newer, this.older);
  private readonly filters = form(
    () => this.open([]),
    new Field('Status', this.status).element,
    new Field('Label', this.label).element,
    this.knownLabels,
  );
  private readonly toolbar = div('toolbar', this.filters, this.selection.element);
  readonly element = div(
    'card',
    this.toolbar,
    this.activity.element,
    this.table.element,
    this.empty,
    this.pager,
  );

  /** The cursor of each page after the first, up to this one. */
  private cursors: string[] = [];
  private next: string | null = null;
  private watching = new AbortController();

  constructor({ query, signal }: Visit) {
    const status = query.get('status') ?? '';
    if (Object.hasOwn(STATUSES, status)) Object.assign(this.status, { value: status });
    this.label.value = query.get('label') ?? '';
    this.label.setAttribute('list', this.knownLabels.id);
    this.filters.addEventListener('input', () => this.open([]));
    this.pager.hidden = true;
    signal.addEventListener('abort', () => this.watching.abort());
    this.open(query.get('pages')?.split(',') ?? []);
  }

  private open(cursors: string[]): void {
    this.cursors = cursors;
    this.next = null;
    remember(address('', { status: this.status.value, label: this.label.value, pages: cursors.join(',') }));
    this.watching.abort();
    this.watching = new AbortController();
    this.activity.clear();
    this.watch(this.watching.signal).catch(this.activity.fail);
  }

  private async watch(signal: AbortSignal): Promise<void> {
    for (let isFirst = true; ; isFirst = false) {
      const solves = isFirst || !document.hidden ? await this.refresh(signal) : [];
      await pause(solves.every(hasEnded) ? REFRESH_MS.idle : REFRESH_MS.busy, signal);
    }
  }

  /** The service may give a short page that is not the last, so this reads on until the page is full. */
  private async refresh(signal: AbortSignal): Promise<Solve[]> {
    const filters = { status: this.status.value || undefined, label: this.label.value || undefined };
    const solves: Solve[] = [];
    let cursor = this.cursors.at(-1);
    do {
      const query = { ...filters, cursor, limit: PAGE_SIZE - solves.length };
      const page = await patiently(
        () => dataOf(client.api.GET('/v1/solves', { params: { query }, signal })),
        signal,
      );
      solves.push(...page.items);
      cursor = page.next ?? undefined;
    } while (cursor && solves.length < PAGE_SIZE);
    this.next = cursor ?? null;
    this.show(solves, Boolean(filters.status ?? filters.label ?? this.cursors[0]));
    return solves;
  }

  private show(solves: Solve[], isNarrowed: boolean): void {
    this.table.show(solves);
    const absence = solves.length === 0 && (isNarrowed ? hint('No solve matches.') : welcome());
    if (!absence || absence.textContent !== this.empty.textContent) fill(this.empty, absence);
    this.toolbar.hidden = solves.length === 0 && !isNarrowed && !this.toolbar.matches(':focus-within');
    this.pager.hidden = this.cursors.length === 0 && !this.next;
    setText(this.pageNumber, `Page ${this.cursors.length + 1}`);
    setAvailable(this.newer, this.cursors.length > 0);
    setAvailable(this.older, this.next !== null);
    if (this.label.value || document.activeElement === this.label) return;
    const labels = new Set(solves.flatMap(({ label }) => label ?? []));
    fill(this.knownLabels, ...Array.from(labels, (value) => el('option', { value })));
  }
}

export const listPage: Page = (visit) => [heading('Solves'), new SolveList(visit).element];
