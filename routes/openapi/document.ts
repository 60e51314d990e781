import swagger from '@fastify/swagger';
import type { FastifySchema } from 'fastify';
import { z } from 'zod';
import { VERSION } from '../../jobs/version.js';
import type { Registry } from '../../src/catalog/registry.js';
import type { App } from '../context.js';
import { componentSchemas } from './components.js';
import { ERROR_RESPONSES, type Operation } from './operation.js';

type Paths = Record<string, Record<string, { operationId: string; parameters?: object[] }>>;

const SKELETON = {
  openapi: '3.1.0',
  info: {
    title: 'Nearpoint',
    version: VERSION,
    description:
      'Constrained convex optimisation. Submit a problem, follow its trace, and read the minimiser: ' +
      'if you ask, the one nearest a point of yours.',
  },
  servers: [{ url: '/' }],
  tags: [
    { name: 'Solves', description: 'One problem, from its submission to its result.' },
    { name: 'Batches', description: 'Many problems in one call.' },
    { name: 'Files', description: 'Datasets to refer to, and problems in MPS, LP, CBF or SDPA form.' },
    { name: 'Problems', description: 'What can be stated, and whether a problem is valid.' },
    { name: 'Service', description: 'For operators. These need no key.' },
  ],
};

const BEARER = { type: 'http', scheme: 'bearer', description: 'Needed when the service has API keys.' };

function parameterSchemas({ params, querystring, headers }: FastifySchema = {}): FastifySchema {
  const given = Object.entries({ params, querystring, headers }).filter(([, schema]) => schema);
  const convert = (schema: unknown) => {
    const { properties = {}, required = [] } = z.toJSONSchema(schema as z.ZodType, { io: 'output' });
    return { type: 'object', properties, required: required.filter((name) => !('default' in Object(properties[name]))) };
  };
  return Object.fromEntries(given.map(([place, schema]) => [place, convert(schema)]));
}

/** @fastify/swagger finds the routes and their parameters; each route's `operation` says the rest. */
export async function openApiRoutes(app: App, registry: Registry, basePath: string): Promise<void> {
  const described = new Map<string, Operation & { security?: [] }>();
  await app.register(swagger, {
    openapi: SKELETON,
    transform({ schema, url, route }) {
      const operation = route.config?.operation;
      if (!operation) return { url, schema: { hide: true } };
      described.set(operation.operationId, url.startsWith('/v1/') ? operation : { ...operation, security: [] });
      return { url, schema: { operationId: operation.operationId, ...parameterSchemas(schema) } };
    },
    transformObject(found) {
      const { paths } = (found as unknown as { openapiObject: { paths: Paths } }).openapiObject;
      for (const methods of Object.values(paths))
        for (const [method, { operationId, parameters }] of Object.entries(methods))
          methods[method] = { ...described.get(operationId)!, parameters };
      const components = {
        schemas: componentSchemas(registry),
        responses: ERROR_RESPONSES,
        securitySchemes: { apiKey: BEARER },
      };
      const servers = [{ url: basePath || '/' }];
      return { ...SKELETON, servers, security: [{ apiKey: [] }, {}], paths, components } as object;
    },
  });
  app.get('/openapi.json', () => app.swagger());
}
