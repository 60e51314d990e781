import { askForKey, onKeyChange } from './api/key.js';
import { comparePage } from './compare-page.js';
import { editorPage } from './editor/page.js';
import { fitPage } from './fit/page.js';
import { listPage } from './list/page.js';
import { modelPage } from './model/page.js';
import { currentAddress, type Page } from './navigation.js';
import { solvePage } from './solve/page.js';
import { el, existing } from './ui/dom.js';
import { heading } from './ui/parts.js';

const PAGES = new Map<string, Page>([
  ['', listPage],
  ['solves', solvePage],
  ['compare', comparePage],
  ['fit', fitPage],
  ['model', modelPage],
  ['editor', editorPage],
]);

const missingPage: Page = () => [heading('No such page'), el('a', { href: '#/' }, 'See all solves')];

const main = existing('main');
let visit = new AbortController();

function show(): void {
  visit.abort();
  visit = new AbortController();
  const { section, id, query } = currentAddress();
  main.replaceChildren(...(PAGES.get(section) ?? missingPage)({ id, query, signal: visit.signal }));
  for (const link of document.querySelectorAll<HTMLAnchorElement>('nav a'))
    link.ariaCurrent = link.hash === `#/${section}` ? 'page' : null;
}

const focusHeading = () => main.querySelector('h1')?.focus({ preventScroll: true });

addEventListener('hashchange', () => {
  show();
  scrollTo(0, 0);
  focusHeading();
});
onKeyChange(show);
existing('#skip').addEventListener('click', focusHeading);
existing('#key').addEventListener('click', () => void askForKey());
show();
