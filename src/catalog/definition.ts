// What an entry of the catalog declares. Built-in entries and plugins use the same interface.
import type { z } from 'zod';
import type { ConvexSet, Term } from './types.js';

/** A zod schema per field. Matrices and vectors come from `field`, so that they bypass zod's parser. */
export type FieldSchemas = Record<string, z.ZodType>;
export type FieldValues = Record<string, unknown>;

/** Collects what a check finds. `path` is relative to the entry, such as "b/3"; "" is the entry itself. */
export interface Findings {
  error(path: string, message: string): void;
  warning(path: string, message: string): void;
}

/** What the catalog publishes about a term, a set or a method. */
export interface Description {
  formula: string;
  description: string;
  fields: FieldSchemas;
  /** A whole problem, as request JSON, that uses the entry. */
  example: object;
}

export interface Definition<Built, Values = FieldValues> extends Description {
  type: string;
  /** The number of variables that the fields imply. Default: the columns of `A`, or a vector's length. */
  dimension?(values: Values): number | undefined;
  /** Checks beyond each field's own, once all lengths agree. It may swap a value for a cleaned copy. */
  check?(values: Values, findings: Findings, n: number): void;
  /** How many numbers `build` and the solver keep for this entry, beyond the usual few vectors. */
  extraStorage?(values: Values, n: number): number;
  /** Only the method `auto` takes the entry: it builds `priced`, `nonsmooth` or `cap`. */
  needsAuto?(values: Values): boolean;
  /** The mathematics on the entry's own n variables. Runs inside a workspace, and changes no value. */
  build(values: Values, n: number): Built;
}

/** `lipschitz` promises that the built loss, if there is one, has a `lipschitz` constant. */
export type Smoothness = 'lipschitz' | 'differentiable' | 'nonsmooth';

export interface TermDefinition<Values = FieldValues> extends Definition<Term, Values> {
  /** Decides which methods accept the term. Default: `differentiable`. */
  smoothness?(values: Values): Smoothness;
  /** For a term whose convexity depends on its data. The budget is in multiply-adds. */
  convexity?: {
    field: string;
    failure: string;
    test(values: Values, budget: number): 'yes' | 'nearly' | 'no' | 'unknown';
    /** For `nearly`, where rounding explains the fault: the convex term that is solved instead. */
    repair?(values: Values, budget: number): { values: Values; warning: string };
  };
  /** Names for the variables, from those of a dataset's columns. Default: one variable per column. */
  nameVariables?(values: Values, columns: string[]): string[];
}

export interface SetDefinition<Values = FieldValues> extends Definition<ConvexSet, Values> {
  /** Without a field `A`, the set has no practical projection unless `space` weighs its variables equally. */
  needsEqualWeights?: boolean;
}

type ValuesOf<Fields extends FieldSchemas> = z.output<z.ZodObject<Fields>>;

/** Types a term's functions by its fields. */
export function defineTerm<Fields extends FieldSchemas>(
  definition: TermDefinition<ValuesOf<Fields>> & { fields: Fields },
): TermDefinition {
  return definition as TermDefinition;
}

/** Types a set's functions by its fields. */
export function defineSet<Fields extends FieldSchemas>(
  definition: SetDefinition<ValuesOf<Fields>> & { fields: Fields },
): SetDefinition {
  return definition as SetDefinition;
}
