import { valuesByName } from '../formulas/layout.js';
import type { ModelData } from '../formulas/types.js';
import type { MatrixData, Vec } from '../linalg/types.js';
import { isMatrixData } from './limits.js';
import type { Entry, Problem } from './types.js';

/** Longer runs of real numbers are written as base64, which is far quicker to write and to read. */
const MAX_PLAIN_NUMBERS = 100_000;

/** A checked problem as request JSON, with defaults filled in and datasets written out. */
export function problemToJson(problem: Problem): Record<string, unknown> {
  const { model, start, relax, method, stop, label, priority } = problem;
  if (!model?.source || Object.values(model.source.data).some(hasInfinity))
    return catalogProblemToJson(problem);
  const { data, masks = [], nearestTo, ...formulas } = model.source;
  return fieldsToJson({
    model: fieldsToJson({
      ...formulas,
      data: {
        ...fieldsToJson(data),
        ...Object.fromEntries(masks.map((name) => [name, maskToJson(data[name])])),
      },
      nearestTo: nearestTo && fieldsToJson(nearestTo),
    }),
    start: start && valuesByName(model.variables, start),
    relax,
    method,
    stop,
    label,
    priority,
  });
}

function maskToJson(mask: ModelData): unknown {
  if (typeof mask === 'number') return mask !== 0;
  if (mask instanceof Float64Array) return Array.from(mask, Boolean);
  const { rows, cols, values } = mask;
  return Array.from({ length: rows }, (_, i) => maskToJson(values.subarray(i * cols, (i + 1) * cols)));
}

/** JSON has no way to write it. */
function hasInfinity(data: ModelData): boolean {
  const values = typeof data === 'number' ? [data] : data instanceof Float64Array ? data : [];
  return values.some((value) => !Number.isFinite(value));
}

/** What a model becomes, if the problem is one. */
export function loweredToJson(problem: Problem) {
  if (!problem.model) return undefined;
  const { sign, constant } = problem.model;
  return { problem: catalogProblemToJson(problem), sign, constant };
}

function catalogProblemToJson(problem: Problem): Record<string, unknown> {
  const {
    dimension,
    objective,
    constraints,
    start,
    nearestTo,
    nearestIndices,
    relax,
    space,
    method,
    stop,
    label,
    priority,
    variables,
  } = problem;
  return fieldsToJson({
    dimension,
    objective: objective.map(fieldsToJson),
    constraints: constraints.map(fieldsToJson),
    start,
    nearestTo,
    nearestIndices,
    relax,
    space: space && fieldsToJson(space),
    method,
    stop,
    label,
    priority,
    variables,
  });
}

function fieldsToJson(fields: object): Record<string, unknown> {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, valueToJson(value)]));
}

function valueToJson(value: unknown): unknown {
  if (value instanceof Float64Array) return vectorToJson(value);
  if (value instanceof Int32Array) return Array.from(value);
  if (Array.isArray(value) && value.every(isEntry)) return value.map(fieldsToJson);
  return isMatrixData(value) ? matrixToJson(value) : value;
}

const isEntry = (value: unknown) => typeof (value as Partial<Entry> | null)?.type === 'string';

function vectorToJson(values: Vec): unknown {
  if (values.length > MAX_PLAIN_NUMBERS)
    return { format: 'dense', base64: toBase64(values), length: values.length };
  return Array.from(values, (value) => (Number.isFinite(value) ? value : null));
}

function matrixToJson(matrix: MatrixData): unknown {
  const { format, rows, cols, values } = matrix;
  if (format === 'csr') return fieldsToJson(matrix);
  if (values.length > MAX_PLAIN_NUMBERS) return { format, rows, cols, base64: toBase64(values) };
  return Array.from({ length: rows }, (_, i) => Array.from(values.subarray(i * cols, (i + 1) * cols)));
}

function toBase64(values: Vec): string {
  return Buffer.from(values.buffer, values.byteOffset, values.byteLength).toString('base64');
}
