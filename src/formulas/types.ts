import type { MatrixData, Vec } from '../linalg/types.js';

/** A number, a vector, or a matrix as a list of rows. */
export type NamedValue = number | number[] | number[][];

/** What a model adds to its result. */
export interface NamedResult {
  /** Each variable's value. Null where there is no x. */
  values?: Record<string, NamedValue> | null;
  /** Each constraint's price, laid out as `subjectTo`; a chain has one for each comparison. Null unless optimal. */
  duals?: Record<string, Dual> | Dual[] | null;
}

/** What a model adds to a certificate: its vectors by variable. */
export interface NamedCertificate {
  values?: Partial<Record<'relaxed' | 'point' | 'ray', Record<string, NamedValue>>>;
}

export type Dual = NamedValue | NamedValue[];

/** Where a variable lies in x: row by row from `first`, or just its upper triangle if it is `packed`. */
export interface VariableLayout {
  name: string;
  shape: number[];
  first: number;
  packed: boolean;
}

/** Entry entries[k] of a dual gets factors[k] times entry rows[k] of one set's multipliers. */
export interface Tie {
  set: number;
  field: 'rows' | 'bounds' | 'price';
  rows: Int32Array;
  entries: Int32Array;
  factors: Vec;
}

/** One comparison of a constraint. */
export interface Link {
  kind: 'equation' | 'inequality' | 'semidefinite';
  shape: number[];
  ties: Tie[];
}

export type ModelData = number | Vec | MatrixData;

/** A model as it was given, with its arrays decoded. */
export interface ModelSource {
  variables: Record<string, unknown>;
  data: Record<string, ModelData>;
  /** The data that was given as true and false. */
  masks?: string[];
  minimize?: string;
  maximize?: string;
  subjectTo?: string[] | Record<string, string>;
  nearestTo?: Record<string, ModelData>;
}

/** What a checked problem keeps of its model, to name the result. Plain data. */
export interface ModelRecord {
  variables: VariableLayout[];
  /** `name` is null where `subjectTo` is a list. */
  constraints: { name: string | null; label: string; links: Link[] }[];
  /** The model's objective is sign × the problem's + constant. */
  sign: 1 | -1;
  constant: number;
  /** The objective has added variables, which only bound the formula's value. */
  isBounded: boolean;
  /** Absent where the data is large and nothing needs a second copy. */
  source?: ModelSource;
}
