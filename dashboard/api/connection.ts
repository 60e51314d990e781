// The banner that says when the service is away.
import { existing, setText } from '../ui/dom.js';

const PROBE_MS = 2000;
const UNREACHABLE = 'The service cannot be reached. Trying again…';
const NOT_READY = 'The service is not ready just now. Trying again…';

let probe: ReturnType<typeof setTimeout> | undefined;

/** `fetch`, keeping the banner true. */
export async function watchedFetch(request: Request): Promise<Response> {
  try {
    const response = await fetch(request);
    report(response.status === 503 ? NOT_READY : [502, 504].includes(response.status) ? UNREACHABLE : '');
    return response;
  } catch (error) {
    if (!request.signal.aborted) report(UNREACHABLE);
    throw error;
  }
}

function report(trouble: string): void {
  setText(existing('#connection'), trouble);
  clearTimeout(probe);
  if (trouble) probe = setTimeout(() => watchedFetch(new Request('readyz')).catch(() => {}), PROBE_MS);
}
