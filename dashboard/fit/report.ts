// What an analyst looks at after a fit.
import { client, dataOf } from '../api/client.js';
import { scatterChart } from '../charts/scatter.js';
import { save } from '../solve/downloads.js';
import { figure } from '../solve/outcome.js';
import { solutionCard } from '../solve/solution.js';
import type { Solution } from '../solve/value-views.js';
import { Activity } from '../ui/activity.js';
import { div, el } from '../ui/dom.js';
import { formatCount, formatNumber, shortened } from '../ui/format.js';
import { button, card } from '../ui/parts.js';
import type { Recipe } from './model.js';
import { classScores, regressionScores } from './scores.js';

const STORED = 'nearpoint-fit';
let latest: { solveId: string; recipe: Recipe } | null = null;

/** The latest fit's recipe stays with the tab, so that its report survives a reload. */
export function rememberFit(solveId: string, recipe: Recipe): void {
  latest = { solveId, recipe };
  try {
    sessionStorage.setItem(STORED, JSON.stringify(latest));
  } catch {
    // Storage is full or forbidden, and the report lasts until a reload.
  }
}

export function recipeOfSolve(solveId: string): Recipe | undefined {
  try {
    latest ??= JSON.parse(sessionStorage.getItem(STORED) ?? 'null');
  } catch {
    return undefined;
  }
  return latest?.solveId === solveId ? latest.recipe : undefined;
}

/** A solver leaves a coefficient this near a limit that holds it, relative to the limit or to 1. */
const AT_LIMIT = 1e-7;

function limitNotes({ lower, upper }: Recipe, x: number[]): string[] {
  return x.map((value, k) => {
    const isAt = (limit?: number | null) =>
      typeof limit === 'number' && Math.abs(value - limit) <= AT_LIMIT * Math.max(1, Math.abs(limit));
    if (isAt(lower[k])) return `at its lower limit, ${formatNumber(lower[k])}`;
    return isAt(upper[k]) ? `at its upper limit, ${formatNumber(upper[k])}` : '';
  });
}

export function fitCards(
  solveId: string,
  recipe: Recipe,
  solution: Solution,
  signal: AbortSignal,
): HTMLElement[] {
  const { api } = client;
  const { x } = solution;
  const request = { params: { path: { id: recipe.datasetId } }, body: { ...recipe.selection, x }, signal };
  const asCsv = { headers: { Accept: 'text/csv' }, parseAs: 'blob' } as const;
  const [quality, saving] = [new Activity(), new Activity()];
  void quality.run('Predicting…', async () => {
    const reply = await dataOf(api.POST('/v1/datasets/{id}/predictions', request));
    const { predicted, actual } = reply as Exclude<typeof reply, string>;
    return qualityOf(recipe, predicted, actual ?? [], signal);
  });
  quality.element.ariaLive = null;
  const download = (what: string, read: () => Promise<Blob>) =>
    button(`${what} (CSV)`, () =>
      saving.run('Fetching…', async () => save(`${what.toLowerCase()}-${solveId}.csv`, await read())),
    );
  const downloads = div(
    'row',
    download('Coefficients', () =>
      dataOf(api.GET('/v1/solves/{id}/solution', { params: { path: { id: solveId } }, ...asCsv })),
    ),
    download('Predictions', () =>
      dataOf(api.POST('/v1/datasets/{id}/predictions', { ...request, ...asCsv })),
    ),
  );
  return [
    solutionCard({ ...solution, notes: limitNotes(recipe, x) }, signal, 'Coefficients'),
    card('How well it fits', quality.element, downloads, saving.element),
  ];
}

function qualityOf(
  { selection, targetName }: Recipe,
  predicted: number[],
  values: number[],
  signal: AbortSignal,
) {
  const isClass = selection.link === 'logit';
  // Labels may be −1 and 1.
  const actual = isClass ? values.map((label) => Number(label > 0)) : values;
  const residuals = actual.map((value, row) => value - predicted[row]);
  const scores = isClass ? classScores(actual, predicted) : regressionScores(actual, residuals);
  const name = shortened(targetName, 30);
  const x = { title: isClass ? 'Predicted probability of yes' : `Predicted ${name}`, values: predicted };
  const panel = (description: string, title: string, values: number[], ideal: (x: number) => number) =>
    div(
      'panel',
      el('strong', {}, description),
      scatterChart({ description, x, y: { title, values }, ideal }, signal),
    );
  return div(
    'stack',
    el(
      'dl',
      { className: 'figures' },
      ...scores.map((score) => figure(...score)),
      figure('Rows', formatCount(actual.length), 'Those that were fitted; new rows may do worse'),
    ),
    div(
      'panels',
      panel('Predicted against actual', `Actual ${name}`, actual, (value) => value),
      panel('Residuals', 'Actual − predicted', residuals, () => 0),
    ),
  );
}
