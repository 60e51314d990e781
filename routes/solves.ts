import { z } from 'zod';
import { notFound, Refusal } from '../jobs/refusal.js';
import { hasEnded, STATUSES } from '../jobs/store/records.js';
import { type FoundSolve, solveFromNotice } from '../jobs/store/solves.js';
import type { App, Context } from './context.js';
import { SOLVE_OPERATIONS as OPERATIONS } from './openapi/solve-operations.js';
import { flag, idempotencyHeader, idParameter, pageParameters, waitParameter } from './parameters.js';
import { loadStored, sendCsv, sendJsonBytes, sendSolve, sizeOfStored } from './replies.js';
import { submit } from './submit.js';

/** A running solve stops within a second, so the reply to a cancel can usually carry its best point. */
export const CANCEL_WAIT_SECONDS = 2;

const withVectors = flag.default(true).describe('`false` leaves out `x`, `multipliers` and `variables`.');
const readQuery = z.object({ wait: waitParameter, x: withVectors });
const listQuery = z.object({
  status: z.enum(STATUSES).optional(),
  label: z.string().optional().describe('Only solves with exactly this label.'),
  ...pageParameters,
});

const isEnded = ({ solve }: FoundSolve) => hasEnded(solve.status);

export function solveRoutes(app: App, context: Context): void {
  const { store, intake, waits } = context;

  app.post(
    '/solves',
    { schema: { querystring: readQuery, headers: idempotencyHeader }, config: OPERATIONS.createSolve },
    async (request, reply) => {
      const { id, solves, wait } = await submit(context, reply, 'prepareSolve', request.query.wait);
      request.made = { solveId: id };
      const read = async () =>
        wait.enclosure
          ? solveFromNotice(id, wait.enclosure, request.query.x)
          : store.solves.get(request.tenant, id, request.query.x);
      const found = await wait.until(
        solves ? { solve: solves[0], vectors: null } : await read(),
        isEnded,
        read,
      );
      reply.code(request.query.wait > 0 && isEnded(found) ? 200 : 202).header('location', `/v1/solves/${id}`);
      return sendSolve(context, reply, found);
    },
  );

  app.get('/solves', { schema: { querystring: listQuery }, config: OPERATIONS.listSolves }, (request) =>
    store.solves.list(request.tenant, request.query),
  );

  app.get(
    '/solves/:id',
    { schema: { params: idParameter, querystring: readQuery }, config: OPERATIONS.getSolve },
    async ({ tenant, params: { id }, query }, reply) => {
      const wait = waits.open(reply, id, query.wait);
      const read = () => store.solves.get(tenant, id, query.x);
      return sendSolve(context, reply, await wait.until(await read(), isEnded, read));
    },
  );

  app.get(
    '/solves/:id/problem',
    { schema: { params: idParameter }, config: OPERATIONS.getProblem },
    async ({ tenant, params: { id } }, reply) => {
      const stored = await store.solves.problem(tenant, id);
      const problem = await loadStored(context, tenant, stored);
      return sendJsonBytes(reply, await intake.run(tenant, 'renderProblem', problem, sizeOfStored(stored)));
    },
  );

  app.get(
    '/solves/:id/solution',
    { schema: { params: idParameter }, config: OPERATIONS.getSolution },
    async ({ tenant, params: { id } }, reply) => {
      const { solve, vectors } = await store.solves.get(tenant, id, true);
      const packed = vectors && (await loadStored(context, tenant, vectors));
      const csv = packed && (await intake.run(tenant, 'renderSolution', packed, sizeOfStored(vectors)));
      if (csv) return sendCsv(reply, `solution-${id}.csv`, csv);
      throw new Refusal('conflict', `This solve has no x: it is ${solve.result?.outcome ?? solve.status}.`);
    },
  );

  app.post(
    '/solves/:id/cancel',
    {
      schema: { params: idParameter, querystring: z.object({ x: withVectors }) },
      config: OPERATIONS.cancelSolve,
    },
    async ({ tenant, params: { id }, query }, reply) => {
      await store.solves.cancel(tenant, [id]);
      const wait = waits.openIfRoom(reply, id, CANCEL_WAIT_SECONDS);
      const read = () => store.solves.get(tenant, id, query.x);
      const found = await wait.until(await read(), isEnded, read);
      return sendSolve(context, reply.code(isEnded(found) ? 200 : 202), found);
    },
  );

  app.delete(
    '/solves/:id',
    { schema: { params: idParameter }, config: OPERATIONS.deleteSolve },
    async ({ tenant, params: { id } }, reply) => {
      if ((await store.solves.forget(tenant, [id])) === 0) throw notFound('solve');
      return reply.code(204).send();
    },
  );
}
