import { jsonOrFormBody } from './binary-form.js';
import { BODY_ERRORS, json, jsonContent, made, operations, text } from './operation.js';

const DELETED = { 204: { description: 'Deleted.' } };
const BYTES = { type: 'string', format: 'binary' };
const FILE_BODY = {
  required: true,
  description: 'The file, plain or gzipped: as the body, under any content type, or in a form.',
  content: {
    'application/octet-stream': { schema: BYTES },
    'multipart/form-data': { schema: { type: 'object', required: ['file'], properties: { file: BYTES } } },
  },
};

export const BATCH_OPERATIONS = operations('Batches', {
  createBatch: {
    summary: 'Submit many problems',
    description: 'All are accepted or none. Arrays that they have in common are stored once.',
    requestBody: jsonOrFormBody('BatchRequest'),
    responses: { 200: made('Batch', 'Every solve ended within `wait`.'), 202: made('Batch', 'Accepted.') },
    errors: [...BODY_ERRORS, 404, 409],
  },
  getBatch: { summary: 'Read a batch', responses: { 200: json('Batch', 'The batch.') }, errors: [404] },
  cancelBatch: {
    summary: "Cancel a batch's unfinished solves",
    responses: { 200: json('Batch', 'All have ended.'), 202: json('Batch', 'Some are still stopping.') },
    errors: [404],
  },
  deleteBatch: { summary: 'Delete a batch and its solves', responses: DELETED, errors: [404] },
});

export const FILE_OPERATIONS = operations('Files', {
  createDataset: {
    summary: 'Upload a dataset',
    description: 'CSV, TSV, xlsx, Parquet, npy, npz, MAT, Matrix Market or LIBSVM, also in a zip archive. Problems then refer to it by its id.',
    requestBody: FILE_BODY,
    responses: { 201: made('Dataset', 'Stored.') },
    errors: BODY_ERRORS,
  },
  listDatasets: { summary: 'List datasets', responses: { 200: json('DatasetList', 'Newest first.') } },
  getDataset: { summary: 'Describe a dataset', responses: { 200: json('Dataset', 'The dataset.') }, errors: [404] },
  deleteDataset: {
    summary: 'Delete a dataset',
    description: 'Solves that were accepted keep the data they use.',
    responses: DELETED,
    errors: [404],
  },
  predict: {
    summary: "Apply a fit's coefficients to rows of a dataset",
    description: 'The columns and rows are selected as for a matrix in a problem. Nothing is stored.',
    requestBody: { required: true, content: jsonContent('PredictionRequest') },
    responses: {
      200: { description: 'A prediction for each row.', content: { ...jsonContent('Predictions'), ...text('text/csv') } },
    },
    errors: [...BODY_ERRORS, 404],
  },
  convertMps: {
    summary: 'Convert an MPS, QPS, LP, CBF or SDPA file to a problem',
    requestBody: FILE_BODY,
    responses: { 200: json('Conversion', 'A problem to submit. Nothing is stored.') },
    errors: BODY_ERRORS,
  },
});

export const PROBLEM_OPERATIONS = operations('Problems', {
  validateProblem: {
    summary: 'Check a problem without solving it',
    requestBody: jsonOrFormBody('AnyProblem'),
    responses: { 200: json('Validation', 'The problem would be accepted.') },
    errors: BODY_ERRORS,
  },
  getCatalog: {
    summary: 'List the terms, sets and methods',
    responses: { 200: json('Catalog', 'Those built in, and those of plugins.') },
  },
});

export const SERVICE_OPERATIONS = operations(
  'Service',
  {
    getHealth: { summary: 'Liveness', responses: { 200: json('Health', 'The process answers.') } },
    getReadiness: {
      summary: 'Readiness',
      responses: { 200: json('Readiness', 'Redis is reachable and takes writes.') },
      errors: [503],
    },
    getMetrics: {
      summary: 'Prometheus metrics',
      responses: { 200: { description: 'In the text format.', content: text('text/plain') } },
    },
  },
  [],
);
