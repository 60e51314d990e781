import { ConnectionError } from './errors.js';

export type Fetch = (request: Request) => Promise<Response>;

const FIRST_DELAY_MS = 250;
const LONGEST_BACKOFF_MS = 8000;
/** A server that asks for a longer pause gets its refusal passed on to the caller. */
const LONGEST_RETRY_AFTER_MS = 60_000;

/** The server turned the request away, so it had no effect. */
const TURNED_AWAY = [429, 503];
/** A gateway lost the reply, so the request may have had its effect. */
const REPLY_LOST = [502, 504];

/** Is sending this twice the same as sending it once? */
function isRepeatable({ method, headers, url }: Request): boolean {
  return (
    method !== 'POST' ||
    headers.has('Idempotency-Key') ||
    /\/(cancel|validate|convert)$/.test(new URL(url).pathname)
  );
}

export function withRetries(fetch: Fetch, retries: number): Fetch {
  return async (request) => {
    for (let attempt = 0; ; attempt++) {
      const isLast = attempt >= retries;
      let delay = Math.min(LONGEST_BACKOFF_MS, FIRST_DELAY_MS * 2 ** attempt) * (0.5 + Math.random() / 2);
      try {
        const response = await fetch(isLast ? request : request.clone());
        const { status } = response;
        const asked = retryAfterMs(response);
        const mayRetry =
          TURNED_AWAY.includes(status) || (REPLY_LOST.includes(status) && isRepeatable(request));
        if (isLast || !mayRetry || asked > LONGEST_RETRY_AFTER_MS) return response;
        await response.body?.cancel();
        delay = Math.max(delay, asked);
      } catch (error) {
        request.signal.throwIfAborted();
        if (isLast || !isRepeatable(request)) throw unreachable(request, error);
      }
      await pause(delay, request.signal);
    }
  };
}

function retryAfterMs({ headers }: Response): number {
  const value = headers.get('Retry-After') ?? '';
  return (/^\d+$/.test(value) ? 1000 * Number(value) : Date.parse(value) - Date.now()) || 0;
}

function unreachable({ url }: Request, cause: unknown): ConnectionError {
  const { message, cause: inner } = Object(cause) as Error;
  const reason = (inner as Error | undefined)?.message || message;
  return new ConnectionError(`No answer from ${new URL(url).origin}: ${reason}`, { cause });
}

export function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  signal?.throwIfAborted();
  return new Promise((resolve, reject) => {
    const abort = () => {
      clearTimeout(timer);
      reject(signal?.reason);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener('abort', abort);
      resolve();
    }, milliseconds);
    signal?.addEventListener('abort', abort, { once: true });
  });
}
