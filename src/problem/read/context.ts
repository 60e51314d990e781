// What the readers of single values need from the reader of the whole request.
import type { z } from 'zod';
import type { FieldSchemas } from '../../catalog/definition.js';
import type { Dataset } from '../../formats/types.js';
import type { MatrixData } from '../../linalg/types.js';
import type { ProblemLimits } from '../limits.js';
import type { Report } from '../report.js';

export type JsonObject = Record<string, unknown>;
export type Values<Fields extends FieldSchemas> = z.output<z.ZodObject<Fields>>;

/** A method that gives undefined has reported why. */
export interface ReadContext {
  readonly report: Report;
  readonly limits: ProblemLimits;
  readonly datasets: ReadonlyMap<string, Dataset> | undefined;
  /** The column names of the matrices that came from datasets. */
  readonly columnNames: Map<MatrixData, string[]>;

  /** The choice that json[key] names, such as a term's type. */
  choice<Choice>(
    json: JsonObject,
    pointer: string,
    key: string,
    choices: ReadonlyMap<string, Choice>,
  ): Choice | undefined;

  /** Reads all the fields, and refuses any other key but those that the caller reads itself. */
  fields<Fields extends FieldSchemas>(
    json: JsonObject,
    pointer: string,
    fields: Fields,
    others?: readonly string[],
  ): Values<Fields> | undefined;

  /** Counts arrays against the limits, before they are allocated. */
  reserve(pointer: string, bytes: number, nonzeros?: number): void;
}
