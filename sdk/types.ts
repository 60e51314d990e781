import type { components, paths } from './generated/api.js';

export type { components, paths };
type Schemas = components['schemas'];

export type NumberArray =
  Float64Array | Float32Array | Int32Array | Uint32Array | Int16Array | Uint16Array | Int8Array | Uint8Array;

/** T, with a typed array allowed wherever it has a list of numbers. */
type WithTypedArrays<T> = T extends readonly (infer Item)[]
  ? readonly WithTypedArrays<Item>[] | (number extends Item ? NumberArray : never)
  : T extends object
    ? { [Key in keyof T]: WithTypedArrays<T[Key]> }
    : T;

export type Problem = WithTypedArrays<Schemas['Problem']>;
/** A problem written as formulas. */
export type ModelProblem = WithTypedArrays<Schemas['ModelProblem']>;
export type AnyProblem = Problem | ModelProblem;
export type SparseMatrix = WithTypedArrays<Schemas['CooMatrix']>;
export type BatchRequest = WithTypedArrays<Schemas['BatchRequest']>;
export type Batch = Schemas['Batch'];
export type Solve = Schemas['Solve'];
export type Result = NonNullable<Solve['result']>;
/** A solve that has ended with an outcome. */
export type FinishedSolve = Solve & { result: Result };
export type TraceEntry = Schemas['TraceEntry'];
export type Dataset = Schemas['Dataset'];
export type DatasetOptions = NonNullable<paths['/v1/datasets']['post']['parameters']['query']>;
export type FileContent = Blob | ArrayBuffer | Uint8Array | string;

export interface FieldError {
  /** A JSON Pointer into the request, such as "/objective/0/b". */
  pointer: string;
  message: string;
  /** In a formula: where the fault starts, from 0, and how far it reaches. */
  position?: number;
  length?: number;
  /** For an upload: the sheets or members to choose from. */
  choices?: string[];
}
