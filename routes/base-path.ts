// Serving under a proxy's path prefix. The proxy may strip the prefix or pass it on.
import type { App } from './context.js';

export function withoutBasePath(url: string, basePath: string): string {
  const rest = url.slice(basePath.length);
  if (!url.startsWith(basePath) || !/^($|[/?])/.test(rest)) return url;
  return rest.startsWith('/') ? rest : `/${rest}`;
}

export function addBasePath(app: App, basePath: string): void {
  // The dashboard's links are relative, so its address must end in a slash.
  app.addHook('onRequest', async ({ originalUrl }, reply) => {
    if (originalUrl.split('?')[0] === basePath) return reply.redirect('/');
  });
  app.addHook('onSend', (_request, reply, payload, done) => {
    const location = reply.getHeader('location');
    if (typeof location === 'string' && location.startsWith('/'))
      reply.header('location', basePath + location);
    done(null, payload);
  });
}
