// The JSON of a model: its fields, shapes and data. The formulas are still text afterwards.
import { z } from 'zod';
import { overLimit } from '../problem/limits.js';
import { unboxed } from '../problem/read/client-forms.js';
import { selectsMatrix } from '../problem/read/datasets.js';
import { readMatrix } from '../problem/read/matrix.js';
import { isList } from '../problem/read/numbers.js';
import { isObject, type JsonObject, type Reader } from '../problem/read/reader.js';
import { readVector } from '../problem/read/vector.js';
import { pointerStep, shown } from '../problem/report.js';
import { sizeOf } from './algebra/expression.js';
import { type Formula, shortened } from './errors.js';
import { isName } from './syntax/parse.js';
import type { ModelData, ModelSource } from './types.js';

export interface Declaration {
  name: string;
  shape: number[];
  nonneg?: boolean;
  symmetric?: boolean;
  psd?: boolean;
}

export interface Statement {
  source: ModelSource;
  variables: Declaration[];
  objective?: Formula;
  constraints: (Formula & { name: string | null })[];
}

const MODEL_KEYS = ['variables', 'data', 'minimize', 'maximize', 'subjectTo', 'nearestTo'];
const MAX_NAME_LENGTH = 64;
const MAX_VARIABLES = 10_000;

const VARIABLE_FIELDS = {
  shape: z.array(z.int().positive()).max(2).default([]),
  nonneg: z.boolean().optional(),
  symmetric: z.boolean().optional(),
  psd: z.boolean().optional(),
};

/** Throws `InvalidProblem`. */
export function readModel(reader: Reader, json: JsonObject): Statement {
  const { report } = reader;
  reader.fields(json, '/model', {}, MODEL_KEYS);
  const variables = readVariables(reader, json.variables);
  const data = readNamedData(reader, json.data ?? {}, '/model/data', readLimitOrData);
  for (const { name } of variables) {
    if (Object.hasOwn(data, name)) report.error(`/model/data/${name}`, 'has the name of a variable');
  }
  const senses = ['minimize', 'maximize'].filter((key) => json[key] !== undefined && json[key] !== null);
  if (senses.length > 1) report.error('/model/maximize', 'cannot be given together with minimize');
  const objective = senses[0]
    ? readFormula(reader, json[senses[0]], `/model/${senses[0]}`, 'the objective')
    : undefined;
  const constraints = readConstraints(reader, json.subjectTo ?? []);
  const nearestTo = readAnchor(reader, json.nearestTo, variables);
  report.throwIfInvalid();
  const subjectTo = isObject(json.subjectTo)
    ? json.subjectTo
    : json.subjectTo && constraints.map(({ text }) => text);
  const source = {
    variables: json.variables,
    data,
    masks: Object.keys(data).filter((name) => isBoolean((json.data as JsonObject)[name])),
    ...(objective && { [senses[0]]: objective.text }),
    subjectTo,
    nearestTo,
  };
  return { source: source as ModelSource, variables, objective, constraints };
}

function namedEntries(reader: Reader, json: unknown, pointer: string): [string, unknown, string][] {
  return Object.entries(reader.object(json, pointer) ?? {}).flatMap(([name, value]) => {
    const at = `${pointer}/${pointerStep(name)}`;
    if (name.length <= MAX_NAME_LENGTH && isName(name))
      return value === undefined ? [] : [[name, value, at] as const];
    reader.report.error(
      at,
      `is not a name: use up to ${MAX_NAME_LENGTH} letters, digits and _, with no digit first`,
    );
    return [];
  }) as [string, unknown, string][];
}

function readVariables(reader: Reader, json: unknown): Declaration[] {
  const { report, limits } = reader;
  const count = isObject(json) ? Object.keys(json).length : 0;
  if (count === 0)
    return report.abort('/model/variables', 'must give each variable a shape, such as { "x": [3], "t": [] }');
  if (count > MAX_VARIABLES)
    report.abort('/model/variables', `has over ${MAX_VARIABLES} names; use vectors and matrices`);
  let total = 0;
  return namedEntries(reader, json, '/model/variables').flatMap(([name, given, pointer]) => {
    const { shape, ...flags } = isObject(given) ? given : { shape: given };
    if (flags.integer || flags.boolean) {
      report.error(pointer, 'asks for whole numbers, which make a problem nonconvex; variables are real');
      return [];
    }
    const before = report.errors.length;
    const fields = reader.fields(
      { ...flags, shape: typeof shape === 'number' ? [shape] : shape },
      pointer,
      VARIABLE_FIELDS,
    );
    for (const error of isObject(given) ? [] : report.errors.slice(before))
      error.pointer = pointer + error.pointer.slice(`${pointer}/shape`.length);
    if (!fields) return [];
    if (
      (fields.symmetric || fields.psd) &&
      !(fields.shape.length === 2 && fields.shape[0] === fields.shape[1])
    ) {
      report.error(`${pointer}/shape`, `must be [n, n] for a ${fields.psd ? 'psd' : 'symmetric'} matrix`);
    }
    total += sizeOf(fields.shape);
    if (total > limits.maxDimension)
      report.abort(pointer, `brings the variables to ${total}, ${overLimit(limits, 'maxDimension')}`);
    return [{ name, ...fields }];
  });
}

