import { type Child, div, el, newId, setText } from './dom.js';

/** A control with its label, its help and a place for its error. */
export class Field<Control extends HTMLElement = HTMLElement> {
  readonly element: HTMLElement;
  readonly help = el('p', { className: 'hint', id: newId() });
  private readonly error = el('p', { className: 'error', role: 'alert', id: newId() });

  constructor(
    label: string,
    readonly control: Control,
    help = '',
  ) {
    control.id = newId();
    control.setAttribute('aria-describedby', `${this.error.id} ${this.help.id}`);
    control.addEventListener('input', () => this.setError(''));
    this.help.textContent = help;
    const isGroup = control instanceof HTMLFieldSetElement;
    if (isGroup) control.prepend(el('legend', {}, label));
    this.element = div(
      'field',
      !isGroup && el('label', { htmlFor: control.id }, label),
      control,
      this.error,
      this.help,
    );
  }

  setError(message: string): void {
    setText(this.error, message);
    this.control.ariaInvalid = message ? 'true' : null;
  }

  /** Shows an error and moves the focus to its cause. Gives false, for a check to return. */
  refuse(message: string, cause: HTMLElement = this.control): false {
    this.setError(message);
    cause.focus({ preventScroll: true });
    this.error.scrollIntoView({ block: 'center' });
    return false;
  }
}

export const option = (value: string, text: string) => el('option', { value }, text);

type Select<Value> = HTMLSelectElement & { value: Value };

export function select<Value extends string>(choices: Record<Value, string>, value?: NoInfer<Value>) {
  const options = Object.entries<string>(choices).map(([key, text]) => option(key, text));
  return el('select', value === undefined ? {} : { value }, ...options) as Select<Value>;
}

/** The choices of a `select` for these items. */
export function titlesOf<Key extends string>(items: Record<Key, { title: string }>) {
  const titles = Object.entries<{ title: string }>(items).map(([key, { title }]) => [key, title]);
  return Object.fromEntries(titles) as Record<Key, string>;
}

export const checkbox = (checked = false) => el('input', { type: 'checkbox', checked });

export const labelled = (control: HTMLInputElement, ...text: Child[]) =>
  el('label', { className: 'choice' }, control, el('span', {}, ...text));

export const numberInput = (placeholder = '') => el('input', { type: 'number', step: 'any', placeholder });

export const numberIn = ({ valueAsNumber }: HTMLInputElement) =>
  Number.isNaN(valueAsNumber) ? null : valueAsNumber;

/** Radio buttons that look like tabs. */
export function switcher<Value extends string>(
  name: string,
  choices: Record<Value, string>,
  first: Value,
  onChange: (value: Value) => void,
): HTMLElement {
  const group = newId();
  const radios = (Object.keys(choices) as Value[]).map((value) => {
    const onchange = () => onChange(value);
    return labelled(
      el('input', { type: 'radio', name: group, checked: value === first, onchange }),
      choices[value],
    );
  });
  return el('div', { className: 'switcher', role: 'radiogroup', ariaLabel: name }, ...radios);
}

/** The input is emptied after each choice, so that choosing a corrected file of the same name counts. */
export function fileField(label: string, help: string, onFile: (file: File) => unknown) {
  const input = el('input', { type: 'file' });
  input.addEventListener('change', () => {
    const file = input.files?.[0];
    input.value = '';
    if (file) onFile(file);
  });
  return new Field(label, input, help);
}
