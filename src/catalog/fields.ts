// Matrices and vectors as fields. Their zod schemas only mark them: the parser reads them with plain loops.
import { z } from 'zod';
import type { MatrixData, Vec } from '../linalg/types.js';
import type { FieldSchemas, FieldValues } from './definition.js';
import type { WeightedTerm } from './types.js';

export interface VectorRules {
  /** One entry per variable, or per row of the field `A` (per variable where `A` is absent). Default: any. */
  per?: 'variable' | 'row';
  sign?: 'nonnegative' | 'positive';
}

export interface VectorKind extends VectorRules {
  kind: 'vector';
  /** One number may stand for every entry. */
  broadcasts?: boolean;
  /** Makes the field a bound: null means this infinity. */
  open?: number;
}

export type BulkKind =
  VectorKind | { kind: 'matrix' } | { kind: 'indices' } | { kind: 'names' } | { kind: 'terms' };

const kinds = z.registry<{ bulk: BulkKind }>();

function bulkField<Value>(description: string, bulk: BulkKind): z.ZodType<Value> {
  const schema = z.custom<Value>((value) => value !== undefined).describe(description);
  kinds.add(schema, { bulk });
  return schema;
}

function unwrapped(schema: z.ZodType): z.ZodType {
  const isWrapped = schema instanceof z.ZodOptional || schema instanceof z.ZodDefault;
  return isWrapped ? unwrapped(schema.unwrap() as z.ZodType) : schema;
}

/** What kind of bulk data a field holds; undefined for an ordinary zod field. */
export function bulkKindOf(schema: z.ZodType): BulkKind | undefined {
  return kinds.get(unwrapped(schema))?.bulk;
}

export function descriptionOf(schema: z.ZodType): string | undefined {
  return schema.description ?? unwrapped(schema).description;
}

export const field = {
  matrix: (description: string) => bulkField<MatrixData>(description, { kind: 'matrix' }),
  vector: (description: string, rules: VectorRules = {}) =>
    bulkField<Vec>(description, { kind: 'vector', ...rules }),
  numberOrVector: (description: string, rules: VectorRules = {}) =>
    bulkField<number | Vec>(description, { kind: 'vector', broadcasts: true, ...rules }),
  /** Optional; an entry with no bound is −Infinity. */
  lowerBound: (description: string, rules: VectorRules = {}) => boundField(description, rules, -Infinity),
  /** Optional; an entry with no bound is Infinity. */
  upperBound: (description: string, rules: VectorRules = {}) => boundField(description, rules, Infinity),
  names: (description: string) => bulkField<string[]>(description, { kind: 'names' }),
  /** For a set: a list of terms on its variables, read like the objective. `build` gets them built. */
  terms: (description: string) => bulkField<WeightedTerm[]>(description, { kind: 'terms' }),
};

function boundField(description: string, rules: VectorRules, open: number) {
  return bulkField<number | Vec>(description, {
    kind: 'vector',
    broadcasts: true,
    open,
    ...rules,
  }).optional();
}

export function wholeNumbers(description: string): z.ZodType<Int32Array> {
  return bulkField(description, { kind: 'indices' });
}

const indices = wholeNumbers('The variables it acts on, in order, counted from 0. Default: all.').optional();

/** The fields that every term takes, and that `compileProblem` applies. */
export const COMMON_TERM_FIELDS = {
  weight: z.number().nonnegative().optional().describe('Multiplies the term. Default: 1.'),
  indices,
};

/** The fields that every set takes. */
export const COMMON_SET_FIELDS = {
  indices,
  name: z.string().max(200).optional().describe('What messages and conflicts call the set.'),
};

const termFieldNames = new WeakMap<FieldSchemas, string[]>();

/** The fields in which an entry holds a list of terms. */
export function termFields({ fields }: { fields: FieldSchemas }, values: FieldValues): string[] {
  let names = termFieldNames.get(fields);
  if (!names) {
    names = Object.keys(fields).filter((name) => bulkKindOf(fields[name])?.kind === 'terms');
    termFieldNames.set(fields, names);
  }
  return names.filter((name) => values[name] !== undefined);
}
