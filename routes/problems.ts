import { z } from 'zod';
import { sizeOfProblem } from '../jobs/intake/intake.js';
import { describeCatalog } from '../src/catalog/describe.js';
import type { App, Context } from './context.js';
import { PROBLEM_OPERATIONS as OPERATIONS } from './openapi/other-operations.js';
import { flag } from './parameters.js';
import { sendJsonBytes } from './replies.js';

const validateQuery = z.object({
  lowered: flag.default(true).describe('For a model: whether to show the catalog problem that it becomes.'),
});

export function problemRoutes(app: App, { intake, bodies, registry }: Context): void {
  app.post(
    '/validate',
    { schema: { querystring: validateQuery }, config: OPERATIONS.validateProblem },
    async (request, reply) => {
      const body = await bodies.read(request, reply);
      return sendJsonBytes(
        reply,
        await intake.run(request.tenant, 'validate', { body, ...request.query }, sizeOfProblem(body)),
      );
    },
  );

  let catalog: Buffer | undefined;
  app.get('/catalog', { config: OPERATIONS.getCatalog }, (_, reply) =>
    sendJsonBytes(reply, (catalog ??= Buffer.from(JSON.stringify(describeCatalog(registry))))),
  );
}
