// What the upload's reply tells about a single column.
import type { Dataset } from '../../sdk/index.js';
import { counted } from '../ui/format.js';

export const columnName = ({ columns }: Dataset, column: number) =>
  columns?.[column] || `Column ${column + 1}`;

export const nonNumericOf = ({ nonNumeric }: Dataset, column: number) =>
  nonNumeric.find((found) => found.column === column);

export const KIND_TITLES = {
  label: 'row labels',
  number: 'numbers',
  flag: 'yes or no',
  date: 'dates',
  text: 'text',
};

export function kindOf(dataset: Dataset, column: number): keyof typeof KIND_TITLES {
  return column < (dataset.labelColumns ?? 0) ? 'label' : (nonNumericOf(dataset, column)?.kind ?? 'number');
}

/** Has two values, of which one can mean yes. */
export function isTwoValued(dataset: Dataset, column: number): boolean {
  const kind = kindOf(dataset, column);
  return kind === 'flag' || (kind === 'text' && nonNumericOf(dataset, column)?.examples.length === 2);
}

/** Why a column is not used unless it is ticked, or ''. */
export function remarkOn(dataset: Dataset, column: number): string {
  const kind = kindOf(dataset, column);
  const found = nonNumericOf(dataset, column);
  if (kind === 'label') return 'row labels';
  if (!found) return '';
  const { cells, examples, missing = 0 } = found;
  if (missing === dataset.rows) return 'empty';
  const example = examples.length > 0 ? `, such as “${examples[0]}”` : '';
  const remarks = [
    kind === 'text' && `text${example}`,
    kind === 'date' && 'dates, counted in days since 1970',
    kind === 'number' && cells > missing && `no number in ${counted(cells - missing, 'row')}${example}`,
    missing > 0 && `missing in ${counted(missing, 'row')}`,
  ];
  return remarks.filter(Boolean).join('; ');
}
