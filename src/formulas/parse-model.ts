// A request that holds a model, as a checked problem.
import type { Registry } from '../catalog/registry.js';
import type { Vec } from '../linalg/types.js';
import { InvalidProblem, type ProblemError } from '../problem/errors.js';
import { withMissingRowsMarked } from '../problem/read/missing.js';
import { isList } from '../problem/read/numbers.js';
import { isObject, type JsonObject, type Reader } from '../problem/read/reader.js';
import { readVector } from '../problem/read/vector.js';
import { entries, hint, pointerStep } from '../problem/report.js';
import type { Problem } from '../problem/types.js';
import { positions, withBudget } from './algebra/budget.js';
import { commonShape, sameShape, showShape, stretch } from './algebra/expression.js';
import { checkModel, dataValue, type Variable } from './check.js';
import { errorAt, FormulaError, quote } from './errors.js';
import { columnCountOf, placeOf } from './layout.js';
import { type Lowered, lowerModel } from './lower/index.js';
import { functionsOf } from './plugin.js';
import { readModel, readNamedData } from './read.js';
import type { ModelData } from './types.js';

export interface Parsed {
  problem: Problem;
  warnings: string[];
}

const SHARED_KEYS = ['method', 'stop', 'label', 'priority', 'relax', 'missing'];
const CATALOG_KEYS = ['objective', 'constraints', 'dimension', 'variables', 'space', 'nearestIndices'];
/** Larger data is not kept beside the problem that it became, since storing it twice would slow every solve. */
const MAX_KEPT_NUMBERS = 100_000;

/** `parseCatalog` checks the problem that the model becomes. Throws `InvalidProblem`. */
export function parseModelRequest(
  reader: Reader,
  json: JsonObject,
  registry: Registry,
  parseCatalog: (json: JsonObject) => Parsed,
): Parsed {
  const { report, limits } = reader;
  const statement = readModel(reader, modelOf(reader, json));
  const { source } = statement;
  const sign = source.maximize === undefined ? 1 : -1;
  const [model, lowered] = withBudget(limits, () => {
    const checked = checkModel(reader, statement, functionsOf(registry));
    return [checked, lowerModel(report, checked, statement.objective, sign)] as const;
  });
  const { variables } = model;
  const { dimension } = lowered.json;
  const anchor =
    source.nearestTo && placeValues(reader, source.nearestTo, '/model/nearestTo', variables, dimension);
  const start = json.start === undefined ? undefined : readStart(reader, json.start, variables, dimension);
  report.throwIfInvalid();

  const { problem, warnings } = blamingFormulas(lowered, () =>
    parseCatalog({
      ...Object.fromEntries(SHARED_KEYS.map((key) => [key, json[key]])),
      ...lowered.json,
      start,
      nearestTo: anchor?.x,
      nearestIndices: anchor && anchor.indices.length < dimension ? anchor.indices : undefined,
    }),
  );
  const numbers = Object.values(source.data).reduce<number>((sum, data) => sum + storedSize(data), 0);
  problem.model = {
    variables: variables.map(({ name, shape, first, packed }) => ({ name, shape, first, packed })),
    constraints: statement.constraints.map(({ name, label }, k) => ({
      name,
      label,
      links: lowered.links[k],
    })),
    sign,
    constant: lowered.constant + 0,
    isBounded: lowered.isBounded,
    source: lowered.isBounded || numbers <= MAX_KEPT_NUMBERS ? source : undefined,
  };
  for (const warning of model.scope.warnings) report.warning(warning);
  const spare = Object.keys(source.data).filter((name) => !model.scope.mentioned.has(name));
  if (spare.length > 0) report.warning(`no formula uses the data ${spare.slice(0, 5).join(', ')}`);
  return {
    problem,
    warnings: [...report.warnings, ...warnings.flatMap((text) => warningInWords(text, lowered))],
  };
}

const storedSize = (data: ModelData) =>
  typeof data === 'number' ? 1 : 'format' in data ? data.values.length : data.length;

function modelOf(reader: Reader, json: JsonObject): JsonObject {
  const { report } = reader;
  const misplaced = CATALOG_KEYS.filter((key) => json[key] !== undefined);
  for (const key of misplaced) report.error(`/${key}`, 'cannot be given together with model');
  for (const key of ['data', 'minimize', 'maximize', 'subjectTo'].filter((key) => json[key] !== undefined)) {
    report.error(`/${key}`, 'belongs inside model');
    misplaced.push(key);
  }
  reader.fields(json, '', {}, ['model', 'start', 'nearestTo', ...SHARED_KEYS, ...misplaced]);
  const model = reader.object(json.model, '/model');
  if (model?.nearestTo !== undefined && json.nearestTo !== undefined)
    report.error('/nearestTo', 'is also given inside model');
  if (!model) report.throwIfInvalid();
  const { data } = model!;
  const marked = isObject(data)
    ? withMissingRowsMarked(reader, data, '/model/data', json.missing === 'drop')
    : data;
  return { ...model, data: marked, nearestTo: model!.nearestTo ?? json.nearestTo };
}

