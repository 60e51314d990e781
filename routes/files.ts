import { z } from 'zod';
import { Refusal } from '../jobs/refusal.js';
import { datasetOptions } from '../src/formats/dataset.js';
import type { App, Context } from './context.js';
import { badParameters } from './errors.js';
import { FILE_OPERATIONS as OPERATIONS } from './openapi/other-operations.js';
import { idParameter, pageParameters } from './parameters.js';
import { prefersCsv, sendCsv, sendJsonBytes } from './replies.js';

const LONGEST_NAME = 200;
const uploadQuery = datasetOptions.extend({
  name: z
    .string()
    .max(LONGEST_NAME)
    .optional()
    .describe(
      "A name for lists, by default a form's file name. It also picks one of several members, as `member` does.",
    ),
});

/** A file's size says little of its work, since it may be compressed or declare a large matrix. */
function sizeOfFile(file: Uint8Array) {
  if (file.length === 0) throw new Refusal('bad-request', 'The body is empty; it must be a file.');
  return { bytes: file.length, isBounded: false };
}

export function fileRoutes(app: App, { store, intake, bodies }: Context): void {
  app.post(
    '/datasets',
    { schema: { querystring: uploadQuery }, config: OPERATIONS.createDataset },
    async (request, reply) => {
      const { file, filename, fields } = await bodies.readUpload(request, reply);
      const parsed = uploadQuery.safeParse({ ...fields, ...request.query });
      if (!parsed.success) throw badParameters(parsed.error);
      const { name = filename?.slice(0, LONGEST_NAME) ?? null, ...options } = parsed.data;
      const { about, data } = await intake.run(
        request.tenant,
        'readDataset',
        { file, options: { ...options, name: parsed.data.name } },
        sizeOfFile(file),
      );
      const dataset = await store.datasets.add(request.tenant, { name, ...about }, data);
      return reply.code(201).header('location', `/v1/datasets/${dataset.id}`).send(dataset);
    },
  );

  app.get(
    '/datasets',
    { schema: { querystring: z.object(pageParameters) }, config: OPERATIONS.listDatasets },
    ({ tenant, query }) => store.datasets.list(tenant, query),
  );

  app.get('/datasets/:id', { schema: { params: idParameter }, config: OPERATIONS.getDataset }, (request) =>
    store.datasets.get(request.tenant, request.params.id),
  );

  app.delete(
    '/datasets/:id',
    { schema: { params: idParameter }, config: OPERATIONS.deleteDataset },
    async ({ tenant, params }, reply) => {
      await store.datasets.forget(tenant, params.id);
      return reply.code(204).send();
    },
  );

  app.post(
    '/datasets/:id/predictions',
    { schema: { params: idParameter }, config: OPERATIONS.predict },
    async (request, reply) => {
      const { id } = request.params;
      const input = { id, body: await bodies.read(request, reply), asCsv: prefersCsv(request) };
      const size = { bytes: input.body.length, isBounded: false };
      const bytes = await intake.run(request.tenant, 'predict', input, size);
      return input.asCsv ? sendCsv(reply, `predictions-${id}.csv`, bytes) : sendJsonBytes(reply, bytes);
    },
  );

  app.post('/convert', { config: OPERATIONS.convertMps }, async (request, reply) => {
    const { file } = await bodies.readUpload(request, reply);
    return sendJsonBytes(reply, await intake.run(request.tenant, 'convert', file, sizeOfFile(file)));
  });
}
