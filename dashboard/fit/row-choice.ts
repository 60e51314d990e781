import type { Dataset } from '../../sdk/index.js';
import { div, el } from '../ui/dom.js';
import { checkbox, Field, labelled, numberIn, numberInput, option } from '../ui/fields.js';
import { formatCount } from '../ui/format.js';
import { columnName } from './columns.js';
import { MOST_LISTED } from './features.js';
import type { Rows } from './model.js';

/** Which rows a fit uses. */
export class RowChoice {
  readonly element: HTMLElement;
  private readonly drops = checkbox();
  private readonly first = new Field('From row', numberInput('1'));
  private readonly last: Field<HTMLInputElement>;
  private readonly column: Field<HTMLSelectElement>;
  private readonly value = new Field('Has the value', el('input'));
  private readonly details: HTMLDetailsElement;

  constructor(private readonly dataset: Dataset) {
    const options = Array.from({ length: Math.min(dataset.cols, MOST_LISTED) }, (_, column) =>
      option(`${column}`, columnName(dataset, column)),
    );
    this.last = new Field('To row', numberInput(`${dataset.rows}`));
    this.column = new Field('Where this column', el('select', {}, option('', 'Any'), ...options));
    const fields = [this.first, this.last, this.column, this.value].map(({ element }) => element);
    this.details = el('details', {}, el('summary', {}, 'Use only some rows'), div('fields', ...fields));
    const dropping = labelled(this.drops, 'Leave out the rows that lack a cell which the fit uses');
    dropping.hidden = !dataset.nonNumeric.some(({ missing }) => missing);
    this.element = div('stack', dropping, this.details);
  }

  read(): Rows {
    const { value: column } = this.column.control;
    return {
      dropsMissing: this.drops.checked,
      first: numberIn(this.first.control) ?? 1,
      last: numberIn(this.last.control) ?? this.dataset.rows,
      condition: column === '' ? null : { column: Number(column), value: this.value.control.value.trim() },
    };
  }

  /** Shows the first fault, if there is one. */
  check(): boolean {
    for (const field of [this.first, this.last, this.value]) field.setError('');
    const { first, last, condition } = this.read();
    const { rows } = this.dataset;
    const refuse = (field: Field, message: string) => {
      this.details.open = true;
      return field.refuse(message);
    };
    const fits = (row: number, least: number) => Number.isInteger(row) && row >= least && row <= rows;
    const advice = (least: number) =>
      `Enter a whole number from ${formatCount(least)} to ${formatCount(rows)}.`;
    if (!fits(first, 1)) return refuse(this.first, advice(1));
    if (!fits(last, first)) return refuse(this.last, advice(first));
    return condition?.value !== '' || refuse(this.value, 'Enter the value to keep.');
  }
}