export function readNamedData(
  reader: Reader,
  json: unknown,
  pointer: string,
  readOne = readData,
): Record<string, ModelData> {
  const read = namedEntries(reader, json, pointer).map(([name, value, at]) => [
    name,
    readOne(reader, value, at),
  ]);
  return Object.fromEntries(read);
}

/** True or false, or a vector or matrix of nothing else. */
function isBoolean(json: unknown, axes = 2): boolean {
  if (!Array.isArray(json)) return typeof json === 'boolean';
  return axes > 0 && json.length > 0 && json.every((item) => isBoolean(item, axes - 1));
}

const asNumbers = (json: unknown): unknown => (Array.isArray(json) ? json.map(asNumbers) : Number(json));

/** A number, a list or a binary part may hold infinities, for limits that are open. */
function readLimitOrData(reader: Reader, json: unknown, pointer: string): ModelData | undefined {
  const isInfinite = (value: unknown) => value === Infinity || value === -Infinity;
  if (isInfinite(json)) return json as number;
  if (!isList(json) || !Array.prototype.some.call(json, isInfinite)) return readData(reader, json, pointer);
  const finite = readData(
    reader,
    Array.from(json, (value) => (isInfinite(value) ? 0 : value)),
    pointer,
  );
  return finite instanceof Float64Array
    ? finite.map((value, i) => (isInfinite(json[i]) ? (json[i] as number) : value))
    : finite;
}

function readData(reader: Reader, json: unknown, pointer: string): ModelData | undefined {
  if (isBoolean(json)) return readData(reader, asNumbers(json), pointer);
  if (isList(json) && json.length === 0) return reader.report.error(pointer, 'must have at least one entry');
  if (isMatrix(reader, json)) return readMatrix(reader, json, pointer);
  const value = readVector(reader, json, pointer, { kind: 'vector', broadcasts: true });
  return typeof value === 'object' && value.length === 0
    ? reader.report.error(pointer, 'must have at least one entry')
    : value;
}

function isMatrix(reader: Reader, json: unknown): boolean {
  if (!isObject(json)) return isList(json) && isList(json[0]);
  if (json.format === 'dense') return 'rows' in json || 'cols' in json;
  return json.format !== 'dataset' || selectsMatrix(reader, json);
}

function readFormula(
  { report }: Reader,
  json: unknown,
  pointer: string,
  label?: string,
): Formula | undefined {
  const text = unboxed(json);
  if (typeof text === 'string') return { text, pointer, label: label ?? shortened(text) };
  return report.error(pointer, `must be a formula in a string, but is ${shown(text)}`);
}

function readConstraints(reader: Reader, json: unknown): Statement['constraints'] {
  const { report, limits } = reader;
  const list = typeof json === 'string' ? [json] : json;
  if (!Array.isArray(list) && !isObject(list)) {
    return report.abort(
      '/model/subjectTo',
      `must be a list of formulas, or an object of them by name, but is ${shown(json)}`,
    );
  }
  const entries = Object.entries(list);
  if (entries.length > limits.maxSets)
    report.abort('/model/subjectTo', `has ${entries.length} formulas, ${overLimit(limits, 'maxSets')}`);
  return entries.flatMap(([key, text]) => {
    const pointer = typeof json === 'string' ? '/model/subjectTo' : `/model/subjectTo/${pointerStep(key)}`;
    const name = Array.isArray(list) ? null : key;
    if (key.length > MAX_NAME_LENGTH || key.startsWith('$')) {
      report.error(pointer, `needs a name of up to ${MAX_NAME_LENGTH} characters that does not start with $`);
    }
    const formula = readFormula(reader, text, pointer, name ?? undefined);
    return formula ? [{ ...formula, name }] : [];
  });
}

function readAnchor(reader: Reader, json: unknown, variables: Declaration[]): ModelSource['nearestTo'] {
  if (json === undefined || json === null) return undefined;
  const named =
    typeof json === 'number' ? Object.fromEntries(variables.map(({ name }) => [name, json])) : json;
  if (!isObject(named) || Object.keys(named).length === 0) {
    return reader.report.error(
      '/model/nearestTo',
      `must give values by name, such as { "${variables[0]?.name ?? 'x'}": 0 }`,
    );
  }
  return readNamedData(reader, named, '/model/nearestTo');
}
