import type { components, Result, Solve, TraceEntry } from '../../sdk/index.js';
import { pause } from '../../sdk/retry.js';
import { client, dataOf, patiently } from './client.js';

const POLL_MS = 300;

/** The trace route's reply, unless CSV is asked for. */
type TracePage = components['schemas']['TracePage'];

/** A solve, without its vectors, and its trace so far. */
export interface Followed {
  solve: Solve;
  entries: TraceEntry[];
}

export const hasEnded = ({ status }: Solve) => status !== 'queued' && status !== 'running';

export const hasPoint = ({ outcome }: Result) => outcome !== 'infeasible' && outcome !== 'unbounded';

/** Yields after every poll until the solve has ended. Polling holds none of the browser's few connections. */
export async function* follow(id: string, signal: AbortSignal): AsyncGenerator<Followed, void> {
  const path = { id };
  const readSolve = () =>
    dataOf(client.api.GET('/v1/solves/{id}', { params: { path, query: { x: false } }, signal }));
  const readTrace = (after?: number) =>
    dataOf(
      client.api.GET('/v1/solves/{id}/trace', { params: { path, query: { after } }, signal }),
    ) as Promise<TracePage>;

  let entries: TraceEntry[] = [];
  for (;;) {
    const solve = await patiently(readSolve, signal);
    const page = await patiently(() => readTrace(entries.at(-1)?.iteration), signal);
    entries = entries.concat(page.entries);
    yield { solve, entries };
    if (hasEnded(solve) && page.done) return;
    if (!page.done) await pause(POLL_MS, signal);
  }
}
