import { ApiError, type Dataset, type FieldError, type Solve } from '../../sdk/index.js';
import { client } from '../api/client.js';
import { openInEditor } from '../editor/page.js';
import { Activity } from '../ui/activity.js';
import { div, el, fill, newId, setText } from '../ui/dom.js';
import { checkbox, Field, labelled, numberIn, numberInput, option, select, titlesOf } from '../ui/fields.js';
import { sentence, shortened } from '../ui/format.js';
import { button, card, form, submitButton } from '../ui/parts.js';
import { columnName, isTwoValued, kindOf, nonNumericOf, remarkOn } from './columns.js';
import { Features, MOST_LISTED } from './features.js';
import { type Fit, LOSSES, problemOf, recipeOf } from './model.js';
import { rememberFit } from './report.js';
import { RowChoice } from './row-choice.js';

/** A LIBSVM file begins with its target, and a table most often ends with it. */
function targetChoice(dataset: Dataset): HTMLSelectElement {
  const all = Array.from({ length: dataset.cols }, (_, column) => column);
  const offered = all.length <= MOST_LISTED ? all : [...all.slice(0, MOST_LISTED - 1), all.length - 1];
  const last = offered.findLast(
    (column) =>
      isTwoValued(dataset, column) ||
      (kindOf(dataset, column) === 'number' && nonNumericOf(dataset, column)?.cells !== dataset.rows),
  );
  const options = offered.map((column) => option(`${column}`, columnName(dataset, column)));
  return el('select', { value: `${dataset.format === 'libsvm' ? 0 : (last ?? 0)}` }, ...options);
}

/** The service's advice names fields of a request, where the form has controls. */
const inFormWords = (message: string) =>
  message
    .replace('cannot be read from its dataset: ', '')
    .replace(/to leave out such rows, set .*/, 'to fit without such rows, tick “Leave out the rows…”')
    .replace(/list the column under .*/, 'tick its box under “Categories”')
    .replace(
      /turn the column into 0 and 1 .*/,
      'judge the fit by “Yes or no”, and enter the value that means yes',
    )
    .replace(/read the file with the option .*/, 'say which under “If the file is misread”');

/** The choices for a fit of one dataset. */
export class FitForm {
  readonly element: HTMLElement;
  private readonly target: Field<HTMLSelectElement>;
  private readonly features: Features;
  private readonly rows: RowChoice;
  private readonly intercept = checkbox(true);
  private readonly loss = new Field('Judge the fit by', select(titlesOf(LOSSES)));
  private readonly threshold = new Field(
    'An error is an outlier above',
    numberInput(),
    'In the units of the predicted column.',
  );
  private readonly yes = new Field(
    'The value that means yes',
    el('input'),
    'Not needed if the column holds 0 and 1.',
  );
  private readonly yesChoices = el('datalist', { id: newId() });
  private readonly nonnegative = checkbox();
  private readonly total = new Field(
    'The coefficients add up to',
    numberInput('anything'),
    'For shares of a whole, enter 1.',
  );
  private readonly smallest = checkbox();
  private readonly label = new Field('Label', el('input'));
  private readonly activity = new Activity();

  constructor(
    private readonly dataset: Dataset,
    private readonly onSolve: (solve: Solve) => void,
  ) {
    this.target = new Field('Column to predict', targetChoice(dataset));
    this.features = new Features(dataset);
    this.rows = new RowChoice(dataset);
    this.yes.control.setAttribute('list', this.yesChoices.id);
    this.target.control.addEventListener('change', () => this.followTarget());
    this.loss.control.addEventListener('change', () => this.followLoss());
    this.element = this.layOut();
    this.followTarget();
  }

  private layOut(): HTMLElement {
    const columns = card(
      '2. Pick the columns',
      this.target.element,
      this.features.field.element,
      labelled(this.intercept, 'Add an intercept: a constant, free of all limits'),
      this.rows.element,
    );
    const rules = card(
      '3. Set the rules',
      ...[this.loss, this.threshold, this.yes].map(({ element }) => element),
      this.yesChoices,
      labelled(this.nonnegative, 'No coefficient may be negative'),
      this.total.element,
      labelled(this.smallest, 'Of equally good fits, take the one with the smallest coefficients'),
      this.label.element,
      div(
        'row',
        submitButton('Fit'),
        button('Open as JSON', () => this.check() && openInEditor(problemOf(this.read()))),
      ),
      this.activity.element,
    );
    return form(() => this.submit(), div('columns', columns, rules));
  }

