import { ApiError } from '../../sdk/index.js';
import { client, dataOf, explain, isAbort, patiently, postText } from '../api/client.js';
import type { Fault } from '../editor/json-text.js';
import { openInEditor } from '../editor/page.js';
import { address, go, type Page, solveAddress } from '../navigation.js';
import { Activity } from '../ui/activity.js';
import { div, el, fill } from '../ui/dom.js';
import { counted, sentence } from '../ui/format.js';
import { button, form, heading, hint, notice, submitButton } from '../ui/parts.js';
import { warningNotices } from '../wording.js';
import { attachField } from './attach.js';
import { CodeEditor } from './code-editor.js';
import { GALLERY } from './gallery.js';
import { completions, type FunctionEntry } from './language.js';
import { faultsOf, readText, valueText, writeText } from './notation.js';

const CHECK_AFTER_MS = 500;

class ModelForm {
  private functions: FunctionEntry[] = [];
  private readonly editor = new CodeEditor({
    label: 'Model',
    complete: completions(() => this.functions),
    onChange: () => this.checkSoon(),
    onSubmit: () => void this.solve(),
  });
  private readonly activity = new Activity();
  private readonly about = div('slot');
  private readonly verdict = el('div', { role: 'status' });
  private readonly reference = el('dl', { className: 'functions' });
  private readonly choices = GALLERY.map(({ problem }, k) => button(problem.label, () => this.choose(k)));
  private timer?: ReturnType<typeof setTimeout>;

  readonly element = div(
    'split',
    div(
      'card stack',
      el(
        'div',
        { className: 'gallery', role: 'group', ariaLabel: 'Gallery' },
        el('h2', {}, 'Gallery'),
        ...this.choices,
      ),
      attachField((name, reference) => this.addData(name, reference)),
      el('details', {}, el('summary', {}, 'Functions'), this.reference),
    ),
    div(
      'card',
      form(
        () => this.solve(),
        this.about,
        this.editor.element,
        this.verdict,
        div(
          'row',
          submitButton('Solve'),
          button('Open as JSON', () => this.act('Reading…', async (problem) => openInEditor(problem))),
          button('Open its catalog form', () => this.act('Lowering…', openLowered)),
        ),
        this.activity.element,
      ),
    ),
  );

  constructor() {
    this.choose(0);
  }

  async loadFunctions(signal: AbortSignal): Promise<void> {
    if (this.functions.length > 0) return;
    const read = () => dataOf(client.api.GET('/v1/catalog', { signal }));
    this.functions = (await patiently(read, signal).catch(this.activity.fail))?.functions ?? [];
    fill(
      this.reference,
      ...this.functions.flatMap(({ signature, description }) => [
        el('dt', {}, signature),
        el('dd', {}, description),
      ]),
    );
  }

  replace(text: string): void {
    this.editor.text = text;
    fill(this.about);
    this.activity.clear();
    for (const choice of this.choices) choice.ariaCurrent = null;
  }

  private choose(position: number): void {
    const { problem, about } = GALLERY[position];
    this.replace(writeText(problem));
    fill(this.about, el('p', {}, about));
    this.choices[position].ariaCurrent = 'true';
  }

  /** In place of the data of that name, if there is some. */
  private addData(name: string, reference: object): void {
    const { text } = this.editor;
    const data = readText(text).entries.filter(({ section }) => section === 'data');
    const line = `${name}: ${valueText(reference)}`;
    const same = data.find((entry) => entry.name === name);
    const end = data.at(-1)?.to;
    if (same) this.editor.change(same, line);
    else if (end) this.editor.change({ from: end, to: end }, `\n  ${line}`);
    else this.editor.change({ from: text.length, to: text.length }, `\ndata\n  ${line}\n`);
  }

  private checkSoon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.check(), CHECK_AFTER_MS);
  }

  private async check(): Promise<void> {
    const { text } = this.editor;
    const show = (...parts: Node[]) => text === this.editor.text && fill(this.verdict, ...parts);
    try {
      const faults = await this.send(async (problem) => {
        const { dimension, plan, warnings } = await postText.validate(JSON.stringify(problem));
        const valid = el('strong', {}, `Convex, with ${counted(dimension, 'variable')}. `);
        show(notice('good', valid, sentence(plan.reason)), ...warningNotices(warnings));
      });
      if (faults.length > 0) show();
    } catch (error) {
      if (!isAbort(error)) show(notice('bad', explain(error)));
    }
  }

  private solve(): Promise<void> {
    return this.act('Submitting…', async (problem) =>
      go(solveAddress((await postText.solve(JSON.stringify(problem))).id)),
    );
  }

  private act(doing: string, request: (problem: object) => Promise<void>): Promise<void> {
    return this.activity.run(doing, async () => {
      const [first] = await this.send(request);
      if (!first) return;
      fill(this.verdict);
      this.editor.reveal(first);
    });
  }

  /** Marks what the text or the service has against the model, unless the text has changed meanwhile. */
  private async send(request: (problem: object) => Promise<void>): Promise<Fault[]> {
    const { text } = this.editor;
    const reading = readText(text);
    let { faults } = reading;
    try {
      if (faults.length === 0) await request(reading.problem);
    } catch (error) {
      if (!(error instanceof ApiError) || error.errors.length === 0) throw error;
      faults = faultsOf(reading, error.errors);
    }
    if (text === this.editor.text) this.editor.mark(faults);
    return faults;
  }
}

async function openLowered(problem: object): Promise<void> {
  openInEditor((await postText.validate(JSON.stringify(problem), true)).lowered!.problem);
}

/** It outlives its page, so that the text is still there after a look at the result. */
let kept: ModelForm | undefined;
const modelForm = () => (kept ??= new ModelForm());

export function openInModelEditor(text: string): void {
  modelForm().replace(text);
  go(address('model'));
}

export const modelPage: Page = ({ signal }) => {
  void modelForm().loadFunctions(signal);
  const lead = hint(
    'Formulas have NumPy’s syntax and CVXPY’s functions. They are checked as you type; Ctrl+Enter solves.',
  );
  return [div('title', div('', heading('Write a model'), lead)), modelForm().element];
};
