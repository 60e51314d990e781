// How MATLAB's jsonencode and R's jsonlite write lists. Both drop the brackets around a single item,
// and jsonlite, unless told to, puts them around every number and string.
import type { FieldSchemas } from '../../catalog/definition.js';
import type { JsonObject } from './context.js';
import { isList, type List } from './numbers.js';
import { rowVectors } from './plan.js';

/** The item of a list of one. */
export const unboxed = (json: unknown) => (Array.isArray(json) && json.length === 1 ? json[0] : json);

/** One item stands for a list of one. */
export const asList = (json: unknown) =>
  json === undefined || json === null || isList(json) ? json : [json];

/** The entries of a matrix with one row or one column; any other list as it is. */
export function flattened(list: List): List {
  if (!isList(list[0])) return list;
  if (list.length === 1) return list[0];
  const rows = list as List[];
  return rows.every((row) => isList(row) && row.length === 1) ? rows.map((row) => row[0]) : list;
}

/** A flat `A` is one row, unless a field with an entry for each row is as long as it. */
export function withUprightMatrix(json: JsonObject, fields: FieldSchemas): JsonObject {
  const { A } = json;
  if (!isList(A) || A.length < 2 || typeof A[0] !== 'number') return json;
  const isColumn = rowVectors(fields).some(
    (name) => isList(json[name]) && flattened(json[name]).length === A.length,
  );
  return isColumn ? { ...json, A: Array.from(A, (entry) => [entry]) } : json;
}

export function withFlagsAsNumbers(json: unknown): unknown {
  const list = typeof json === 'boolean' ? [json] : Array.isArray(json) ? flattened(json) : [];
  if (typeof list[0] !== 'boolean') return json;
  return Array.from(list, (entry) => (typeof entry === 'boolean' ? Number(entry) : entry));
}

/** What a field that is no array may also have meant. */
export function otherReadings(json: unknown): unknown[] {
  const item = unboxed(json);
  return item === Infinity || item === 'Inf' ? ['inf'] : [item, asList(json)];
}
