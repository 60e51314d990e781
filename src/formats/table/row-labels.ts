// The columns of row numbers or row names that pandas and R put before the data.
import type { Table } from '../types.js';
import { quoted } from '../wording.js';

/** No name, or what pandas and R's readr call a column that had none when they read it. */
const UNNAMED = /^(?:|Unnamed: \d+(?:\.\d+)?|\.\.\.\d+)$/;

/** `names` are the header's cells, with '' for a column that has none. */
export function findRowLabels(table: Table, names: string[] | null): { count: number; warnings: string[] } {
  const { matrix, text, columns } = table;
  const { rows, cols, values } = matrix;
  const everyRow = (j: number, holds: (value: number, row: number) => boolean) => {
    for (let i = 0; i < rows; i++) if (!holds(values[i * cols + j], i)) return false;
    return true;
  };
  if (!names || !columns) {
    const counts =
      cols > 1 &&
      rows > 4 &&
      values[0] <= 1 &&
      values[0] >= 0 &&
      everyRow(0, (value, i) => value === Math.round(values[0]) + i);
    const warning =
      'Column 0 counts the rows, and was read as data. If it is not, leave it out with "exclude": [0].';
    return { count: 0, warnings: counts ? [warning] : [] };
  }
  const holdsLabels = (j: number) =>
    everyRow(j, (value, i) => (Number.isInteger(value) && value >= 0) || Boolean(text[j]?.[i]));
  let count = 0;
  while (count < cols - 1 && UNNAMED.test(names[count]) && holdsLabels(count)) count++;
  const warnings = columns
    .slice(0, Math.min(count, 3))
    .map((name) => `${quoted(name)} labels the rows, so it is not used as data unless "columns" lists it.`);
  const unnamed = names.indexOf('', count);
  if (unnamed >= 0)
    warnings.push(
      `Column ${unnamed} has no name, and was read as data. If it is not, leave it out with "exclude": [${unnamed}].`,
    );
  return { count, warnings };
}
