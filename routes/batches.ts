import { z } from 'zod';
import type { BatchRecord } from '../jobs/store/batches.js';
import type { App, Context } from './context.js';
import { BATCH_OPERATIONS as OPERATIONS } from './openapi/other-operations.js';
import { idempotencyHeader, idParameter, waitParameter } from './parameters.js';
import { CANCEL_WAIT_SECONDS } from './solves.js';
import { submit } from './submit.js';
import type { Wait } from './waits.js';

const querystring = z.object({ wait: waitParameter });
const params = idParameter;

export function batchRoutes(app: App, context: Context): void {
  const { store, waits } = context;

  async function awaitBatch(tenant: string, id: string, wait: Wait) {
    const read = () => store.batches.get(tenant, id);
    const record = await wait.until<BatchRecord>(await read(), ({ done }) => done, read);
    return store.batches.describe(tenant, record);
  }

  app.post(
    '/batches',
    { schema: { querystring, headers: idempotencyHeader }, config: OPERATIONS.createBatch },
    async (request, reply) => {
      const { id, wait } = await submit(context, reply, 'prepareBatch', request.query.wait);
      request.made = { batchId: id };
      const batch = await awaitBatch(request.tenant, id, wait);
      reply.code(request.query.wait > 0 && batch.done ? 200 : 202).header('location', `/v1/batches/${id}`);
      return batch;
    },
  );

  app.get(
    '/batches/:id',
    { schema: { params, querystring }, config: OPERATIONS.getBatch },
    async ({ tenant, params: { id }, query }, reply) =>
      awaitBatch(tenant, id, waits.open(reply, id, query.wait)),
  );

  app.post(
    '/batches/:id/cancel',
    { schema: { params }, config: OPERATIONS.cancelBatch },
    async ({ tenant, params: { id } }, reply) => {
      await store.solves.cancel(tenant, (await store.batches.get(tenant, id)).solveIds);
      const batch = await awaitBatch(tenant, id, waits.openIfRoom(reply, id, CANCEL_WAIT_SECONDS));
      return reply.code(batch.done ? 200 : 202).send(batch);
    },
  );

  app.delete(
    '/batches/:id',
    { schema: { params }, config: OPERATIONS.deleteBatch },
    async ({ tenant, params: { id } }, reply) => {
      await store.solves.forget(tenant, (await store.batches.get(tenant, id)).solveIds);
      return reply.code(204).send();
    },
  );
}
