import { go, type Page, solveAddress } from '../navigation.js';
import { div, fill } from '../ui/dom.js';
import { heading, hint } from '../ui/parts.js';
import { FitForm } from './form.js';
import { Upload } from './upload.js';

const LEAD = 'Predict one column as a weighted sum of others, with the weights kept within your limits.';

/** The steps outlive their page, so that the choices are still there after a look at the result. */
let steps: HTMLElement | undefined;
let latestSolve: string | undefined;

/** Whether the form still holds the file of this solve. */
export const wasFitted = (id: string) => id === latestSolve;

function makeSteps(): HTMLElement {
  const choices = div('slot');
  const upload = new Upload((dataset) => {
    latestSolve = undefined;
    fill(choices, dataset && new FitForm(dataset, ({ id }) => go(solveAddress((latestSolve = id)))).element);
  });
  return div('stack', upload.element, choices);
}

export const fitPage: Page = () => [
  div('title', div('', heading('Fit a file'), hint(LEAD))),
  (steps ??= makeSteps()),
];
