/** A number, a vector, or a matrix as a list of rows. */
export type NamedValue = number | number[] | number[][];

/** What a model adds to its result. */
export interface NamedResult {
  /** Each variable's value. Null where there is no x. */
  values?: Record<string, NamedValue> | null;
  /** Each constraint's price, laid out as `subjectTo`; a chain has one for each comparison. Null unless optimal. */
  duals?: Record<string, Dual> | Dual[] | null;
}

export type Dual = NamedValue | NamedValue[];
