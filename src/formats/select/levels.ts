import { tidy } from '../columns.js';
import type { Column } from './column.js';

/**
 * The distinct values of a categorical column among `rows`, and the level of each row, or −1.
 * Numbers and dates are sorted by value, and text after them by code point, as pandas and NumPy do.
 */
export function levelsOf(column: Column, rows: Int32Array, skipsFirst: boolean) {
  const keyOf = (row: number) =>
    Number.isNaN(column.values[row]) ? tidy(column.cell(row)) : column.values[row];
  const labels = new Map<string | number, string>();
  for (const row of rows) {
    if (!column.lacks(row) && !labels.has(keyOf(row))) labels.set(keyOf(row), tidy(column.cell(row)));
  }
  const keys = [...labels.keys()];
  const sorted = [
    ...keys.filter((key) => typeof key === 'number').sort((a, b) => a - b),
    ...keys.filter((key) => typeof key === 'string').sort(),
  ].slice(Number(skipsFirst));
  const positions = new Map<string | number, number>(sorted.map((key, k) => [key, k]));
  return {
    labels: sorted.map((key) => labels.get(key) as string),
    alike: lookAlikes([...labels.values()]),
    levels: Int32Array.from(column.values, (_, row) => positions.get(keyOf(row)) ?? -1),
  };
}

/** The first two labels that may be one value, typed in two ways. */
function lookAlikes(labels: string[]): [string, string] | undefined {
  const seen = new Map<string, string>();
  for (const label of labels) {
    const folded = label
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[\s_]|[.,;]$/g, '');
    const other = seen.get(folded);
    if (other !== undefined) return [other, label];
    seen.set(folded, label);
  }
}
