import type { Dataset } from '../../sdk/index.js';
import { div, el } from '../ui/dom.js';
import { checkbox, Field, labelled, numberIn, numberInput } from '../ui/fields.js';
import { button, cell, hint, table } from '../ui/parts.js';
import { columnName, kindOf, remarkOn } from './columns.js';
import type { Feature } from './model.js';

/** A wider file is used whole: nobody picks among so many. */
export const MOST_LISTED = 500;

class FeatureRow {
  readonly element: HTMLElement;
  readonly used: HTMLInputElement;
  readonly lower = numberInput('any');
  readonly upper = numberInput('any');
  readonly category = checkbox();
  readonly name: string;
  /** Holds numbers or flags, with no gaps. */
  readonly isClean: boolean;

  constructor(
    dataset: Dataset,
    readonly column: number,
  ) {
    const flaw = remarkOn(dataset, column);
    this.name = columnName(dataset, column);
    this.isClean = !flaw;
    this.used = checkbox();
    this.used.addEventListener('change', () => this.setUsed(this.used.checked));
    this.category.checked = kindOf(dataset, column) === 'text';
    this.category.ariaLabel = `${this.name}: as categories`;
    this.category.addEventListener('change', () => this.setUsed(true));
    this.lower.ariaLabel = `${this.name}: at least`;
    this.upper.ariaLabel = `${this.name}: at most`;
    const choice = labelled(this.used, el('bdi', {}, this.name));
    const title = el('th', { scope: 'row', className: 'name' }, choice, flaw && hint(flaw));
    this.element = el(
      'tr',
      {},
      title,
      cell('category', this.category),
      cell('bound', this.lower),
      cell('bound', this.upper),
    );
    this.setUsed(this.isClean);
  }

  setUsed(isUsed: boolean): void {
    this.used.checked = isUsed;
    this.lower.disabled = this.upper.disabled = !isUsed || this.category.checked;
  }

  /** The input that is at fault, and why. */
  fault(isNonnegative: boolean): [HTMLInputElement, string] | null {
    if (this.category.checked) return null;
    const unreadable = [this.lower, this.upper].find(({ validity }) => validity.badInput);
    if (unreadable) return [unreadable, 'a limit is not a number'];
    const upper = numberIn(this.upper) ?? Infinity;
    if (upper < (numberIn(this.lower) ?? -Infinity)) return [this.upper, '“at most” is below “at least”'];
    return isNonnegative && upper < 0
      ? [this.upper, '“at most” is below 0, but no coefficient may be negative']
      : null;
  }
}

/** The columns to predict from, each with limits on its coefficient. */
export class Features {
  readonly field: Field;
  private readonly rows: FeatureRow[];
  private target = -1;

  constructor(private readonly dataset: Dataset) {
    const listed = dataset.cols <= MOST_LISTED ? dataset.cols : 0;
    this.rows = Array.from({ length: listed }, (_, column) => new FeatureRow(dataset, column));
    const content =
      listed > 0 ? this.list() : [hint('In a file this wide, all other columns of numbers are used.')];
    this.field = new Field('Predict it from', el('fieldset', { tabIndex: -1 }, ...content));
  }

  setTarget(target: number): void {
    this.target = target;
    for (const { element, column } of this.rows) element.hidden = column === target;
  }

  read(): Feature[] {
    if (this.rows.length > 0)
      return this.usedRows.map(({ column, lower, upper, category }) => ({
        column,
        isCategory: category.checked,
        lower: numberIn(lower),
        upper: numberIn(upper),
      }));
    const unusable = new Set([this.target, ...this.dataset.nonNumeric.map(({ column }) => column)]);
    const all = Array.from({ length: this.dataset.cols }, (_, column) => ({
      column,
      lower: null,
      upper: null,
    }));
    return all.filter(({ column }) => !unusable.has(column) && column >= (this.dataset.labelColumns ?? 0));
  }

  /** Shows the first fault, if there is one. */
  check(isNonnegative: boolean): boolean {
    for (const { lower, upper } of this.rows) lower.ariaInvalid = upper.ariaInvalid = null;
    if (this.read().length === 0) return this.field.refuse('Tick at least one column.');
    for (const row of this.usedRows) {
      const [input, cause] = row.fault(isNonnegative) ?? [];
      if (!input) continue;
      input.ariaInvalid = 'true';
      return this.field.refuse(`${row.name}: ${cause}.`, input);
    }
    return true;
  }

  private get usedRows(): FeatureRow[] {
    return this.rows.filter(({ used, column }) => used.checked && column !== this.target);
  }

  private list(): HTMLElement[] {
    const body = el('tbody', {}, ...this.rows.map(({ element }) => element));
    const tick = (isUsed: boolean) => this.rows.forEach((row) => row.setUsed(isUsed && row.isClean));
    return [
      hint(
        'Each ticked column gets a coefficient, which you may limit. As categories, it gets one for each of its values, free of all limits.',
      ),
      div(
        'features',
        table(
          'Columns',
          [['Column'], ['Categories', 'category'], ['At least', 'bound'], ['At most', 'bound']],
          body,
        ),
      ),
      div(
        'row',
        button('Tick all', () => tick(true), 'link'),
        button('Tick none', () => tick(false), 'link'),
      ),
    ];
  }
}
