import type { IncomingMessage } from 'node:http';
import cors from '@fastify/cors';
import multipart from '@fastify/multipart';
import Fastify, {
  type FastifyBaseLogger,
  type FastifyReply,
  type FastifyRequest,
  LogController,
} from 'fastify';
import { isId, newId } from '../jobs/ids.js';
import { Refusal } from '../jobs/refusal.js';
import type { Store } from '../jobs/store/store.js';
import { type AccessSettings, admitRequests } from './access.js';
import { addBasePath, withoutBasePath } from './base-path.js';
import { batchRoutes } from './batches.js';
import { BodyReader, ignoreContentType } from './body.js';
import type { App, Context } from './context.js';
import { checkParameters, sendError } from './errors.js';
import { fileRoutes } from './files.js';
import { healthRoutes } from './health.js';
import { metricRoutes } from './metrics.js';
import { openApiRoutes } from './openapi/document.js';
import { pageRoutes } from './pages.js';
import { problemRoutes } from './problems.js';
import { solveRoutes } from './solves.js';
import { traceRoutes } from './traces.js';
import { Waits } from './waits.js';

export interface AppOptions extends Pick<Context, 'store' | 'intake' | 'registry'> {
  access: AccessSettings;
  /** The path under which a proxy shows the service, or ''. */
  basePath: string;
  maxBodyBytes: number;
  maxWaits: number;
  log: FastifyBaseLogger;
}

const UPLOAD_TIMEOUT_MS = 15 * 60_000;

function requestId({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.:-]{1,128}$/.test(given) ? given : newId();
}

/** One line a request. It has the route's pattern, since a URL's query may hold a label. */
function logRequest(request: FastifyRequest, reply: FastifyReply): void {
  const { method, tenant, made } = request;
  const route = request.routeOptions.url;
  const { id = '' } = (request.params ?? {}) as { id?: string };
  const about = isId(id) && { [route?.startsWith('/v1/solves') ? 'solveId' : 'id']: id };
  const facts = { method, route, status: reply.statusCode, ms: Math.round(reply.elapsedTime * 10) / 10 };
  const level = route?.startsWith('/v1/') ? 'info' : 'debug';
  request.log[level]({ ...facts, tenant: tenant || undefined, ...about, ...made }, 'request');
}

function baseApp(log: FastifyBaseLogger, basePath = ''): App {
  const app: App = Fastify({
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true, requestIdLogLabel: 'requestId' }),
    genReqId: requestId,
    rewriteUrl: ({ url = '/' }) => withoutBasePath(url, basePath),
    requestTimeout: UPLOAD_TIMEOUT_MS,
    return503OnClosing: false,
    frameworkErrors: sendError,
    routerOptions: { maxParamLength: 16 * 1024 },
  }).withTypeProvider();
  app.setValidatorCompiler(checkParameters).setErrorHandler(sendError);
  app.setNotFoundHandler((request, reply) =>
    sendError(new Refusal('not-found', 'There is no such route. /docs lists them.'), request, reply),
  );
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _payload, done) => done(null));
  app.decorateRequest('tenant', '').decorateRequest('made', null);
  app.addHook('onRequest', (request, reply, done) => {
    reply.header('x-request-id', request.id).header('x-content-type-options', 'nosniff');
    ignoreContentType(request);
    done();
  });
  app.addHook('onResponse', (request, reply, done) => done(void logRequest(request, reply)));
  return app;
}

/** The API, ready to listen. */
export async function buildApp(options: AppOptions): Promise<App> {
  const { store, intake, registry, access, basePath } = options;
  const waits = new Waits(store.notices, options.maxWaits);
  const context: Context = { store, intake, registry, waits, bodies: new BodyReader(options.maxBodyBytes) };
  const app = baseApp(options.log, basePath);
  if (basePath) addBasePath(app, basePath);
  app.addHook('preClose', async () => waits.close());

  if (access.corsOrigins.length > 0)
    await app.register(cors, {
      origin: access.corsOrigins.includes('*') ? '*' : access.corsOrigins,
      methods: ['GET', 'POST', 'DELETE'],
      exposedHeaders: [
        'location',
        'retry-after',
        'x-request-id',
        'idempotency-replayed',
        'content-disposition',
      ],
      maxAge: 600,
    });
  await app.register(multipart);
  await openApiRoutes(app, registry, basePath);
  metricRoutes(app, context);
  healthRoutes(app, store);
  await pageRoutes(app, basePath);
  await app.register(
    async (v1: App) => {
      v1.addHook('onRequest', admitRequests(access, store));
      for (const routes of [solveRoutes, traceRoutes, batchRoutes, fileRoutes, problemRoutes])
        routes(v1, context);
    },
    { prefix: '/v1' },
  );
  return app.ready().then(() => app);
}

/** For a worker, which has nothing else to serve. */
export function buildHealthApp(store: Store, log: FastifyBaseLogger): App {
  const app = baseApp(log);
  healthRoutes(app, store);
  return app;
}
