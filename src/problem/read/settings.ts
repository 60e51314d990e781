// Everything in a request but its terms and sets.
import { z } from 'zod';
import { field, wholeNumbers } from '../../catalog/fields.js';
import { METHODS } from '../../catalog/methods.js';
import { overLimit } from '../limits.js';
import { shown } from '../report.js';
import type { MethodChoice, Problem, StopRule } from '../types.js';
import type { JsonObject, Reader } from './reader.js';

export const DEFAULT_STOP: Readonly<StopRule> = {
  tolerance: 1e-6,
  maxIterations: 1_000_000,
  timeLimitSeconds: 60,
};

export const PROBLEM_FIELDS = {
  dimension: z.int().positive().optional().describe('The number of variables, where nothing else tells it.'),
  start: field.vector('The first iterate. It is projected onto the constraints.').optional(),
  nearestTo: field
    .numberOrVector('Asks for the minimiser nearest this point; 0 asks for the one of least norm.')
    .optional(),
  nearestIndices: wholeNumbers(
    'The variables that the distance from nearestTo counts. Default: all.',
  ).optional(),
  relax: z
    .boolean()
    .optional()
    .describe('If the problem is infeasible, also find the x that violates the linear rows least.'),
  missing: z
    .enum(['refuse', 'drop'])
    .optional()
    .describe(
      '`drop` leaves out of each term the dataset rows that lack a cell which it uses. Default: refuse.',
    ),
  label: z.string().nullish().describe('Your own text, by which solves can be listed.'),
  priority: z.enum(['low', 'normal', 'high']).optional().describe('The place in the queue. Default: normal.'),
};

export const SPACE_FIELDS = {
  weights: field.vector('The w of the inner product Σ wᵢuᵢvᵢ; all greater than 0.', { sign: 'positive' }),
};

export const STOP_FIELDS = {
  tolerance: z
    .number()
    .gt(0)
    .lt(1)
    .optional()
    .describe('The relative accuracy of the objective. Default: 1e-6.'),
  maxIterations: z.int().nonnegative().optional().describe('Default: 1,000,000.'),
  timeLimitSeconds: z.number().positive().optional().describe('Default: 60.'),
};

const OTHER_KEYS = ['objective', 'constraints', 'space', 'method', 'stop', 'variables'];
const METHODS_BY_NAME = new Map(METHODS.map((method) => [method.name, method]));

/** Python writes None as null, and MATLAB and R write an empty struct or list as []. */
const isUnset = (json: unknown) =>
  json === undefined || json === null || (Array.isArray(json) && json.length === 0);

export type Settings = Omit<Problem, 'objective' | 'constraints' | 'dimension'> & { dimension?: number };

/** What has errors is left at its default. */
export function readSettings(reader: Reader, json: JsonObject): Settings {
  const { report, limits } = reader;
  const { label, ...values } = reader.fields(json, '', PROBLEM_FIELDS, OTHER_KEYS) ?? {};
  const settings: Settings = {
    ...values,
    method: readMethod(reader, json.method) ?? { name: 'auto' },
    stop: readStop(reader, json.stop),
  };
  // The rows are gone once the terms are read.
  delete (settings as { missing?: string }).missing;
  if (typeof label === 'string') settings.label = label;
  if (label && label.length > limits.maxLabelLength) {
    report.error('/label', `has ${label.length} characters, ${overLimit(limits, 'maxLabelLength')}`);
  }
  const space = isUnset(json.space) ? undefined : reader.object(json.space, '/space');
  if (space) settings.space = reader.fields(space, '/space', SPACE_FIELDS);
  if (!isUnset(json.variables)) settings.variables = readNames(reader, json.variables);
  return settings;
}

function readMethod(reader: Reader, json: unknown): MethodChoice | undefined {
  if (isUnset(json)) return undefined;
  if (typeof json === 'string') {
    return reader.report.error(
      '/method',
      `must be an object such as { "name": "auto" }, but is ${shown(json)}`,
    );
  }
  const object = reader.object(json, '/method');
  const method = object && reader.choice(object, '/method', 'name', METHODS_BY_NAME);
  const parameters = method && reader.fields(object, '/method', method.fields, ['name']);
  return parameters && { name: method.name, ...parameters };
}

function readStop(reader: Reader, json: unknown): StopRule {
  const { report, limits } = reader;
  const object = isUnset(json) ? undefined : reader.object(json, '/stop');
  const stop = {
    ...DEFAULT_STOP,
    timeLimitSeconds: Math.min(DEFAULT_STOP.timeLimitSeconds, limits.maxTimeLimitSeconds),
    ...(object && reader.fields(object, '/stop', STOP_FIELDS)),
  };
  if (stop.timeLimitSeconds > limits.maxTimeLimitSeconds) {
    report.error(
      '/stop/timeLimitSeconds',
      `is ${stop.timeLimitSeconds}, ${overLimit(limits, 'maxTimeLimitSeconds')}`,
    );
  }
  return stop;
}

function readNames({ report }: Reader, json: unknown): string[] | undefined {
  if (!Array.isArray(json))
    return report.error('/variables', `must be a list of names, but is ${shown(json)}`);
  const wrong = json.findIndex((name) => typeof name !== 'string');
  return wrong < 0
    ? json
    : report.error(`/variables/${wrong}`, `must be a string, but is ${shown(json[wrong])}`);
}