/** By name, or as the x of a solve of a model with the same variables. */
function readStart(reader: Reader, json: unknown, variables: Variable[], dimension: number): Vec | undefined {
  if (!isList(json))
    return placeValues(reader, readNamedData(reader, json, '/start'), '/start', variables, dimension).x;
  const given = readVector(reader, json, '/start', { kind: 'vector' }) as Vec | undefined;
  if (!given || given.length === dimension) return given;
  const named = variables.reduce((count, variable) => count + columnCountOf(variable), 0);
  if (given.length < named)
    return reader.report.error('/start', `has ${entries(given.length)}, but the variables have ${named}`);
  const x = new Float64Array(dimension);
  x.set(given.subarray(0, named));
  return x;
}

/** A vector that has these values in the variables that they name, and where those lie. */
function placeValues(
  { report }: Reader,
  values: Record<string, ModelData>,
  pointer: string,
  variables: Variable[],
  dimension: number,
): { x: Vec; indices: Int32Array } {
  const x = new Float64Array(dimension);
  const isNamed = new Uint8Array(dimension);
  const byName = new Map(variables.map((variable) => [variable.name, variable]));
  for (const [name, data] of Object.entries(values)) {
    const [variable, at] = [byName.get(name), `${pointer}/${pointerStep(name)}`];
    if (!variable) report.error(at, `is not a variable; ${hint(name, [...byName.keys()].slice(0, 100))}`);
    if (!variable || data === undefined) continue;
    const own = fitted(data, variable.shape);
    if (!own)
      report.error(
        at,
        `has the shape ${showShape(dataValue(data).shape)}, but ${name} has the shape ${showShape(variable.shape)}`,
      );
    own?.forEach((value, k) => (x[variable.first + placeOf(variable, k)] = value));
    isNamed.fill(1, variable.first, variable.first + columnCountOf(variable));
  }
  return { x, indices: positions(dimension).filter((j) => isNamed[j]) };
}

/** The value's entries in this shape, if it broadcasts to it or differs only by axes of length 1. */
function fitted(data: ModelData, shape: number[]): Vec | null {
  const value = dataValue(data);
  const long = (lengths: readonly number[]) => lengths.filter((length) => length > 1);
  if (sameShape(long(value.shape), long(shape))) return value.offset;
  try {
    return sameShape(commonShape([value.shape, shape]), shape) ? stretch(value, shape).offset : null;
  } catch (error) {
    if (error instanceof FormulaError) return null;
    throw error;
  }
}

/** Splits a pointer into the lowered problem. */
function locate(pointer: string, { origins, json }: Lowered) {
  const [, list, position, rest] = /^\/(objective|constraints)\/(\d+)\/?(.*)/s.exec(pointer) ?? [];
  if (!list) return null;
  const key = list as keyof typeof origins;
  const { type } = json[key][Number(position)] as { type: string };
  const origin = origins[key][Number(position)];
  return { origin, rest, subject: `${quote(origin)} becomes the catalog's ${type}` };
}

function blamingFormulas(lowered: Lowered, parse: () => Parsed): Parsed {
  function blame({ pointer, message }: ProblemError): ProblemError {
    const found = locate(pointer, lowered);
    if (found)
      return errorAt(
        found.origin,
        `${found.subject}, ${found.rest ? `whose ${found.rest}` : 'which'} ${message}`,
      );
    if (pointer.startsWith('/nearest')) return { pointer: '/model/nearestTo', message };
    const isSize = ['/dimension', '/objective', '/constraints'].includes(pointer);
    return isSize
      ? { pointer: '/model', message: `becomes a problem whose ${pointer.slice(1)} ${message}` }
      : { pointer, message };
  }
  try {
    return parse();
  } catch (error) {
    throw error instanceof InvalidProblem ? new InvalidProblem(error.errors.map(blame)) : error;
  }
}

/** Labels here only carry signs, so what the catalog notes about them says nothing of the model. */
function warningInWords(text: string, lowered: Lowered): string[] {
  const found = locate(text, lowered);
  if (!found) return [text];
  return /^(terms\/\d+\/)?labels/.test(found.rest)
    ? []
    : [`${found.origin.formula.pointer}: ${found.subject}, whose ${found.rest}`];
}