  private followTarget(): void {
    const { dataset } = this;
    const target = Number(this.target.control.value);
    const words = nonNumericOf(dataset, target);
    const isYesOrNo = isTwoValued(dataset, target);
    const flaw = isYesOrNo ? '' : remarkOn(dataset, target);
    this.features.setTarget(target);
    setText(this.target.help, flaw && sentence(flaw));
    fill(this.yesChoices, ...(words?.examples ?? []).map((value) => el('option', { value })));
    if (isYesOrNo) this.loss.control.value = 'logistic';
    else if (this.yes.control.value) this.loss.control.value = 'least-squares';
    const isFlag = kindOf(dataset, target) === 'flag';
    const yes = words?.examples.find((word) => /^(y|yes|true)$/i.test(word));
    this.yes.control.value = isYesOrNo ? (yes ?? (isFlag ? 'true' : words!.examples[0])) : '';
    this.label.control.placeholder = shortened(`${columnName(dataset, target)} from ${dataset.name}`, 120);
    this.followLoss();
  }

  private followLoss(): void {
    const loss = this.loss.control.value;
    setText(this.loss.help, LOSSES[loss].help);
    this.threshold.element.hidden = loss !== 'huber';
    this.yes.element.hidden = loss !== 'logistic';
  }

  private read(): Fit {
    return {
      dataset: this.dataset,
      label: this.label.control.value.trim() || this.label.control.placeholder,
      target: Number(this.target.control.value),
      features: this.features.read(),
      rows: this.rows.read(),
      hasIntercept: this.intercept.checked,
      loss: this.loss.control.value,
      threshold: numberIn(this.threshold.control),
      yes: this.yes.control.value.trim(),
      isNonnegative: this.nonnegative.checked,
      total: numberIn(this.total.control),
      prefersSmallest: this.smallest.checked,
    };
  }

  /** What can be checked without the data. */
  private check(): boolean {
    for (const field of [this.target, this.features.field, this.threshold, this.yes, this.total, this.label])
      field.setError('');
    const { loss, threshold, isNonnegative, features, total } = this.read();
    if (!this.features.check(isNonnegative) || !this.rows.check()) return false;
    if (total !== null && features.every(({ isCategory }) => isCategory))
      return this.total.refuse('Categories are left out of this sum, and no other column is ticked.');
    if (loss === 'huber' && (threshold ?? 0) <= 0) return this.threshold.refuse('Enter a number above 0.');
    return !this.total.control.validity.badInput || this.total.refuse('Enter a number, or nothing.');
  }

  private async submit(): Promise<void> {
    if (!this.check()) return this.activity.clear();
    await this.activity.run('Submitting…', async () => {
      try {
        const fit = this.read();
        const solve = await client.submit(problemOf(fit));
        rememberFit(solve.id, recipeOf(fit));
        this.onSolve(solve);
      } catch (error) {
        const errors = error instanceof ApiError ? error.errors : [];
        const shown = errors.toReversed().map((fault) => this.showAtField(fault));
        if (shown.length === 0 || shown.includes(false)) throw error;
      }
    });
  }

  /** False if no field is to blame. */
  private showAtField({ pointer, message }: FieldError): boolean {
    const [, name, row] = /^\/(?:objective\/0\/)?(\w+)(?:\/(\d+)$)?/.exec(pointer) ?? [];
    const field = new Map<string | undefined, Field>([
      ['A', this.features.field],
      ['b', this.target],
      ['counts', this.target],
      ['labels', this.yes],
      ['label', this.label],
    ]).get(name);
    field?.refuse(sentence(inFormWords(row ? `row ${Number(row) + 1} of those used ${message}` : message)));
    return field !== undefined;
  }
}
