import type { Dataset } from '../../sdk/index.js';
import { explain, upload } from '../api/client.js';
import { Activity } from '../ui/activity.js';
import { div, el } from '../ui/dom.js';
import { fileField } from '../ui/fields.js';
import { datasetSummary } from '../wording.js';
import { hint } from '../ui/parts.js';
import { layOut } from './json-text.js';

const LISTED_COLUMNS = 30;

function references(dataset: Dataset): HTMLElement {
  const { id, columns, cols } = dataset;
  const key = (column: number) => columns?.[column] ?? column;
  const target = dataset.format === 'libsvm' ? 0 : cols - 1;
  const exclude = [...new Set([...dataset.nonNumeric.map(({ column }) => column), target])].map(key);
  const snippet = (value: object) =>
    el('code', { className: 'snippet' }, layOut(value, ' ').replace(/\n */g, ' '));
  const names =
    columns && `${columns.slice(0, LISTED_COLUMNS).join(', ')}${cols > LISTED_COLUMNS ? ', …' : ''}`;
  return div(
    '',
    datasetSummary(dataset),
    names && hint(`Columns: ${names}`),
    hint('As a matrix:'),
    snippet({ format: 'dataset', id, ...(columns && cols > 1 && { exclude }) }),
    hint('As a vector:'),
    snippet({ format: 'dataset', id, column: key(target) }),
  );
}

/** Uploads a dataset, and shows how a problem refers to it. */
export function dataFileField(): HTMLElement {
  const activity = new Activity();
  const field = fileField(
    'Upload data',
    'Excel, CSV, Parquet, NumPy, MATLAB, Matrix Market or LIBSVM, for the problem to use.',
    (file) =>
      activity.run('Uploading…', () =>
        upload(file).then(references, (error: unknown) => field.setError(explain(error))),
      ),
  );
  return div('', field.element, activity.element);
}
