import { sizeOfProblem } from '../jobs/intake/intake.js';
import { describeCatalog } from '../src/catalog/describe.js';
import type { App, Context } from './context.js';
import { PROBLEM_OPERATIONS as OPERATIONS } from './openapi/other-operations.js';
import { sendJsonBytes } from './replies.js';

export function problemRoutes(app: App, { intake, bodies, registry }: Context): void {
  app.post('/validate', { config: OPERATIONS.validateProblem }, async (request, reply) => {
    const body = await bodies.read(request, reply);
    return intake.run(request.tenant, 'validate', body, sizeOfProblem(body));
  });

  let catalog: Buffer | undefined;
  app.get('/catalog', { config: OPERATIONS.getCatalog }, (_, reply) =>
    sendJsonBytes(reply, (catalog ??= Buffer.from(JSON.stringify(describeCatalog(registry))))),
  );
}
