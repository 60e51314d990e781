// Between a variable's entries and its columns.
import type { Vec } from '../linalg/types.js';
import { sizeOf } from './algebra/expression.js';
import type { NamedValue, VariableLayout } from './types.js';

export function columnCountOf({ shape, packed }: Omit<VariableLayout, 'first'>): number {
  return packed ? (shape[0] * (shape[0] + 1)) / 2 : sizeOf(shape);
}

/** The column of entry k, counted from the variable's first. */
export function placeOf({ shape: [n], packed }: VariableLayout, k: number): number {
  if (!packed) return k;
  const [row, col] = [Math.floor(k / n), k % n];
  const i = Math.min(row, col);
  return i * n - (i * (i + 1)) / 2 + Math.max(row, col);
}

export function entriesOf(variable: VariableLayout, x: Vec): Vec {
  return new Float64Array(sizeOf(variable.shape)).map((_, k) => x[variable.first + placeOf(variable, k)]);
}

/** Such as w[3] or X[1, 2]. */
export function entryName(name: string, shape: readonly number[], k: number): string {
  if (shape.length === 0) return name;
  return shape.length === 1 ? `${name}[${k}]` : `${name}[${Math.floor(k / shape[1])}, ${k % shape[1]}]`;
}

export function nested(shape: readonly number[], entries: Vec): NamedValue {
  if (shape.length < 2) return shape.length === 0 ? entries[0] : Array.from(entries);
  return Array.from({ length: shape[0] }, (_, i) =>
    Array.from(entries.subarray(i * shape[1], (i + 1) * shape[1])),
  );
}

export function valuesByName(variables: VariableLayout[], x: Vec): Record<string, NamedValue> {
  return Object.fromEntries(
    variables.map((variable) => [variable.name, nested(variable.shape, entriesOf(variable, x))]),
  );
}
