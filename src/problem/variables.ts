// What the entries tell about single variables: their names, and which ones go unused.
import type { Definition, TermDefinition } from '../catalog/definition.js';
import type { MatrixData } from '../linalg/types.js';
import type { Located } from './read/entries.js';
import type { Report } from './report.js';
import type { Problem } from './types.js';

const MAX_LISTED = 5;

/** Names from the columns of the first dataset that covers each variable. The rest are x0, x1 and so on. */
export function namesFromColumns(
  located: Located<Definition<unknown> & Pick<TermDefinition, 'nameVariables'>>[],
  columnNames: ReadonlyMap<MatrixData, string[]>,
  dimension: number,
): string[] | undefined {
  let names: (string | undefined)[] | undefined;
  for (const { entry, definition } of located) {
    const columns = Object.values(entry)
      .map((value) => columnNames.get(value as MatrixData))
      .find(Boolean);
    const own = columns && (definition.nameVariables?.(entry, columns) ?? columns);
    if (own?.length !== (entry.indices?.length ?? dimension)) continue;
    names ??= new Array(dimension);
    for (let k = 0; k < own.length; k++) names[entry.indices?.[k] ?? k] ??= own[k];
  }
  return names && Array.from(names, (name, j) => name ?? `x${j}`);
}

export function warnOfUnusedVariables(
  report: Report,
  located: Located[],
  { dimension, variables }: Problem,
): void {
  const active = located.filter(({ entry }) => entry.weight !== 0);
  if (active.some(({ entry }) => !entry.indices)) return;
  const isUsed = new Uint8Array(dimension);
  // One index can imply millions of variables, so no loop runs over them all.
  let count = dimension;
  for (const { entry } of active) {
    for (const index of entry.indices ?? []) {
      count -= 1 - isUsed[index];
      isUsed[index] = 1;
    }
  }
  const listed: (string | number)[] = [];
  for (let j = 0; listed.length < Math.min(count, MAX_LISTED); j++)
    if (!isUsed[j]) listed.push(variables?.[j] ?? j);
  if (count === 0) return;
  const more = count > MAX_LISTED ? ` and ${count - MAX_LISTED} more` : '';
  report.warning(`no term or set mentions the variable${count > 1 ? 's' : ''} ${listed.join(', ')}${more}`);
}
