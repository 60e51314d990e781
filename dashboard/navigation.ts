// Addresses live in the fragment, #/section/id?query, so the service serves one page.

export interface Visit {
  id: string;
  query: URLSearchParams;
  /** Aborted when the user leaves the page. */
  signal: AbortSignal;
}

export type Page = (visit: Visit) => Node[];

export function currentAddress() {
  const [path, ...query] = location.hash.split('?');
  const [, section = '', id = ''] = path.split('/');
  return { section, id, query: new URLSearchParams(query.join('?')) };
}

export function address(path: string, query: Record<string, string> = {}): string {
  const text = new URLSearchParams(Object.entries(query).filter(([, value]) => value)).toString();
  return `#/${path}${text && `?${text}`}`;
}

export const solveAddress = (id: string) => address(`solves/${id}`);

export function go(to: string): void {
  location.hash = to;
}

/** Records a page's state for reloads and links, without showing the page anew. */
export function remember(to: string): void {
  history.replaceState(null, '', to);
}
