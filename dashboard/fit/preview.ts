import type { Dataset } from '../../sdk/index.js';
import { type Child, div, el } from '../ui/dom.js';
import { counted } from '../ui/format.js';
import { cell, hint, table } from '../ui/parts.js';
import { columnName, KIND_TITLES, kindOf } from './columns.js';

/** The first rows as the service read them, under each column's name and kind. */
export function preview(dataset: Dataset): Child {
  const { preview: rows = [], cols } = dataset;
  if (rows.length === 0) return null;
  const kinds = rows[0].cells.map((_, column) => kindOf(dataset, column));
  const titles = kinds.map((kind, column): [Child, string] => [
    div('', el('bdi', {}, columnName(dataset, column)), hint(KIND_TITLES[kind])),
    `${kind}-column`,
  ]);
  const body = rows.map(({ line, cells }) =>
    el(
      'tr',
      {},
      el('th', { scope: 'row', className: 'label-column' }, String(line)),
      ...cells.map((value, column) =>
        cell(
          `${kinds[column]}-column`,
          value === null ? el('em', {}, 'missing') : el('bdi', {}, String(value)),
        ),
      ),
    ),
  );
  const name = 'The first rows, as they were read';
  return div(
    '',
    el(
      'div',
      { className: 'preview', tabIndex: 0, role: 'group', ariaLabel: 'Preview' },
      table(name, [['Line', 'label-column'], ...titles], el('tbody', {}, ...body)),
    ),
    cols > kinds.length && hint(`And ${counted(cols - kinds.length, 'more column')}.`),
  );
}
