// A plain link cannot carry the API key, so each file is fetched and then saved.
import type { Solve } from '../../sdk/index.js';
import { client, dataOf } from '../api/client.js';
import { hasPoint } from '../api/follow.js';
import { Activity } from '../ui/activity.js';
import { div, el } from '../ui/dom.js';
import { button, card } from '../ui/parts.js';

const KEEP_BLOB_MS = 60_000;

export function save(name: string, blob: Blob): void {
  const href = URL.createObjectURL(blob);
  el('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_BLOB_MS);
}

export class Downloads {
  readonly element: HTMLElement;
  private readonly activity = new Activity();
  private readonly solution: HTMLElement;
  private readonly result: HTMLElement;

  constructor(private readonly id: string) {
    const { api } = client;
    const options = { params: { path: { id } }, parseAs: 'blob' } as const;
    const asCsv = { ...options, headers: { Accept: 'text/csv' } };
    this.solution = this.button('Solution', 'csv', () => dataOf(api.GET('/v1/solves/{id}/solution', asCsv)));
    this.result = this.button('Result', 'json', () => dataOf(api.GET('/v1/solves/{id}', options)));
    const trace = this.button('Trace', 'csv', () => dataOf(api.GET('/v1/solves/{id}/trace', asCsv)));
    const problem = this.button('Problem', 'json', () => dataOf(api.GET('/v1/solves/{id}/problem', options)));
    this.element = card(
      'Download',
      div('row', this.solution, trace, this.result, problem),
      this.activity.element,
    );
  }

  show({ result }: Solve): void {
    this.result.hidden = !result;
    this.solution.hidden = !result || !hasPoint(result);
  }

  private button(what: string, ending: string, read: () => Promise<Blob>): HTMLElement {
    const download = async () => save(`${what.toLowerCase()}-${this.id}.${ending}`, await read());
    return button(`${what} (${ending.toUpperCase()})`, () => this.activity.run('Fetching…', download));
  }
}
