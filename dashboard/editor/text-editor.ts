// A text area over a copy of its text. The copy carries the line numbers and the marks.
import { div, el, fill, newId } from '../ui/dom.js';
import { button } from '../ui/parts.js';
import type { Fault } from './json-text.js';

export class TextEditor {
  readonly input = el('textarea', { id: newId(), spellcheck: false, autocapitalize: 'off', rows: 1 });
  private readonly copy = el('div', { className: 'copy', ariaHidden: 'true' });
  private readonly list = el('ul', { className: 'faults', id: newId(), ariaLabel: 'Errors' });
  private readonly frame = div('editor', div('layers', this.copy, this.input));
  readonly element: HTMLElement;

  constructor(label: string) {
    this.input.setAttribute('aria-describedby', this.list.id);
    this.input.addEventListener('input', () => this.mark([]));
    const errors = el('div', { role: 'alert' }, this.list);
    this.element = div('field', el('label', { htmlFor: this.input.id }, label), this.frame, errors);
  }

  get text(): string {
    return this.input.value;
  }

  set text(text: string) {
    this.input.value = text;
    this.input.setSelectionRange(0, 0);
    this.mark([]);
    this.frame.scrollTop = 0;
  }

  /** Marks and lists the faults, and puts the caret at the first. */
  mark(faults: Fault[]): void {
    let start = 0;
    const lines = this.text.split('\n').map((line) => {
      const element = markedLine(line, start, faults);
      start += line.length + 1;
      return element;
    });
    this.copy.replaceChildren(...lines);
    this.input.ariaInvalid = faults.length > 0 ? 'true' : null;
    fill(this.list, ...faults.map((fault) => this.listed(fault)));
    if (faults.length > 0) this.reveal(faults[0]);
  }

  private lineAt(offset: number): number {
    return this.text.slice(0, offset).split('\n').length;
  }

  private listed(fault: Fault): HTMLElement {
    const link = button(`Line ${this.lineAt(fault.from)}`, () => this.reveal(fault), 'link');
    return el('li', {}, link, `: ${fault.message}`);
  }

  private reveal({ from }: Fault): void {
    this.input.setSelectionRange(from, from);
    this.input.focus({ preventScroll: true });
    const line = this.copy.children[this.lineAt(from) - 1];
    (line.querySelector('mark') ?? line).scrollIntoView({ block: 'nearest' });
  }
}

/** The line begins at `start` in the text. A fault's message follows the line on which it begins. */
function markedLine(line: string, start: number, faults: Fault[]): HTMLElement {
  const touching = faults.filter(({ from, to }) => from <= start + line.length && to >= start);
  if (touching.length === 0) return div('line', line);
  const element = div('line faulty');
  let done = line.length - line.trimStart().length;
  element.append(line.slice(0, done));
  for (const fault of touching.toSorted((a, b) => a.from - b.from)) {
    const [from, to] = [fault.from, fault.to].map((offset) => Math.max(done, offset - start));
    if (to > from) element.append(line.slice(done, from), el('mark', {}, line.slice(from, to)));
    done = to > from ? to : done;
  }
  const messages = touching.filter(({ from }) => from >= start).map(({ message }) => message);
  element.append(line.slice(done), el('span', { className: 'message' }, messages.join('; ')));
  return element;
}
