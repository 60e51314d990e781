import { intendedName } from './spelling.js';
import { type Dataset, FormatError } from './types.js';
import { counted, quoted, quotedList } from './wording.js';

/** A column's name, or its number from 0. */
export type ColumnKey = string | number;

/** Text as it is compared: one Unicode form, single spaces, none at the ends. */
export function tidy(text: string): string {
  return text.normalize('NFC').replace(/\s+/g, ' ').trim();
}

const REPEATED = -1;

/** Returns a function from keys to column numbers. */
export function columnFinder({ columns, matrix }: Dataset): (key: ColumnKey) => number {
  let byName: Map<string, number> | undefined;
  let byLowerCase: typeof byName;
  return (key) => {
    if (typeof key === 'number') {
      if (Number.isInteger(key) && key >= 0 && key < matrix.cols) return key;
      throw new FormatError(
        `there is no column ${key}: the dataset has ${counted(matrix.cols, 'column')}, numbered from 0` +
          (columns?.includes(`${key}`) ? `; for the column of that name, write "${key}"` : ''),
      );
    }
    if (!columns) {
      throw new FormatError(
        `there is no column ${quoted(key)}: the dataset has no column names, ` +
          `so choose by number, from 0 to ${matrix.cols - 1}`,
      );
    }
    byName ??= indexNames(columns);
    const found = byName.get(tidy(key));
    if (found === undefined) {
      byLowerCase ??= indexNames(columns.map((name) => name.toLowerCase()));
      const inAnyCase = byLowerCase.get(tidy(key).toLowerCase()) ?? REPEATED;
      if (inAnyCase !== REPEATED) return inAnyCase;
      throw new FormatError(`there is no column ${quoted(key)}${hint(key, columns)}`);
    }
    if (found !== REPEATED) return found;
    const [first, last] = [columns.indexOf(tidy(key)), columns.lastIndexOf(tidy(key))];
    throw new FormatError(`columns ${first} and ${last} are both named ${quoted(key)}; choose by number`);
  };
}

function indexNames(names: string[]): Map<string, number> {
  const byName = new Map<string, number>();
  names.forEach((name, j) => byName.set(name, byName.has(name) ? REPEATED : j));
  return byName;
}

function hint(key: string, names: string[]): string {
  const meant = intendedName(key, names);
  return meant ? `; did you mean ${quoted(meant)}?` : `; the columns are ${quotedList(names)}`;
}
