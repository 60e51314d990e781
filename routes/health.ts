import { Refusal } from '../jobs/refusal.js';
import type { Store } from '../jobs/store/store.js';
import type { App } from './context.js';
import { SERVICE_OPERATIONS as OPERATIONS } from './openapi/other-operations.js';

export function healthRoutes(app: App, store: Store): void {
  app.get('/healthz', { config: OPERATIONS.getHealth }, () => ({ status: 'ok' }));

  app.get('/readyz', { config: OPERATIONS.getReadiness }, async () => {
    const state = await store.condition.readiness();
    if (!state.ready) throw new Refusal('unavailable', state.reason);
    return { status: 'ready', workers: state.workers };
  });
}
