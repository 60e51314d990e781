// What a browser loads. None of it needs a key, and all of it comes from local files.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import fastifyStatic from '@fastify/static';
import swaggerUi from '@fastify/swagger-ui';
import type { App } from './context.js';

const DASHBOARD = fileURLToPath(new URL('../dashboard/', import.meta.url));

const DASHBOARD_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data: blob:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'self'",
  "frame-ancestors 'none'",
].join('; ');

/** The explorer styles its elements inline. */
const EXPLORER_POLICY = DASHBOARD_POLICY.replace("style-src 'self'", "style-src 'self' 'unsafe-inline'");

export async function pageRoutes(app: App, basePath: string): Promise<void> {
  await app.register(swaggerUi, {
    routePrefix: '/docs',
    indexPrefix: basePath,
    staticCSP: EXPLORER_POLICY,
    theme: { title: 'Nearpoint API' },
    uiConfig: { layout: 'BaseLayout', defaultModelsExpandDepth: 0 },
  });

  if (!existsSync(`${DASHBOARD}index.html`)) return void app.get('/', (_, reply) => reply.redirect('docs'));
  await app.register(async (dashboard) => {
    dashboard.addHook('onRequest', async (_, reply) => {
      reply.header('content-security-policy', DASHBOARD_POLICY).header('referrer-policy', 'no-referrer');
    });
    await dashboard.register(fastifyStatic, { root: DASHBOARD, wildcard: false });
  });
}
