import { jsonOrFormBody, orForm } from './binary-form.js';
import { BODY_ERRORS, json, jsonContent, made, operations, text } from './operation.js';

export const SOLVE_OPERATIONS = operations('Solves', {
  createSolve: {
    summary: 'Submit a problem',
    description: 'Checks the problem and queues it. Once accepted, a solve always reaches an end state.',
    requestBody: jsonOrFormBody('AnyProblem'),
    responses: {
      200: orForm('Solve', made('Solve', 'The solve ended within `wait`.')),
      202: made('Solve', 'Accepted.'),
    },
    errors: [...BODY_ERRORS, 404, 409],
  },
  listSolves: {
    summary: 'List solves',
    description: 'Newest first, without vectors. A page may be short; the list ends where `next` is null.',
    responses: { 200: json('SolveList', 'A page of solves.') },
  },
  getSolve: {
    summary: 'Read a solve',
    responses: { 200: orForm('Solve', json('Solve', 'The solve as it is now, or as it is when `wait` is up.')) },
    errors: [404],
  },
  getProblem: {
    summary: "Read a solve's problem",
    description: 'With defaults filled in and datasets written out, so it can be submitted again.',
    responses: { 200: json('AnyProblem', 'The problem as accepted.') },
    errors: [404, 413],
  },
  getSolution: {
    summary: 'Download x as CSV',
    responses: { 200: { description: 'The columns are index, name and value.', content: text('text/csv') } },
    errors: [404, 409],
  },
  getTrace: {
    summary: "Read a solve's trace",
    description: 'Readable while the solve runs. Holds iterations 0 to 1,000, the last, and a sample between.',
    responses: {
      200: { description: 'Entries in order.', content: { ...jsonContent('TracePage'), ...text('text/csv') } },
    },
    errors: [404],
  },
  streamEvents: {
    summary: 'Follow a solve as server-sent events',
    description:
      'A `trace` event holds a TraceEntry, and its id is the iteration. A `status` event holds the Solve ' +
      'without vectors. The stream closes after the `status` event of the end.',
    responses: {
      200: { description: 'The events.', content: text('text/event-stream') },
      204: { description: '`Last-Event-ID` is that of the final event: there will be no more.' },
    },
    errors: [404],
  },
  cancelSolve: {
    summary: 'Cancel a solve',
    description: 'A solve that has started keeps its best point so far. One that has ended is left as it is.',
    responses: { 200: orForm('Solve', json('Solve', 'It has ended.')), 202: json('Solve', 'It is still stopping.') },
    errors: [404],
  },
  deleteSolve: {
    summary: 'Delete a solve',
    description: 'Stops it if need be, and removes its problem, trace and result.',
    responses: { 204: { description: 'Deleted.' } },
    errors: [404],
  },
});
