import type { Dataset } from '../../sdk/index.js';
import { explain, upload } from '../api/client.js';
import { Activity } from '../ui/activity.js';
import { div, el } from '../ui/dom.js';
import { checkbox, Field, fileField, labelled } from '../ui/fields.js';
import { button, form, submitButton } from '../ui/parts.js';
import { datasetSummary } from '../wording.js';

const LISTED_COLUMNS = 60;

type AddData = (name: string, reference: object) => void;

const asName = (text: string) =>
  text
    .replace(/[^\p{L}\p{N}_]+/gu, '_')
    .replace(/^_+|_+$/g, '')
    .replace(/^(?!\p{L})/u, 'c');

/** Ticked columns become one matrix, or one vector each. */
function chooser(dataset: Dataset, add: AddData): HTMLElement {
  const { id, columns, cols, nonNumeric } = dataset;
  const name = new Field('Name of the matrix', el('input', { value: 'A' }));
  const numeric = (cols <= LISTED_COLUMNS ? (columns ?? []) : []).filter(
    (_, k) => !nonNumeric.some(({ column }) => column === k),
  );
  const boxes = numeric.map(() => checkbox(true));
  const choices = new Field(
    'Columns',
    el('fieldset', {}, div('column-choices', ...boxes.map((box, k) => labelled(box, numeric[k])))),
  );

  function withTicked(use: (ticked: string[]) => void): void {
    const ticked = numeric.filter((_, k) => boxes[k].checked);
    if (numeric.length > 0 && ticked.length === 0) choices.refuse('Tick at least one column.', boxes[0]);
    else use(ticked);
  }
  const addMatrix = (ticked: string[]) =>
    add(asName(name.control.value || 'A'), {
      format: 'dataset',
      id,
      ...(ticked.length > 0 && { columns: ticked }),
    });
  const addVectors = (ticked: string[]) =>
    ticked.forEach((column) => add(asName(column), { format: 'dataset', id, column }));
  return form(
    () => withTicked(addMatrix),
    datasetSummary(dataset),
    numeric.length > 0 && choices.element,
    name.element,
    div(
      'row',
      submitButton('Add as a matrix'),
      numeric.length > 0 && button('Add as vectors', () => withTicked(addVectors)),
    ),
  );
}

/** Uploads a dataset, and adds its columns to the model's data. */
export function attachField(add: AddData): HTMLElement {
  const activity = new Activity();
  const field = fileField('Attach data', 'A table or a matrix, for the formulas to use by name.', (file) =>
    activity.run('Uploading…', () =>
      upload(file).then(
        (dataset) => chooser(dataset, add),
        (error: unknown) => field.setError(explain(error)),
      ),
    ),
  );
  return div('', field.element, activity.element);
}
