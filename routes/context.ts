import type { FastifyBaseLogger, FastifyInstance, RawServerDefault } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Intake } from '../jobs/intake/intake.js';
import type { Store } from '../jobs/store/store.js';
import type { Registry } from '../src/catalog/registry.js';
import type { BodyReader } from './body.js';
import type { Operation } from './openapi/operation.js';
import type { Waits } from './waits.js';

export type App = FastifyInstance<
  RawServerDefault,
  IncomingMessage,
  ServerResponse,
  FastifyBaseLogger,
  ZodTypeProvider
>;

/** What the handlers work with. */
export interface Context {
  store: Store;
  intake: Intake;
  registry: Registry;
  bodies: BodyReader;
  waits: Waits;
}

declare module 'fastify' {
  interface FastifyRequest {
    /** Whose key the request carries. */
    tenant: string;
    /** The solve or batch that it made, for the log. */
    made: { solveId: string } | { batchId: string } | null;
  }
  interface FastifyContextConfig {
    operation?: Operation;
  }
}
