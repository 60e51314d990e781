import type { FieldSchemas, FieldValues } from '../../catalog/definition.js';
import type { Dataset } from '../../formats/types.js';
import { quoted } from '../../formats/wording.js';
import type { MatrixData } from '../../linalg/types.js';
import { overLimit, type ProblemLimits } from '../limits.js';
import { hint, pointerStep, Report, shown } from '../report.js';
import { asList, unboxed, withFlagsAsNumbers } from './client-forms.js';
import type { JsonObject, ReadContext, Values } from './context.js';
import { readMatrix } from './matrix.js';
import { readNames } from './names.js';
import { type FieldPlan, planOfFields } from './plan.js';
import { readScalar } from './scalar.js';
import { readIndices, readVector } from './vector.js';

const FILES_ARE_NOT_READ =
  'is "file", which only `nearpoint solve` reads; upload the file as a dataset and use its id';

export { type JsonObject, planOfFields, type Values };

export function isObject(json: unknown): json is JsonObject {
  return typeof json === 'object' && json !== null && !Array.isArray(json) && !ArrayBuffer.isView(json);
}

/** Turns request JSON into checked values. A method that gives undefined has reported why. */
export class Reader implements ReadContext {
  readonly report = new Report();
  readonly columnNames = new Map<MatrixData, string[]>();
  private nonzeros = 0;
  private bytes = 0;

  constructor(
    readonly limits: ProblemLimits,
    readonly datasets: ReadonlyMap<string, Dataset> | undefined,
  ) {}

  object(json: unknown, pointer: string): JsonObject | undefined {
    return isObject(json) ? json : this.report.error(pointer, `must be an object, but is ${shown(json)}`);
  }

  choice<Choice>(json: JsonObject, pointer: string, key: string, choices: ReadonlyMap<string, Choice>) {
    const name = unboxed(json[key]);
    const choice = typeof name === 'string' ? choices.get(name) : undefined;
    if (choice) return choice;
    if (key === 'format' && name === 'file')
      return this.report.error(`${pointer}/${key}`, FILES_ARE_NOT_READ);
    const known = [...choices.keys()];
    if (typeof name === 'string') {
      return this.report.error(
        `${pointer}/${key}`,
        `is ${quoted(name)}, which is not known; ${hint(name, known)}`,
      );
    }
    const cause = name === undefined ? 'is required' : `is ${shown(name)}`;
    return this.report.error(`${pointer}/${key}`, `${cause}; it must be one of ${known.join(', ')}`);
  }

  fields<Fields extends FieldSchemas>(
    json: JsonObject,
    pointer: string,
    fields: Fields,
    others: readonly string[] = [],
  ) {
    const errorsBefore = this.report.errors.length;
    for (const key of Object.keys(json)) {
      if (Object.hasOwn(fields, key) || others.includes(key) || json[key] === undefined) continue;
      const known = [...others, ...Object.keys(fields)];
      this.report.error(`${pointer}/${pointerStep(key)}`, `is not a known field; ${hint(key, known)}`);
    }
    const values: FieldValues = {};
    for (const field of planOfFields(fields)) {
      const given = json[field.name];
      const value =
        (given === undefined || (given === null && field.takesNull)) && field.absent
          ? field.absent.value
          : this.field(given, `${pointer}/${field.name}`, field);
      if (value !== undefined) values[field.name] = value;
    }
    return this.report.errors.length === errorsBefore ? (values as Values<Fields>) : undefined;
  }

  reserve(pointer: string, bytes: number, nonzeros = 0): void {
    const { limits, report } = this;
    this.nonzeros += nonzeros;
    this.bytes += bytes;
    if (this.nonzeros > limits.maxNonzeros) {
      report.abort(
        pointer,
        `brings the matrix entries to ${this.nonzeros}, ${overLimit(limits, 'maxNonzeros')}`,
      );
    }
    if (this.bytes > limits.maxMemoryBytes) {
      report.abort(
        pointer,
        `brings the memory to about ${this.bytes} bytes, ${overLimit(limits, 'maxMemoryBytes')}`,
      );
    }
  }

  private field(json: unknown, pointer: string, { name, schema, kind }: FieldPlan): unknown {
    if (json === undefined) return this.report.error(pointer, 'is required');
    if (!kind) return readScalar(this, json, pointer, schema);
    if (kind.kind === 'matrix') return readMatrix(this, json, pointer);
    if (kind.kind === 'names') return readNames(this, asList(json), pointer);
    // `readEntries` reads them, once it has the set that holds them.
    if (kind.kind === 'terms') return json;
    return kind.kind === 'indices'
      ? readIndices(this, json, pointer)
      : readVector(this, name === 'labels' ? withFlagsAsNumbers(json) : json, pointer, kind);
  }
}
