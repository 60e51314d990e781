import { ApiError, type Result, type Solve } from '../../sdk/index.js';
import { client, dataOf, patiently } from '../api/client.js';
import { follow, hasEnded } from '../api/follow.js';
import { Convergence } from '../charts/convergence.js';
import { wasFitted } from '../fit/page.js';
import { fitCards, recipeOfSolve } from '../fit/report.js';
import { address, go, type Page } from '../navigation.js';
import { Activity } from '../ui/activity.js';
import { ask } from '../ui/dialog.js';
import { announce, type Child, div, el, fill, setText } from '../ui/dom.js';
import { counted, formatTime } from '../ui/format.js';
import { button, card, heading, hint, setTitle } from '../ui/parts.js';
import { nameOf } from '../wording.js';
import { certificateCards } from './certificate.js';
import { Downloads } from './downloads.js';
import { namedViews, pricesCard } from './named-values.js';
import { Outcome, planCard } from './outcome.js';
import { solutionCard } from './solution.js';

function about({ id, dimension, createdAt, expiresAt }: Solve): string {
  const facts = [
    counted(dimension, 'variable'),
    formatTime(createdAt),
    expiresAt && `kept until ${formatTime(expiresAt)}`,
  ];
  return [...facts, `id ${id}`].filter(Boolean).join(' · ');
}

function answerCards(id: string, result: Result, signal: AbortSignal): Child[] {
  const { x, values, duals, variables } = result;
  if (!x) return certificateCards(result, signal);
  const [solution, recipe] = [{ x, names: variables ?? null }, recipeOfSolve(id)];
  if (recipe) return fitCards(id, recipe, solution, signal);
  if (!values) return [solutionCard(solution, signal)];
  return [
    card('Solution', ...namedViews(values, variables ?? [], signal)),
    duals && pricesCard(duals, signal),
  ];
}

class SolveView {
  private readonly title = heading('Solve');
  private readonly about = hint('Loading…');
  private readonly activity = new Activity();
  private readonly cancel = button('Cancel solve', () => this.activity.run('Cancelling…', () => this.stop()));
  private readonly actions = div('row');
  private readonly outcome = new Outcome();
  private readonly solution = div('slot');
  private readonly plan = div('slot');
  private readonly body = div('stack');
  private readonly convergence: Convergence;
  private readonly downloads: Downloads;
  readonly parts = [
    div('title', div('', this.title, this.about), this.actions),
    this.activity.element,
    this.body,
  ];

  constructor(
    private readonly id: string,
    private readonly signal: AbortSignal,
  ) {
    this.convergence = new Convergence(false, signal);
    this.downloads = new Downloads(id);
    this.watch().catch((error: unknown) => this.fail(error));
  }

  private async watch(): Promise<void> {
    let last: Solve | undefined;
    for await (const trace of follow(this.id, this.signal)) {
      if (!last) this.layOut(trace.solve);
      last = trace.solve;
      this.show(last);
      this.convergence.show([trace]);
    }
    if (!last?.result) return;
    fill(this.plan, planCard(last.result));
    await this.showSolution();
  }

  private layOut(solve: Solve): void {
    setText(this.title, nameOf(solve));
    setTitle(nameOf(solve));
    const again = wasFitted(this.id)
      ? el('a', { className: 'button', href: address('fit') }, 'Change the fit')
      : el('a', { className: 'button', href: address('editor', { from: this.id }) }, 'Edit a copy');
    const remove = button('Delete', () => this.delete(solve), 'danger');
    fill(this.actions, this.cancel, again, remove);
    const footer = div('columns', this.plan, this.downloads.element);
    fill(this.body, this.outcome.element, this.solution, this.convergence.element, footer);
  }

  private show(solve: Solve): void {
    setText(this.about, about(solve));
    if (hasEnded(solve) && document.activeElement === this.cancel) this.title.focus();
    this.cancel.hidden = hasEnded(solve);
    this.outcome.show(solve);
    this.downloads.show(solve);
  }

  private async showSolution(): Promise<void> {
    const { id, signal } = this;
    fill(this.solution, card('Solution', hint('Loading…')));
    const { result } = await patiently(() => client.get(id, { signal }), signal);
    fill(this.solution, ...(result ? answerCards(id, result, signal) : []));
  }

  private async stop(): Promise<void> {
    await dataOf(
      client.api.POST('/v1/solves/{id}/cancel', { params: { path: { id: this.id }, query: { x: false } } }),
    );
  }

  private async delete(solve: Solve): Promise<void> {
    const content = [
      el('p', {}, el('bdi', {}, nameOf(solve))),
      hint('Its problem, trace and result go for good.'),
    ];
    if (!(await ask({ title: 'Delete this solve?', content, accept: 'Delete it' }))) return;
    await this.activity.run('Deleting…', async () => {
      await client.delete(this.id);
      announce(`Deleted ${nameOf(solve)}.`);
      go(address(''));
    });
  }

  private fail(error: unknown): void {
    fill(this.about);
    if (!(error instanceof ApiError && error.status === 404)) return this.activity.fail(error);
    setText(this.title, 'No such solve');
    fill(this.actions);
    fill(this.body, hint('It was deleted, has expired, or belongs to another key.'));
  }
}

export const solvePage: Page = ({ id, signal }) => new SolveView(id, signal).parts;
