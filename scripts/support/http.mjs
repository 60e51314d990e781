// A lean HTTP client, so that load runs measure the service and not fetch.
import { Agent, request } from 'node:http';

const agent = new Agent({ keepAlive: true, noDelay: true });

/** Resolves with { status, headers, text }. A body that is not text or bytes is sent as JSON. */
export function send(method, url, body, headers = {}) {
  const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
  return new Promise((resolve, reject) => {
    const outgoing = request(url, { method, agent, headers }, (reply) => {
      const pieces = [];
      reply.on('data', (piece) => pieces.push(piece)).on('error', reject);
      reply.on('end', () =>
        resolve({ status: reply.statusCode, headers: reply.headers, text: String(Buffer.concat(pieces)) }),
      );
    });
    outgoing.on('error', reject).end(isRaw ? body : JSON.stringify(body));
  });
}

/** The JSON of a reply that must succeed. */
export async function call(method, url, body, headers) {
  const { status, text } = await send(method, url, body, headers);
  if (status >= 300) throw new Error(`${method} ${url} gave ${status}: ${text.slice(0, 300)}`);
  return text ? JSON.parse(text) : null;
}

/** Runs work(0) … work(count − 1), `width` at a time. */
export async function inParallel(count, width, work) {
  let next = 0;
  const lane = async () => {
    while (next < count) await work(next++);
  };
  await Promise.all(Array.from({ length: width }, lane));
}
