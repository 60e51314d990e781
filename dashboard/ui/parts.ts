import { type Child, div, el } from './dom.js';

/** Also names the browser's tab. */
export function heading(text: string): HTMLHeadingElement {
  setTitle(text);
  return el('h1', { tabIndex: -1 }, text);
}

export function setTitle(text: string): void {
  document.title = `${text} · Nearpoint`;
}

export const hint = (...text: Child[]) => el('p', { className: 'hint' }, ...text);

export const button = (text: string, onclick: () => unknown, className = '') =>
  el('button', { type: 'button', className, onclick: () => void onclick() }, text);

export const submitButton = (text: string) => el('button', { className: 'primary' }, text);

export const card = (title: string, ...children: Child[]) =>
  el('section', { className: 'card', ariaLabel: title }, el('h2', {}, title), ...children);

/** A card with a control beside its title. */
export const controlledCard = (title: string, control: Node, ...children: Child[]) =>
  el(
    'section',
    { className: 'card', ariaLabel: title },
    div('card-head', el('h2', {}, title), control),
    ...children,
  );

export const notice = (tone: 'good' | 'warning' | 'bad', ...children: Child[]) =>
  div(`notice ${tone}`, ...children);

export const offscreen = (text: string) => el('span', { className: 'offscreen' }, text);

/** Each column is a title and a class. */
export function table(name: string, columns: [title: Child, className?: string][], body: HTMLElement) {
  const titles = columns.map(([title, className = '']) => el('th', { scope: 'col', className }, title));
  return el('table', { ariaLabel: name }, el('thead', {}, el('tr', {}, ...titles)), body);
}

export const cell = (className: string, ...children: Child[]) => el('td', { className }, ...children);

/** Unlike `disabled`, this leaves the keyboard's focus where it is. The handler must check for itself. */
export function setAvailable(control: HTMLElement, isAvailable: boolean): void {
  control.ariaDisabled = isAvailable ? null : 'true';
}

export function form(onSubmit: () => unknown, ...children: Child[]): HTMLFormElement {
  const element = el('form', { noValidate: true }, ...children);
  element.addEventListener('submit', (event) => {
    event.preventDefault();
    onSubmit();
  });
  return element;
}
