// The only way in which the dashboard makes elements. Strings become text nodes, never markup.

export type Child = Node | string | false | null | undefined;

type Tag = keyof HTMLElementTagNameMap;
type Properties<T extends Tag> = Partial<Omit<HTMLElementTagNameMap[T], 'innerHTML' | 'outerHTML' | 'style'>>;

const present = (children: Child[]) => children.filter((child): child is Node | string => Boolean(child));

export function el<T extends Tag>(tag: T, properties: Properties<T> = {}, ...children: Child[]) {
  const element = document.createElement(tag);
  element.append(...present(children));
  return Object.assign(element, properties) as HTMLElementTagNameMap[T];
}

export const div = (className: string, ...children: Child[]) => el('div', { className }, ...children);

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...present(children));
}

/** Leaves equal text alone, which keeps a selection and keeps a live region quiet. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function existing(selector: string): HTMLElement {
  const element = document.querySelector<HTMLElement>(selector);
  if (!element) throw new Error(`index.html lacks ${selector}`);
  return element;
}

let idCount = 0;
export const newId = () => `element-${++idCount}`;

/** Tells a screen reader. */
export const announce = (text: string) => setText(existing('#announcer'), text);
