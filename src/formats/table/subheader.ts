// Headers of more than one row: units below the names, or groups of columns above them.
import { tidy } from '../columns.js';
import { isMissing } from '../numbers.js';
import { filled, hasNumber, isWord, type Row, wordsAboveNumbers } from './rows.js';

/** pandas writes up to two further levels, and then the name of its index. */
const MOST_ROWS = 3;

/** The rows between the header and the data, given the rows below the header. */
export function furtherHeaderRows(below: Row[], numeric: number[]): Row[] {
  const isFurther = (row: Row, k: number) => {
    const words = wordsAboveNumbers(row, numeric);
    // The unit of a pure number is written as 1.
    const hasValue = numeric.some(
      (j) => !isWord(row.cells[j]) && !isMissing(row.cells[j] ?? '') && row.cells[j] !== '1',
    );
    // One word beside a row's other cells is more likely a value such as "unknown".
    const standsAlone = filled(row) === words || row.cells.some((cell) => /^[[(].*[\])]$/.test(cell));
    const namesIndex = k > 0 && filled(row) === 1 && isWord(row.cells[0]) && row.cells.length > 1;
    const isDashes = row.cells.length > 1 && row.cells.every((cell) => /^[-–—]*$/.test(cell));
    return namesIndex || isDashes || (!hasValue && (words > 1 || (words === 1 && standsAlone)));
  };
  const count = below.findIndex((row, k) => !isFurther(row, k));
  return count <= MOST_ROWS && below.slice(count).some(hasNumber) ? below.slice(0, Math.max(0, count)) : [];
}

/** The header's names. Those that do not tell their column apart are joined with the row above or below. */
export function joinedNames(header: Row, above?: Row, below?: Row): string[] {
  const names = underGroups(header.cells.map(tidy), above);
  if (!below) return names;
  const lower = below.cells.map(tidy);
  const groups = spanned(names, lower);
  const isShared = repeats(groups);
  return groups.map((group, j) => (group && !isShared(group) ? group : joined(group, lower[j])));
}

function underGroups(names: string[], above?: Row): string[] {
  if (!above || above.cells.length !== names.length || filled(above) < 2) return names;
  const groups = spanned(above.cells.map(tidy), names);
  const isShared = repeats(names);
  return names.map((name, j) => (name && isShared(name) ? joined(groups[j], name) : name));
}

/** A merged cell has its text in its first column only. */
function spanned(groups: string[], members: string[]): string[] {
  let last = '';
  return groups.map((group, j) => (last = group || (members[j] ? last : '')));
}

function repeats(names: string[]): (name: string) => boolean {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return (name) => counts.get(name) !== 1;
}

const joined = (group: string, member = '') => `${group} ${member}`.trim();
