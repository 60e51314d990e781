import { Readable } from 'node:stream';
import { z } from 'zod';
import { traceCsv } from '../jobs/intake/csv.js';
import { Refusal } from '../jobs/refusal.js';
import { hasEnded, type Solve } from '../jobs/store/records.js';
import type { Store } from '../jobs/store/store.js';
import type { App, Context } from './context.js';
import { SOLVE_OPERATIONS as OPERATIONS } from './openapi/solve-operations.js';
import { idParameter, integer } from './parameters.js';
import { prefersCsv, sendCsv } from './replies.js';
import type { Wait } from './waits.js';

/** More than a thinned trace holds. */
const WHOLE_TRACE = 10_000;
const KEEP_ALIVE_MS = 15_000;

const cursor = integer(-1, Number.MAX_SAFE_INTEGER);
const after = cursor
  .default(-1)
  .describe('Only entries whose iteration is above this: the `next` of a page.');
const traceQuery = z.object({
  after,
  limit: integer(1, WHOLE_TRACE).default(WHOLE_TRACE).describe('The most entries to give.'),
  format: z.enum(['json', 'csv']).optional().describe('Overrides `Accept`.'),
});
const eventHeaders = z.looseObject({
  'last-event-id': cursor.optional().describe('The id of the last event received. Overrides `after`.'),
});

const event = (name: string, data: object, id?: number) =>
  `event: ${name}\n${id === undefined ? '' : `id: ${id}\n`}data: ${JSON.stringify(data)}\n\n`;

/** One past the last iteration. A client that comes back with it has had everything. */
const lastEventId = (solve: Solve) => (solve.progress?.iteration ?? -1) + 1;

/** Ends early when the solve is deleted or Redis is away; the client then learns why as it reconnects. */
async function* events({ solves, traces }: Store, tenant: string, first: Solve, after: number, wait: Wait) {
  const { id } = first;
  let { status } = first;
  let sentAt = performance.now();
  yield `retry: 1000\n\n${hasEnded(status) ? '' : event('status', first)}`;
  try {
    do {
      const page = await traces.read(tenant, id, after, WHOLE_TRACE);
      let text = '';
      if (page.status !== status && !hasEnded(page.status)) {
        const { solve } = await solves.get(tenant, id);
        if (!hasEnded(solve.status)) text += event('status', solve);
      }
      ({ status, next: after } = page);
      for (const entry of page.entries) text += event('trace', entry, entry.iteration);
      if (page.done) {
        const { solve } = await solves.get(tenant, id);
        yield text + event('status', solve, lastEventId(solve));
        return;
      }
      if (text || performance.now() - sentAt > KEEP_ALIVE_MS) {
        yield text || ': waiting\n\n';
        sentAt = performance.now();
      }
      await wait.next();
    } while (!wait.isOver);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
}

export function traceRoutes(app: App, { store, waits }: Context): void {
  app.get(
    '/solves/:id/trace',
    { schema: { params: idParameter, querystring: traceQuery }, config: OPERATIONS.getTrace },
    async (request, reply) => {
      const { tenant, params, query } = request;
      const page = await store.traces.read(tenant, params.id, query.after, query.limit);
      if (query.format ? query.format === 'json' : !prefersCsv(request)) return page;
      return sendCsv(reply, `trace-${params.id}.csv`, traceCsv(page.entries));
    },
  );

  app.get(
    '/solves/:id/events',
    {
      schema: { params: idParameter, querystring: z.object({ after }), headers: eventHeaders },
      config: OPERATIONS.streamEvents,
      exposeHeadRoute: false,
    },
    async ({ tenant, params: { id }, query, headers }, reply) => {
      const wait = waits.open(reply, id, Infinity, ['changed', 'ended']);
      const { solve } = await store.solves.get(tenant, id);
      const resumed = headers['last-event-id'];
      // 204 is what tells an EventSource to stop reconnecting.
      if (hasEnded(solve.status) && resumed === lastEventId(solve)) return reply.code(204).send();
      const stream = events(store, tenant, solve, resumed ?? query.after, wait);
      reply.type('text/event-stream; charset=utf-8').header('x-accel-buffering', 'no');
      return reply.send(Readable.from(stream, { objectMode: false }));
    },
  );
}
