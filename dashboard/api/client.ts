// The SDK's client, with the key and the connection banner.
import { ApiError, ConnectionError, type DatasetOptions, Nearpoint } from '../../sdk/index.js';
import { pause } from '../../sdk/retry.js';
import { shortened } from '../ui/format.js';
import { watchedFetch } from './connection.js';
import { apiKey, askForKey } from './key.js';

const RETRY_MS = 2000;
const LONGEST_FILE_NAME = 200;

async function fetchWithKey(request: Request): Promise<Response> {
  for (;;) {
    const attempt = request.clone();
    if (apiKey()) attempt.headers.set('Authorization', `Bearer ${apiKey()}`);
    const response = await watchedFetch(attempt);
    if (response.status !== 401 || !(await askForKey(true))) return response;
  }
}

/** The address is the page's own, so the dashboard also works under a proxy's path prefix. */
export const client = new Nearpoint({
  url: new URL('.', location.href).href,
  retries: 1,
  fetch: fetchWithKey,
});

/** The data of a call to `client.api`, or an `ApiError`. */
export async function dataOf<Data>(call: Promise<{ data?: Data; error?: unknown; response: Response }>) {
  const { data, error, response } = await call;
  if (!response.ok) throw new ApiError(response, error);
  return data as Data;
}

export const upload = (file: File, options: DatasetOptions = {}) =>
  client.uploadDataset(file, { ...options, name: shortened(file.name, LONGEST_FILE_NAME) });

/** The types want a problem, but the text goes as it was written, so that errors are about what the user sees. */
const asText = (text: string) => ({ body: { objective: [] }, bodySerializer: () => text });

export const postText = {
  solve: (text: string) =>
    dataOf(client.api.POST('/v1/solves', { ...asText(text), params: { query: { x: false } } })),
  validate: (text: string, lowered = false) =>
    dataOf(client.api.POST('/v1/validate', { ...asText(text), params: { query: { lowered } } })),
};

/** Repeats a read until the service is back. The banner explains the wait. */
export async function patiently<Data>(read: () => Promise<Data>, signal: AbortSignal): Promise<Data> {
  for (;;) {
    try {
      return await read();
    } catch (error) {
      const isPassing = error instanceof ApiError && [429, 502, 503, 504].includes(error.status);
      if (!isPassing && !(error instanceof ConnectionError)) throw error;
      await pause(RETRY_MS, signal);
    }
  }
}

export const isAbort = (error: unknown) => error instanceof DOMException && error.name === 'AbortError';

export function explain(error: unknown): string {
  if (error instanceof ConnectionError) return 'The service cannot be reached. Try again when it is back.';
  if (error instanceof ApiError && error.status === 401)
    return 'This service needs a key. Choose “API key” above.';
  return error instanceof Error ? error.message : String(error);
}
